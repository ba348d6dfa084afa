import { Mistake } from '../../common/errors';
import { parseHash } from '../../common/password-hashes';
import type { Entry } from '../entry';

/** A person as a file to import lists them. */
export interface Listed {
  readonly line: number;
  readonly id: string;
  /** Absent if the line has a mistake. */
  readonly entry?: Entry;
  readonly hash?: string;
  readonly clearText?: string;
}

export interface Listing {
  /** How many rows there are, for showing progress. */
  readonly count: number;
  /** Reads the people afresh, one at a time. It adds what is wrong to `mistakes`, and stops at too many. */
  people(mistakes: Mistake[]): Iterable<Listed>;
  /** Complete once the people have been read. */
  warnings(): string[];
}

const BATCH_VALUES = 100_000;

/** The wanted people, `size` at a time, or fewer if they hold very many values. */
export function* batchesOf(
  people: Iterable<Listed>,
  size: number,
  wanted: (one: Listed) => boolean,
): Generator<Listed[]> {
  let [batch, values]: [Listed[], number] = [[], 0];
  for (const one of people) {
    if (!wanted(one)) continue;
    for (const texts of one.entry?.properties.values() ?? []) values += texts.length;
    if (batch.push(one) < size && values < BATCH_VALUES) continue;
    yield batch;
    [batch, values] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** What `read` gives. A mistake is put on this line and kept, so that one run can report them all. */
export function attempt<T>(mistakes: Mistake[], line: number, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    mistakes.push(new Mistake(error.message, error.hint, line));
    return undefined;
  }
}

/** The forms of crypt, of LDAP, of Django and of bare digests, which must never pass for clear text. */
export function looksHashed(text: string): boolean {
  return /^(\$[\w-]+\$.{16}|\{[\w-]+\}.{12}|\w+\$\d+\$.{16}|[\da-f]{32,}$)/i.test(text);
}

/** The text may be a password, so no message shows it. */
export function checkHash(text: string): string {
  if (parseHash(text)) return text;
  throw new Mistake(
    'the password is not a usable hash: those of bcrypt, scrypt, $apr1$, {SHA}, $5$ and $6$ are read',
    'Set it again with "htpasswd -B". Or take it out, and afterwards run "xml-cbac user passwd".',
  );
}
