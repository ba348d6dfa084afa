/** Lets callers that ask for the same thing at the same time wait for one piece of work. */
export class SharedWork<T> {
  readonly #running = new Map<string, Promise<T>>();

  run(key: string, work: () => Promise<T>): Promise<T> {
    let running = this.#running.get(key);
    if (!running) {
      const started = (running = work().finally(() => {
        if (this.#running.get(key) === started) this.#running.delete(key);
      }));
      this.#running.set(key, started);
    }
    return running;
  }

  /** Later callers start afresh: what is under way may have read something now outdated. */
  forget(): void {
    this.#running.clear();
  }
}
