import { lstat, type Dirent } from 'node:fs';
import { opendir, realpath } from 'node:fs/promises';
import { sep } from 'node:path';
import { promisify } from 'node:util';
import { hasCode } from '../../common/errors';
import { isMissing } from '../../common/files';
import { cleanPath, storedFile, type StoredFile } from '../folder';
import { pause, roundsOf } from './background';

const BATCH = 128;
// It costs half of what node:fs/promises does.
const statsOf = promisify(lstat);

function outOfReach(error: unknown): undefined {
  if (isMissing(error) || hasCode(error, 'EACCES', 'EPERM')) return undefined;
  throw error;
}

async function entriesOf(folder: string): Promise<Dirent[]> {
  const entries: Dirent[] = [];
  for await (const entry of await opendir(folder, { bufferSize: 512 })) {
    if (cleanPath(entry.name) !== undefined) entries.push(entry);
  }
  return entries;
}

/**
 * The files that requests can reach and `wanted` takes, a batch at a time, with every look-up off the
 * main thread. Links are left out, since each is judged as its target.
 */
export async function* survey(
  documents: string,
  wanted: (path: string) => boolean,
): AsyncGenerator<StoredFile[]> {
  const top = await realpath(documents).catch(outOfReach);
  const folders = top === undefined ? [] : [''];
  for (const prefix of folders) {
    const fileOf = (diskPath: string): string => `${top}${sep}${diskPath.replaceAll('/', sep)}`;
    for (const batch of roundsOf((await entriesOf(fileOf(prefix)).catch(outOfReach)) ?? [], BATCH)) {
      const looks = batch.map(async (entry) => {
        const diskPath = prefix + entry.name;
        if (entry.isDirectory()) folders.push(`${diskPath}/`);
        if (!entry.isFile() || !wanted(diskPath.normalize('NFC'))) return [];
        const stats = await statsOf(fileOf(diskPath)).catch(outOfReach);
        return stats?.isFile() ? storedFile(diskPath, fileOf(diskPath), stats) : [];
      });
      yield (await Promise.all(looks)).flat();
      await pause();
    }
  }
}
