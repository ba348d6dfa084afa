import { readdirSync } from 'node:fs';
import { hasCode, quote } from '../common/errors';
import type { DocumentFolder, StoredFile, Target } from './folder';

/** Hears of a folder that cannot be read. */
type Warn = (message: string) => void;

function namesIn({ file }: Target, warn: Warn): string[] {
  try {
    const entries = readdirSync(file, { withFileTypes: true });
    return entries.flatMap((entry) => (entry.isSymbolicLink() ? [] : entry.name)).sort();
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM')) throw error;
    warn(`the folder ${quote(file)} cannot be read, and is passed over.`);
    return [];
  }
}

/** What a request can reach in a folder. Links are left out, since each is judged as its target. */
export function childrenOf(folder: DocumentFolder, parent: Target, warn: Warn): Target[] {
  return namesIn(parent, warn).flatMap((name) => folder.locate(`${parent.diskPath}/${name}`) ?? []);
}

/** Every file at or below `top`, in order of name. */
export function filesUnder(folder: DocumentFolder, warn: Warn, top = folder.locate('')): StoredFile[] {
  if (top?.kind === 'file') return [top];
  return top?.kind === 'folder'
    ? childrenOf(folder, top, warn).flatMap((child) => filesUnder(folder, warn, child))
    : [];
}
