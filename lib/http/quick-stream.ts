import { closeSync, constants, openSync, read, readSync } from 'node:fs';

const SMALL_BYTES = 64 * 1024;
const SLOW_MS = 1;
/** After a slow read the thread pool takes over for this many times as long, so a slow disk blocks little. */
const BACK_OFF = 100;

type Done<T> = (error: unknown, result?: T, bytes?: Buffer) => void;

function atOnce<T>(work: () => T, done: Done<T>): void {
  try {
    process.nextTick(done, null, work());
  } catch (error) {
    process.nextTick(done, error);
  }
}

/** Options that `express.static` hands on to its read stream, to spare trips to the thread pool. */
export function quickStream(): object {
  let slowUntil = 0;
  const fs = {
    // Not blocking, in case a pipe has taken the file's place.
    open(file: string, _flags: unknown, _mode: unknown, done: Done<number>): void {
      atOnce(() => openSync(file, constants.O_RDONLY | constants.O_NONBLOCK), done);
    },
    read(
      descriptor: number,
      into: Buffer,
      at: number,
      length: number,
      from: number,
      done: Done<number>,
    ): void {
      const start = performance.now();
      if (length > SMALL_BYTES || start < slowUntil) return read(descriptor, into, at, length, from, done);
      atOnce(
        () => readSync(descriptor, into, at, length, from),
        (error, count) => done(error, count, into),
      );
      const took = performance.now() - start;
      if (took > SLOW_MS) slowUntil = start + BACK_OFF * took;
    },
    close(descriptor: number, done: Done<void>): void {
      atOnce(() => closeSync(descriptor), done);
    },
  };
  return { highWaterMark: 256 * 1024, fs };
}
