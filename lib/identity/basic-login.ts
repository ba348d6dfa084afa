import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { digest } from '../common/digest';
import { SharedWork } from '../common/shared-work';
import { upTo } from '../common/up-to';
import type { CredentialTypes } from '../policy/credential-types';
import type { Subject } from '../policy/credentials';
import { authenticateBasic, type Login } from './basic-strategy';
import { isActive, type Account, type CredentialMining } from './credential-mining';
import { PasswordChecker } from './passwords';
import type { Throttle } from './throttle';

/** A login that was right. It holds while the record keeps this id and hash, and at most until `until`. */
interface Verified {
  readonly typed: string;
  /** What its failures are counted under. */
  readonly name: string;
  readonly id: string;
  readonly hash: string | undefined;
  readonly until: number;
}

/** The circumstances of one request. */
export interface Occasion {
  readonly types: CredentialTypes;
  readonly date: string;
  /** The client's address as Express gives it, for counting failures. */
  readonly peer: string;
}

const REMEMBERED_MS = 60 * 60_000;
const SAMPLED = 20;

export class BasicLogin {
  // Keys are salted digests, so that the cache holds no password.
  readonly #salt = randomBytes(24).toString('base64');
  readonly #verified = new LRUCache<string, Verified>(upTo(20_000));
  readonly #verifying = new SharedWork<Verified | undefined>();
  readonly #passwords = new PasswordChecker(() => this.#sampleHash());

  constructor(
    readonly mining: CredentialMining,
    readonly throttle: Throttle,
  ) {}

  async #sampleHash(): Promise<string | undefined> {
    const { store } = this.mining;
    for (const id of (await store.ids()).slice(0, SAMPLED)) {
      const record = await store.find(id).catch(() => undefined);
      if (record?.password) return record.password;
    }
    return undefined;
  }

  #admit(verified: Verified, account: Account | undefined, { date, peer }: Occasion): Subject | undefined {
    this.throttle.checkPair(verified.name, peer);
    const record = account?.record;
    const same = record?.id === verified.id && record.password === verified.hash;
    return same && isActive(record, date) ? account?.subject : undefined;
  }

  #remembered(key: string): Verified | undefined {
    const verified = this.#verified.get(key);
    return verified && performance.now() < verified.until ? verified : undefined;
  }

  /** The subject, if this very header was verified and nothing has to be looked up. */
  peek(header: string, occasion: Occasion): Subject | undefined {
    const verified = this.#remembered(digest(this.#salt + header));
    return verified && this.#admit(verified, this.mining.peek(verified.typed, occasion.types), occasion);
  }

  /** The subject, or nothing for a wrong login. */
  async logIn(header: string, occasion: Occasion): Promise<Subject | undefined> {
    const key = digest(this.#salt + header);
    const admit = async (verified: Verified | undefined): Promise<Subject | undefined> =>
      verified && this.#admit(verified, await this.mining.get(verified.typed, occasion.types), occasion);
    const known = await admit(this.#remembered(key));
    if (known) return known;
    // A browser opens several connections at once with one login.
    const verified = await this.#verifying.run(`${occasion.peer} ${key}`, () =>
      authenticateBasic(header, (login) => this.verify(login, occasion, this.#verified.has(key))),
    );
    if (verified) this.#verified.set(key, verified);
    else this.#verified.delete(key);
    return admit(verified);
  }

  /** Checks an id and password afresh, under the throttle. */
  verify(
    { id: typed, password }: Login,
    { types, date, peer }: Occasion,
    renewal = false,
  ): Promise<Verified | undefined> {
    const { store } = this.mining;
    const name = store.bareId?.(typed) ?? typed;
    const check = async (): Promise<Verified | undefined> => {
      const { record: found, subject } = await this.mining.get(typed, types);
      const record = found && subject && isActive(found, date) ? found : undefined;
      // A directory does not show that a password has changed, so its word is good for one ttlMs.
      const until = performance.now() + (store.authenticate ? store.ttlMs : REMEMBERED_MS);
      const right = await (store.authenticate?.(record, password) ??
        this.#passwords.check(password, record?.password));
      return record && right ? { typed, name, id: record.id, hash: record.password, until } : undefined;
    };
    return this.throttle.attempt(name, peer, check, { renewal, by: store.authenticate ? 'bind' : 'hash' });
  }
}
