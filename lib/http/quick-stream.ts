import { close, closeSync, open, openSync, read } from 'node:fs';
import type { DiskPace } from '../documents/disk';
import { READ_FLAGS } from '../documents/much-read';

type Done<T> = (error: unknown, result?: T) => void;

/** Options that `express.static` hands on to its read stream, to spare trips to the thread pool. */
export function quickStream(pace: DiskPace): object {
  function atOnce<T>(work: () => T, done: Done<T>): void {
    try {
      process.nextTick(done, null, pace.timed(work));
    } catch (error) {
      process.nextTick(done, error);
    }
  }
  const fs = {
    open(file: string, _flags: unknown, _mode: unknown, done: Done<number>): void {
      if (pace.quick) atOnce(() => openSync(file, READ_FLAGS), done);
      else open(file, READ_FLAGS, done);
    },
    read,
    close(descriptor: number, done: Done<void>): void {
      if (pace.quick) atOnce(() => closeSync(descriptor), done);
      else close(descriptor, done);
    },
  };
  return { highWaterMark: 256 * 1024, fs };
}
