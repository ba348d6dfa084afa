const MOST_INTERVALS = 15;

/** The paper's administrative module: runs a job at intervals, when no request has been in flight for a while. */
export class IdleJob {
  readonly #timer: NodeJS.Timeout | undefined;
  #inFlight = 0;
  #idleSince = -Infinity;
  #waited = 0;
  #running = false;

  /** With no timing, it never runs. `job` must not reject. */
  constructor(timing: { intervalMs: number; idleMs: number } | undefined, job: () => Promise<void>) {
    if (!timing) return;
    this.#timer = setInterval(() => {
      const idle = this.#inFlight === 0 && performance.now() - this.#idleSince >= timing.idleMs;
      if (this.#running || (++this.#waited < MOST_INTERVALS && !idle)) return;
      this.#waited = 0;
      this.#running = true;
      void job().finally(() => (this.#running = false));
    }, timing.intervalMs).unref();
  }

  begin(): void {
    this.#inFlight++;
  }

  readonly end = (): void => {
    if (--this.#inFlight === 0) this.#idleSince = performance.now();
  };

  stop(): void {
    clearInterval(this.#timer);
  }
}
