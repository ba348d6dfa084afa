import { opendir } from 'node:fs/promises';
import { hasCode } from '../common/errors';
import { isMissing, isSettled, versionOf } from '../common/files';
import { SharedWork } from '../common/shared-work';
import type { Folder } from '../documents/folder';
import type { Services } from './core';
import { sortByName } from '../common/sorting';

export interface Name {
  readonly name: string;
  /** Neither a folder nor a link, so its path alone can rule it out. */
  readonly plain: boolean;
  /** A folder itself, not a link to one. */
  readonly folder: boolean;
}

const BYTES_PER_NAME = 200;
const reading = new SharedWork<readonly Name[]>();

/** In batches: `readdir` would hand over a large folder in one long step. */
async function readNames(file: string): Promise<readonly Name[]> {
  const names: Name[] = [];
  try {
    for await (const entry of await opendir(file, { bufferSize: 512 })) {
      if (!entry.name.startsWith('.'))
        names.push({ name: entry.name, plain: entry.isFile(), folder: entry.isDirectory() });
    }
  } catch (error) {
    if (isMissing(error) || hasCode(error, 'EACCES')) return [];
    throw error;
  }
  return sortByName(names);
}

/** A folder's names in order; kept, so that each further page costs no more than its own entries. */
export async function namesIn({ memory }: Services, { file, stats }: Folder): Promise<readonly Name[]> {
  const key = `names ${versionOf(stats)} ${file}`;
  const known = memory.get(key) as readonly Name[] | undefined;
  if (known) return known;
  if (!isSettled(stats)) return readNames(file);
  const names = await reading.run(key, () => readNames(file));
  memory.set(key, names, BYTES_PER_NAME * names.length);
  return names;
}
