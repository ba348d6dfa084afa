// SQLite's file locks do not work in WebAssembly, so each process has an index folder to itself. The
// folder's name says whose it is, and renaming it is the one atomic step that takes it over.
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { digest } from '../../../common/digest';
import { hasCode } from '../../../common/errors';
import type { Opening } from '../operations';

const FREE = 'free';
/** An owner touches its folder at least every five minutes. */
const SILENT_MS = 15 * 60_000;
const UNWANTED_MS = 24 * 60 * 60_000;
const HOST = Buffer.from(digest(hostname())).toString('hex', 0, 4);

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, 'EPERM');
  }
}

function ownerIsGone(entry: string, silentMs: number, { startedAt }: Opening): boolean {
  const [, host, pid, started] = entry.split('.');
  if (host === FREE || silentMs > SILENT_MS) return true;
  if (host !== HOST) return false;
  return Number(pid) === process.pid ? Number(started) !== startedAt : !isRunning(Number(pid));
}

/** The folders that have no owner, the last used first. */
function abandoned(folder: string, opening: Opening): { place: string; silentMs: number }[] {
  return readdirSync(folder)
    .filter((entry) => entry.startsWith(`${opening.name}.`))
    .flatMap((entry) => {
      const place = join(folder, entry);
      const stats = statSync(place, { throwIfNoEntry: false });
      const silentMs = Date.now() - (stats?.mtimeMs ?? 0);
      return stats?.isDirectory() && ownerIsGone(entry, silentMs, opening) ? { place, silentMs } : [];
    })
    .sort((a, b) => a.silentMs - b.silentMs);
}

function nameIn(folder: string, ...parts: (string | number)[]): string {
  return join(folder, [...parts, randomBytes(4).toString('hex')].join('.'));
}

function moved(from: string, to: string): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'EACCES', 'EPERM', 'EBUSY')) return false;
    throw error;
  }
}

export function remove(place: string): void {
  rmSync(place, { recursive: true, force: true });
}

/** A folder of this process's own, which its user alone can read: one that was left, or else a new one. */
export function claim(folder: string, opening: Opening): string {
  const ownName = (): string => nameIn(folder, opening.name, HOST, process.pid, opening.startedAt);
  mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const [own, left] = [ownName(), abandoned(folder, opening)];
  if (opening.inherit && left.some(({ place }) => moved(place, own))) chmodSync(own, 0o700);
  else mkdirSync(own, { mode: 0o700 });
  for (const { place, silentMs } of left) {
    const bin = ownName();
    if (silentMs > UNWANTED_MS && moved(place, bin)) remove(bin);
  }
  return own;
}

/** Leaves the folder to the next process, on whatever machine. */
export function release(place: string, { name }: Opening): void {
  moved(place, nameIn(dirname(place), name, FREE));
}
