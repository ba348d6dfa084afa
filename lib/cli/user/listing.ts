import { Mistake } from '../../common/errors';
import { parseHash } from '../../common/password-hashes';
import type { Entry } from './entry';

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
  readonly people: readonly Listed[];
  readonly mistakes: readonly Mistake[];
  readonly warnings: readonly string[];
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
  const scheme = /^\$(apr1|1)\$/.test(text)
    ? 'an MD5 hash'
    : text.startsWith('{SHA}')
      ? 'a SHA-1 hash'
      : undefined;
  throw new Mistake(
    `the password is ${scheme ? `${scheme}, not` : 'not a usable hash of'} bcrypt or scrypt`,
    'Set it again with "htpasswd -B". Or take it out, and afterwards run "xml-cbac user passwd".',
  );
}
