import { basename, dirname, join } from 'node:path';
import { namesOf, resolved, statsOf, type Steps } from './disk';

/** The name with one letter in its other case; the name itself if it has no such letter. */
function inOtherCase(name: string): string {
  const swap = (letter: string): string =>
    letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
  return name.replace(/[a-z]/i.test(name) ? /[a-z]/i : /[\p{Lu}\p{Ll}]/u, swap);
}

/** Whether this file shows that its volume tells letter cases apart. */
export function* mindsCase(file: string): Steps<boolean> {
  return !(yield* statsOf(join(dirname(file), inOtherCase(basename(file)))));
}

const folded = (name: string): string => name.normalize('NFC').toLowerCase();

/** Only a volume that also finds a name in another case is asked how it spells that name. */
function* asStored(file: string): Steps<string> {
  const [folder, name] = [dirname(file), basename(file)];
  if (folder === file) return file;
  if (inOtherCase(name) === name) return join(yield* asStored(folder), name);
  if (yield* mindsCase(file)) return file;
  const names = yield* namesOf(folder);
  const stored = names.includes(name) ? name : names.find((one) => folded(one) === folded(name));
  // Such as the short name of an SMB share.
  if (stored === undefined) throw Object.assign(new Error(`${file} is an alias.`), { code: 'ENOENT' });
  return join(yield* asStored(folder), stored);
}

/**
 * A path with its links resolved, spelt as it is on disk. Linux keeps the case that was typed, even
 * on a volume that ignores case, where `A.xml` would then escape a deny on `a.xml`.
 */
export function* realPath(given: string): Steps<string> {
  const file = yield* resolved(given);
  return process.platform === 'darwin' || process.platform === 'win32' ? file : yield* asStored(file);
}
