import { unlinkSync } from 'node:fs';
import { mkdir, rmdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { replaceFile, syncFolder, withLock } from '../common/atomic';
import { versionOf } from '../common/files';
import { FileChanged, type DocumentFolder, type Target } from './folder';

/** Throws unless the path still means the file, and the version, that was judged. */
function assertUnchanged(documents: DocumentFolder, judged: Target): void {
  const now = documents.locate(judged.diskPath);
  const versions = [now, judged].map((target) => (target?.kind === 'file' ? target.version : target?.kind));
  if (now?.file !== judged.file || versions[0] !== versions[1]) throw new FileChanged();
}

/** The folders that had to be made, deepest first. */
async function makeFolders(folder: string): Promise<string[]> {
  const top = await mkdir(folder, { recursive: true });
  const made: string[] = [];
  for (let at = folder; top !== undefined && at.length >= top.length; at = dirname(at)) made.push(at);
  return made;
}

/**
 * Stores a document atomically and durably, and gives its new version. `judge` runs under the lock:
 * it looks at the stored file afresh, and throws to leave everything as it was.
 */
export async function storeDocument(
  documents: DocumentFolder,
  file: string,
  bytes: Buffer,
  judge: () => Promise<Target>,
): Promise<string> {
  const made = await makeFolders(dirname(file));
  try {
    return await withLock(file, async () => {
      const judged = await judge();
      if (judged.file !== file) throw new FileChanged();
      const stats = await replaceFile(file, bytes, { lastCheck: () => assertUnchanged(documents, judged) });
      for (const entry of [file, ...made]) await syncFolder(dirname(entry));
      return versionOf(stats);
    });
  } catch (error) {
    for (const folder of made) await rmdir(folder).catch(() => undefined);
    throw error;
  }
}

export function removeDocument(
  documents: DocumentFolder,
  file: string,
  judge: () => Promise<Target>,
): Promise<void> {
  return withLock(file, async () => {
    const judged = await judge();
    if (judged.file !== file) throw new FileChanged();
    assertUnchanged(documents, judged);
    unlinkSync(file);
    await syncFolder(dirname(file));
  });
}
