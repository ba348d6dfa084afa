import { mkdir, rmdir, utimes } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from './errors';
import { statIfPresent } from './files';

// A lock is a folder whose time its holder keeps fresh. proper-lockfile works alike, so the two exclude each
// other; but loading it installs signal handlers, which cut a host's own shutdown short.

const STALE_MS = 5000;
const REFRESH_MS = 1000;
const PATIENCE_MS = 25_000;

async function make(folder: string): Promise<boolean> {
  try {
    await mkdir(folder);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  }
}

async function isStale(folder: string): Promise<boolean> {
  const stats = await statIfPresent(folder);
  return stats !== undefined && Date.now() - stats.mtimeMs > STALE_MS;
}

const drop = (folder: string): Promise<void> => rmdir(folder).catch(() => undefined);

/** Under a second lock, or one of two who find it stale would remove the other's new one. */
async function clearIfStale(folder: string): Promise<void> {
  if (!(await isStale(folder))) return;
  const clearing = `${folder}-clearing`;
  if (await isStale(clearing)) await drop(clearing);
  if (!(await make(clearing))) return;
  if (await isStale(folder)) await drop(folder);
  await drop(clearing);
}

/** Runs `work` while this process holds `folder`. Fails with the code ELOCKED if another keeps it too long. */
export async function holding<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const end = performance.now() + PATIENCE_MS;
  for (let pause = 2; !(await make(folder)); pause = Math.min(1.5 * pause, 50)) {
    if (performance.now() > end) throw Object.assign(new Error('it stays locked'), { code: 'ELOCKED' });
    await clearIfStale(folder);
    await sleep(pause * (1 + Math.random()));
  }
  let freshAt = performance.now();
  const isOurs = (): boolean => performance.now() - freshAt < STALE_MS;
  const timer = setInterval(() => {
    if (!isOurs()) return;
    freshAt = performance.now();
    utimes(folder, new Date(), new Date()).catch(() => undefined);
  }, REFRESH_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    // After a long stall it may be another's by now; replaceFile notices that for itself.
    await (isOurs() ? drop(folder) : clearIfStale(folder));
  }
}
