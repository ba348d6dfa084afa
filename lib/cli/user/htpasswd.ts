import { Mistake } from '../../common/errors';
import { checkUserId } from '../../warehouse/formats/credentials';
import type { Entry } from './entry';
import { attempt, checkHash, looksHashed, type Listing } from './listing';

function entriesOf(text: string): { line: number; fields: string[] }[] {
  return text
    .split('\n')
    .map((content, at) => ({ line: at + 1, content: content.trim() }))
    .filter(({ content }) => content !== '' && !content.startsWith('#'))
    .map(({ line, content }) => ({ line, fields: content.split(':').map((field) => field.trim()) }));
}

/** By content, since such files have any name. */
export function isHtpasswd(text: string): boolean {
  const entries = entriesOf(text);
  const logins = entries.filter(({ fields: [id = '', hash] }) => hash !== undefined && !/[,;\t]/.test(id));
  return (
    logins.some(({ fields }) => looksHashed(fields[1] ?? '')) ||
    (logins.length > 0 && logins.length === entries.length)
  );
}

/** Lines of `id:hash`; as for Apache, anything after a second colon is a comment. */
export function readHtpasswd(text: string, given: Entry): Listing {
  const mistakes: Mistake[] = [];
  const people = entriesOf(text).flatMap(({ line, fields: [typed = '', secret] }) => {
    if (secret === undefined) {
      mistakes.push(new Mistake('this line has no colon', 'Write id:hash, or start a comment with #.', line));
      return [];
    }
    const id = attempt(mistakes, line, () => checkUserId(typed));
    const hash = secret === '' ? undefined : attempt(mistakes, line, () => checkHash(secret));
    return id === undefined ? [] : [{ line, id, entry: given, hash }];
  });
  return { people, mistakes, warnings: [] };
}
