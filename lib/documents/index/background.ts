import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../common/errors';
import { rest } from '../../common/pace';
import { FileChanged } from '../folder';
import type { Waiter } from '../pool';

export const BACKGROUND: Waiter = { who: 'background' };

/** How many documents go to the workers at a time. */
const ROUND = 16;

/** Lets requests through, and lets the process end if nothing else is left to do. */
export function pause(ms = 1): Promise<void> {
  return sleep(ms, undefined, { ref: false });
}

/** As `rest`, for background work. */
export function breathe(): Promise<void> {
  return pause().then(rest);
}

/** Waits for background work, but not beyond `ms`. Unlike that work, it keeps the process alive. */
export async function awaitUpTo(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]).finally(() =>
    clearTimeout(timer),
  );
}

/** For work that a caller waits on to its end. */
export async function keepingAlive<T>(work: () => Promise<T>): Promise<T> {
  const timer = setInterval(() => undefined, 60_000);
  return work().finally(() => clearInterval(timer));
}

/** Passes over what the next look at the folder will mend: a file that changed, or workers that are busy. */
export function passOver(error: unknown): void {
  if (!(error instanceof FileChanged || error instanceof Refusal)) throw error;
}

export function* roundsOf<T>(items: readonly T[], size = ROUND): Generator<T[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}

/** Runs a task now and then, never twice at once, and keeps no process alive between runs. */
export class Routine {
  #timer: NodeJS.Timeout | undefined;
  #running: Promise<void> | undefined;
  #again = false;
  stopped = false;

  constructor(
    readonly intervalMs: number,
    readonly task: () => Promise<void>,
    readonly failed: (error: unknown) => void,
  ) {}

  after(ms: number): void {
    clearTimeout(this.#timer);
    if (!this.stopped) this.#timer = setTimeout(() => void this.now(), ms).unref();
  }

  /** Resolves when a run that began after this call has ended. */
  now(): Promise<void> {
    this.#again = true;
    return (this.#running ??= this.#run());
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.#timer);
  }

  async #run(): Promise<void> {
    do {
      await pause();
      this.#again = false;
      if (!this.stopped) await this.task().catch((error: unknown) => this.stopped || this.failed(error));
    } while (this.#again);
    this.#running = undefined;
    this.after(this.intervalMs);
  }
}
