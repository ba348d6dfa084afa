import { readdirSync } from 'node:fs';
import { hasCode, quote } from '../common/errors';
import type { DocumentFolder, StoredFile, Target } from './folder';

/** Hears of a folder that cannot be read. */
type Warn = (message: string) => void;

function namesIn({ file }: Target, warn: Warn): string[] {
  try {
    return readdirSync(file).sort();
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM')) throw error;
    warn(`the folder ${quote(file)} cannot be read, and is passed over.`);
    return [];
  }
}

/** What a request can reach in a folder. A link that is judged as a file elsewhere is left out. */
export function childrenOf(folder: DocumentFolder, parent: Target, warn: Warn): Target[] {
  return namesIn(parent, warn).flatMap((name) => {
    const diskPath = parent.diskPath === '' ? name : `${parent.diskPath}/${name}`;
    const child = folder.locate(diskPath);
    return child?.diskPath === diskPath ? child : [];
  });
}

/** Every file at or below `top`, in order of name. */
export function filesUnder(folder: DocumentFolder, warn: Warn, top = folder.locate('')): StoredFile[] {
  if (top?.kind === 'file') return [top];
  return top?.kind === 'folder'
    ? childrenOf(folder, top, warn).flatMap((child) => filesUnder(folder, warn, child))
    : [];
}
