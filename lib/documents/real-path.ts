import { lstatSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isMissing } from '../common/files';

export function exists(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    if (isMissing(error)) return false;
    throw error;
  }
}

/** The name with one letter in its other case; the name itself if it has no such letter. */
function inOtherCase(name: string): string {
  const swap = (letter: string): string =>
    letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
  return name.replace(/[a-z]/i.test(name) ? /[a-z]/i : /[\p{Lu}\p{Ll}]/u, swap);
}

/** Whether this file shows that its volume tells letter cases apart. */
export function mindsCase(file: string): boolean {
  return !exists(join(dirname(file), inOtherCase(basename(file))));
}

const folded = (name: string): string => name.normalize('NFC').toLowerCase();

/** Only a volume that also finds a name in another case is asked how it spells that name. */
function asStored(file: string): string {
  const [folder, name] = [dirname(file), basename(file)];
  if (folder === file) return file;
  if (inOtherCase(name) === name) return join(asStored(folder), name);
  if (mindsCase(file)) return file;
  const names = readdirSync(folder);
  const stored = names.includes(name) ? name : names.find((one) => folded(one) === folded(name));
  // Such as the short name of an SMB share.
  if (stored === undefined) throw Object.assign(new Error(`${file} is an alias.`), { code: 'ENOENT' });
  return join(asStored(folder), stored);
}

/**
 * A path with its links resolved, spelt as it is on disk. Linux keeps the case that was typed, even
 * on a volume that ignores case, where `A.xml` would then escape a deny on `a.xml`.
 */
export function realPath(given: string): string {
  const file = realpathSync.native(given);
  return process.platform === 'darwin' || process.platform === 'win32' ? file : asStored(file);
}
