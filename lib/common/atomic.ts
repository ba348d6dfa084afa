import { renameSync, statSync, type Stats } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { digest } from './digest';
import { CbacError, hasCode } from './errors';
import { statIfPresent } from './files';
import { holding } from './lock';

const queues = new Map<string, Promise<unknown>>();

/** A hidden name, so that it is never served, listed or loaded. */
function companion(file: string, ending: string): string {
  const name = digest(basename(file).normalize('NFC').toLowerCase()).slice(0, 20);
  return join(dirname(file), `.cbac-${name}.${ending}`);
}

/** Runs `work` alone among all processes that lock this file, whose folder must exist. */
export async function withLock<T>(file: string, work: () => Promise<T>): Promise<T> {
  const name = companion(file, 'lock');
  const run = (): Promise<T> => holding(name, work);
  const turn = (queues.get(name) ?? Promise.resolve()).then(run, run);
  queues.set(name, turn);
  try {
    return await turn;
  } finally {
    if (queues.get(name) === turn) queues.delete(name);
  }
}

/** As `withLock`, on several. Everyone takes them in one order, so that no two wait for each other. */
export function withLocks<T>(files: readonly string[], work: () => Promise<T>): Promise<T> {
  const byLock = new Map(files.map((file) => [companion(file, 'lock'), file]));
  const inOrder = [...byLock].sort(([a], [b]) => (a < b ? -1 : 1));
  return inOrder.reduceRight(
    (inner, [, file]) =>
      () =>
        withLock(file, inner),
    work,
  )();
}

/** Makes a new, renamed or removed entry survive a power cut. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  try {
    await handle.sync();
  } catch (error) {
    if (!hasCode(error, 'EINVAL', 'ENOTSUP')) throw error;
  } finally {
    await handle.close();
  }
}

interface Replacement {
  /** For a new file; an existing one keeps its own. */
  readonly mode?: number;
  /** Runs with nothing between it and the rename; a throw leaves the old file. */
  readonly lastCheck?: () => void;
}

/**
 * Replaces a file atomically; call it under a lock, and `syncFolder` after it. write-file-atomic
 * does not fit: its temporary file has a visible name, and it has no last check.
 */
export async function replaceFile(
  file: string,
  data: string | Uint8Array | AsyncIterable<string>,
  { mode, lastCheck }: Replacement = {},
): Promise<Stats> {
  // One name per target, so the next write clears what a killed one left.
  const draft = companion(file, 'tmp');
  const [old] = await Promise.all([statIfPresent(file), rm(draft, { force: true })]);
  const handle = await open(draft, 'wx', mode);
  try {
    await handle.writeFile(data as Uint8Array);
    if (old) {
      await handle.chown(old.uid, old.gid).catch(() => undefined);
      await handle.chmod(old.mode & 0o777);
      // Inodes are reused and file times are coarse: this keeps successive versions apart.
      const seconds = Math.max(Date.now(), Math.min(old.mtimeMs + 1, Date.now() + 1000)) / 1000;
      await handle.utimes(seconds, seconds);
    }
    await handle.sync();
    const written = await handle.stat();
    if (statSync(draft).ino !== written.ino) {
      throw new CbacError('ERR_CBAC_WRITE', `Another process took over the lock on ${file}.`);
    }
    lastCheck?.();
    renameSync(draft, file);
    return await handle.stat();
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  } finally {
    await handle.close();
  }
}
