import { LRUCache } from 'lru-cache';
import { upTo } from '../common/up-to';
import type { Entry } from './entries';

// What OpenLDAP, Active Directory, 389 DS and FreeIPA show of an account. A failed bind changes none of these,
const STATE = [
  'pwdChangedTime',
  'pwdLastSet',
  'pwdUpdateTime',
  'passwordExpirationTime',
  'krbLastPwdChange',
  'userAccountControl',
  'accountExpires',
  'nsAccountLock',
];
// but the one that locks the account changes these,
const LOCKS = ['pwdAccountLockedTime', 'lockoutTime'];
// and where failures are counted, each one changes the entry's version.
const COUNTS = ['pwdFailureTime', 'badPwdCount', 'passwordRetryCount', 'krbLoginFailedCount'];
const VERSION = ['entryCSN', 'modifyTimestamp'];

export const ACCOUNT_ATTRIBUTES = [...STATE, ...LOCKS, ...COUNTS, ...VERSION];

const PAUSES_MINUTES = [1, 4, 16, 60];

interface Refused {
  readonly entry: Entry;
  readonly times: number;
  readonly at: number;
}

const shows = (entry: Entry, names: string[]): boolean =>
  names.some((name) => (entry.one(name) ?? '0') !== '0');
const differ = (a: Entry, b: Entry, names: string[]): boolean =>
  names.some((name) => a.one(name) !== b.one(name));

/**
 * Passwords that the directory has refused. A browser sends an old one with every request, and each
 * bind would count towards locking the account.
 */
export class WrongPasswords {
  readonly #refused = new LRUCache<string, Refused>(upTo(20_000));

  /** Whether the refusal still stands, by how long ago it was and what has become of the entry. */
  has(key: string, entry: Entry): boolean {
    const refused = this.#refused.get(key);
    if (!refused || differ(refused.entry, entry, [...STATE, ...LOCKS])) return false;
    // Only once: the count may be hidden from us, and our own failure be the change.
    if (refused.times === 1 && !shows(entry, COUNTS) && differ(refused.entry, entry, VERSION)) return false;
    // A lock may run out unseen, and the password be right after all.
    const step = shows(entry, LOCKS) ? 0 : Math.min(refused.times, PAUSES_MINUTES.length) - 1;
    return performance.now() - refused.at < (PAUSES_MINUTES[step] ?? 0) * 60_000;
  }

  /** `entry` is as it was before the bind. */
  add(key: string, entry: Entry): void {
    const times = (this.#refused.get(key)?.times ?? 0) + 1;
    this.#refused.set(key, { entry, times, at: performance.now() });
  }

  delete(key: string): void {
    this.#refused.delete(key);
  }
}
