import { lstatSync, readdirSync, realpathSync, type Stats } from 'node:fs';
import { lstat, readdir, realpath } from 'node:fs/promises';
import { isMissing, unlessMissing } from '../common/files';

/** A question to the file system, which can be put on this thread or on the pool's. */
interface Question {
  now(): unknown;
  later(): Promise<unknown>;
}

/** A look-up written once, to be run either way. */
export type Steps<T> = Generator<Question, T, unknown>;

function* ask<T>(now: () => T, later: () => Promise<T>): Steps<T> {
  return (yield { now, later }) as T;
}

/** Of the name itself, and not of what it may link to; nothing if it is not there. */
export function statsNow(file: string): Stats | undefined {
  try {
    return lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export const statsOf = (file: string): Steps<Stats | undefined> =>
  ask(
    () => statsNow(file),
    () => unlessMissing(lstat(file)),
  );

export const resolved = (file: string): Steps<string> =>
  ask(
    () => realpathSync.native(file),
    () => realpath(file),
  );

export const namesOf = (folder: string): Steps<string[]> =>
  ask(
    () => readdirSync(folder),
    () => readdir(folder),
  );

export function runNow<T>(steps: Steps<T>): T {
  let step = steps.next();
  while (!step.done) {
    let answer: unknown;
    try {
      answer = step.value.now();
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(answer);
  }
  return step.value;
}

export async function runLater<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    step = await step.value.later().then(
      (answer) => steps.next(answer),
      (error: unknown) => steps.throw(error),
    );
  }
  return step.value;
}

const SLOW_MS = 2;
/** Waiting for the disk may take this share of the main thread's time. */
const SHARE = 0.02;
/** So much may be lost at once: a collection or a busy core is no slow disk. */
const GRACE_MS = 20;
const LONGEST_BACK_OFF_MS = 60_000;

/**
 * Says whether to use the disk from the main thread. On a local one that takes microseconds, where a
 * trip to the thread pool takes tens and queues behind password hashing. A slow one would stall everyone.
 */
export class DiskPace {
  /** When the time lost so far will have been made up for. */
  #evenAt = 0;

  get quick(): boolean {
    return this.#evenAt - performance.now() < GRACE_MS / SHARE;
  }

  timed<T>(work: () => T): T {
    const start = performance.now();
    try {
      return work();
    } finally {
      const took = performance.now() - start;
      if (took > SLOW_MS)
        this.#evenAt = Math.min(Math.max(this.#evenAt, start) + took / SHARE, start + LONGEST_BACK_OFF_MS);
    }
  }
}
