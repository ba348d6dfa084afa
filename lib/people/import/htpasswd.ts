import { Mistake } from '../../common/errors';
import { checkUserId } from '../../warehouse/formats/credentials';
import type { Entry } from '../entry';
import { linesOf, MOST_FAULTS } from './limits';
import { attempt, checkHash, looksHashed, type Listed, type Listing } from './listing';

/** Lines of `id:hash`; as for Apache, anything after a second colon is a comment. */
function* entriesOf(text: string): Generator<{ line: number; id: string; secret?: string }> {
  for (const { line, content } of linesOf(text)) {
    if (/^\s*(#|$)/.test(content)) continue;
    const [id = '', secret] = content.split(':', 2).map((field) => field.trim());
    yield { line, id, secret };
  }
}

/** By content, since such files have any name. */
export function isHtpasswd(text: string): boolean {
  let [logins, others] = [0, 0];
  for (const { id, secret } of entriesOf(text)) {
    if (secret === undefined || /[,;\t]/.test(id)) others++;
    else if (looksHashed(secret)) return true;
    else logins++;
  }
  return logins > 0 && others === 0;
}

export function readHtpasswd(text: string, given: Entry): Listing {
  function* people(mistakes: Mistake[]): Generator<Listed> {
    for (const { line, id: typed, secret } of entriesOf(text)) {
      if (mistakes.length > MOST_FAULTS) return;
      if (secret === undefined) {
        mistakes.push(
          new Mistake('this line has no colon', 'Write id:hash, or start a comment with #.', line),
        );
        continue;
      }
      const id = attempt(mistakes, line, () => checkUserId(typed));
      const hash = secret === '' ? undefined : attempt(mistakes, line, () => checkHash(secret));
      if (id !== undefined) yield { line, id, entry: given, hash };
    }
  }
  let count = 0;
  for (const entries = entriesOf(text); !entries.next().done;) count++;
  return { count, people, warnings: () => [] };
}
