import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { isAbsolute, relative, sep } from 'node:path';
import { hasCode } from './errors';

/** Changes whenever the file is edited, replaced or moved. */
export function versionOf(stats: Stats): string {
  return `${stats.ino}-${stats.size}-${stats.mtimeMs}-${stats.ctimeMs}`;
}

export function sizeInVersion(version: string): number {
  return Number(version.split('-')[1]);
}

/** File times are coarse, so a file changed within their last tick may change again and keep its version. */
export function isSettled(stats: Stats): boolean {
  const tickMs = stats.ctimeMs % 1000 === 0 ? 2000 : 20;
  return Math.abs(Date.now() - stats.ctimeMs) > tickMs;
}

export function isMissing(error: unknown): boolean {
  return hasCode(error, 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG');
}

export async function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export function statIfPresent(file: string): Promise<Stats | undefined> {
  return unlessMissing(stat(file));
}

export function isWithin(folder: string, file: string): boolean {
  const way = relative(folder, file);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Hidden, backup, swap and lock files of editors and file managers. */
export function isLitter(name: string): boolean {
  return /^[.#]|^~\$|~$|\.(bak|swp|swo|tmp|orig|old)$|^(thumbs\.db|desktop\.ini)$/i.test(name);
}
