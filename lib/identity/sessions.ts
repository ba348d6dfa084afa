import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { digest } from '../common/digest';
import { hasCode } from '../common/errors';
import { SharedWork } from '../common/shared-work';
import { upTo } from '../common/up-to';
import type { Subject } from '../policy/credentials';
import type { UserRecord } from '../warehouse/store';
import type { BasicLogin, Occasion } from './basic-login';
import type { Login } from './basic-strategy';
import { accountOf, isActive, type Account } from './credential-mining';
import type { Logouts } from './logouts';
import type { Session } from './session-seal';

/** Logins that outlast a request. Nothing is stored of one until it ends: each use is judged by the person's record. */
export class Sessions {
  /** Until when a directory's word on a session's password is good. */
  readonly #confirmed = new LRUCache<string, number>(upTo(20_000));
  readonly #confirming = new SharedWork<boolean>();

  constructor(
    readonly passwords: BasicLogin,
    readonly logouts: Logouts,
    readonly maxAgeMs: number,
  ) {}

  /** Nothing for a wrong login. It counts against the same limits as a Basic one. */
  async begin(login: Login, occasion: Occasion): Promise<Session | undefined> {
    const verified = await this.passwords.verify(login, occasion);
    if (!verified) return undefined;
    const [name, from] = [randomBytes(16).toString('hex'), Date.now()];
    const session = { name, user: verified.id, from, until: from + this.maxAgeMs };
    if (verified.hash !== undefined) return { ...session, hash: digest(verified.hash) };
    this.#confirmed.set(name, verified.until);
    return { ...session, password: login.password };
  }

  /** Nothing once the session is over. One that is found over stays so, though the account be enabled again. */
  async subjectOf(session: Session, occasion: Occasion): Promise<Subject | undefined> {
    if (Date.now() >= Math.min(session.until, session.from + this.maxAgeMs)) return undefined;
    if (this.logouts.has(session)) return undefined;
    const fits = (record: UserRecord): boolean =>
      record.id === session.user &&
      isActive(record, occasion.date) &&
      (record.password && digest(record.password)) === session.hash;

    let account = await this.passwords.mining.get(session.user, occasion.types);
    // Another process may have begun it with a password that is newer than what this one has cached.
    if (account.record && !fits(account.record)) account = await this.#afresh(session.user, occasion);
    const { record, subject } = account;
    // A record that is missing or faulty may be in mid-edit.
    if (!record || !subject) return undefined;
    if (fits(record) && (session.hash !== undefined || (await this.#confirm(session, occasion))))
      return subject;
    await this.logouts.add(session);
    return undefined;
  }

  async #afresh(id: string, { types }: Occasion): Promise<Account> {
    try {
      const record = await this.passwords.mining.store.find(id);
      return record ? accountOf(record, types) : {};
    } catch (error) {
      if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return {};
      throw error;
    }
  }

  /** Binds again as a Basic login would, so a new password or a lock of any maker's kind ends the session. */
  async #confirm({ name, user: id, password = '' }: Session, occasion: Occasion): Promise<boolean> {
    if (performance.now() < (this.#confirmed.get(name) ?? 0)) return true;
    return this.#confirming.run(name, async () => {
      const verified = await this.passwords.verify({ id, password }, occasion, true);
      if (verified?.id !== id) return false;
      this.#confirmed.set(name, verified.until);
      return true;
    });
  }
}
