import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../common/digest';
import { SharedWork } from '../common/shared-work';
import { Connection, type Address } from './connection';
import { childDn, type Entry } from './entries';
import { failedWith, RESULT } from './failures';
import { passwordNotices } from './password-policy';
import { WrongPasswords } from './wrong-passwords';

/** `barred` is a refusal that is not counted against the password. */
type Answer = 'right' | 'wrong' | 'barred';

// Any other result says nothing of the person. 389 DS answers a locked account with 19, and an inactivated one with 53.
const BARRED = [
  RESULT.inappropriateAuthentication,
  RESULT.noSuchObject,
  RESULT.constraintViolation,
  RESULT.unwillingToPerform,
];
const TIMES_KEPT = 32;

/** On a connection of its own, so that the service account's never changes hands. */
async function bind(address: Address, dn: string, password: string): Promise<Answer> {
  const [connection, notices] = [new Connection(address), passwordNotices()];
  try {
    await connection.open(dn, password, notices);
    return notices.some(({ restricted }) => restricted) ? 'barred' : 'right';
  } catch (error) {
    if (failedWith(error, RESULT.invalidCredentials)) return 'wrong';
    if (failedWith(error, ...BARRED)) return 'barred';
    throw error;
  } finally {
    connection.close();
  }
}

/** Checks people's passwords by binding as them. */
export class Binds {
  // Keys are salted digests, so that no password is kept.
  readonly #salt = randomBytes(24).toString('base64');
  readonly #wrong = new WrongPasswords();
  readonly #running = new SharedWork<boolean>();
  /** How long the last binds of real people took. */
  readonly #times: number[] = [];

  constructor(readonly base: string) {}

  /** `entry` has the person's `ACCOUNT_ATTRIBUTES`. With none, it only takes the time. */
  check(address: Address, entry: Entry | undefined, password: string): Promise<boolean> {
    // To some servers an empty password is an anonymous login, and some cut a password at a zero byte.
    if (!entry || !/^[^\0]{1,4096}$/.test(password)) return this.#decoy(address);
    const key = digest(`${this.#salt}${entry.dn}\0${password}`);
    if (this.#wrong.has(key, entry)) return this.#decoy(address);
    return this.#running.run(`${address.url} ${key}`, async () => {
      const began = performance.now();
      const answer = await bind(address, entry.dn, password);
      if (this.#times.push(performance.now() - began) > TIMES_KEPT) this.#times.shift();
      if (answer === 'wrong') this.#wrong.add(key, entry);
      else this.#wrong.delete(key);
      return answer === 'right';
    });
  }

  /** The server hashes nothing for an unknown name, so the rest of a real bind's time is waited out. */
  async #decoy(address: Address): Promise<false> {
    const [nobody, began] = [randomBytes(12).toString('hex'), performance.now()];
    await bind(address, childDn(nobody, this.base), nobody);
    const left = began + (this.#times[randomInt(this.#times.length || 1)] ?? 0) - performance.now();
    if (left >= 1) await sleep(left);
    return false;
  }
}
