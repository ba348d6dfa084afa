import { unlinkSync } from 'node:fs';
import { mkdir, rmdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { replaceFile, syncFolder, withLocks } from '../common/atomic';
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

/** Runs `work` alone among the writers of these files. The first one's folder is made, and removed if it fails. */
export async function whileWriting<T>(
  [file, ...others]: readonly [string, ...string[]],
  work: () => Promise<T>,
): Promise<T> {
  const made = await makeFolders(dirname(file));
  try {
    for (const folder of made) await syncFolder(dirname(folder));
    return await withLocks([file, ...others], work);
  } catch (error) {
    for (const folder of made) await rmdir(folder).catch(() => undefined);
    throw error;
  }
}

/** Stores a document atomically and durably in the place of the one that was judged, and gives its new version. */
export async function storeDocument(
  documents: DocumentFolder,
  judged: Target,
  bytes: Buffer,
): Promise<string> {
  const stats = await replaceFile(judged.file, bytes, {
    lastCheck: () => assertUnchanged(documents, judged),
  });
  await syncFolder(dirname(judged.file));
  return versionOf(stats);
}

/** `name` is the file that was judged, or the link that led to it. */
export async function removeDocument(documents: DocumentFolder, judged: Target, name: Target): Promise<void> {
  assertUnchanged(documents, judged);
  unlinkSync(name.file);
  await syncFolder(dirname(name.file));
}
