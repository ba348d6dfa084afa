import { lstat, type Dirent } from 'node:fs';
import { opendir } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { hasCode } from '../../common/errors';
import { isMissing } from '../../common/files';
import { cleanPath, storedFile, type DocumentFolder, type Folder, type StoredFile } from '../folder';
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
 * The files that requests can reach and `wanted` takes, a batch at a time, with their look-ups off the
 * main thread. A link that is judged as a file elsewhere is left out.
 */
export async function* survey(
  documents: DocumentFolder,
  wanted: (path: string) => boolean,
): AsyncGenerator<StoredFile[]> {
  const top = await documents.find('');
  const folders = top?.kind === 'folder' ? [top] : [];
  const look = async (folder: Folder, entry: Dirent): Promise<StoredFile | undefined> => {
    const diskPath = folder.diskPath === '' ? entry.name : `${folder.diskPath}/${entry.name}`;
    const isWanted = wanted(diskPath.normalize('NFC'));
    if (entry.isFile()) {
      const file = join(folder.file, entry.name);
      const stats = isWanted ? await statsOf(file).catch(outOfReach) : undefined;
      return stats?.isFile() ? storedFile(diskPath, file, stats) : undefined;
    }
    const found = await documents.find(diskPath);
    if (found?.diskPath !== diskPath) return undefined;
    if (found.kind === 'folder') folders.push(found);
    return found.kind === 'file' && isWanted ? found : undefined;
  };
  for (const folder of folders) {
    for (const batch of roundsOf((await entriesOf(folder.file).catch(outOfReach)) ?? [], BATCH)) {
      const files = await Promise.all(batch.map((entry) => look(folder, entry)));
      yield files.filter((file) => file !== undefined);
      await pause();
    }
  }
}
