import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { AndFilter, EqualityFilter, PresenceFilter, type Filter } from 'ldapts';
import { messageOf, Mistake, quote } from '../common/errors';
import { claimsOf } from '../identity/claims';
import { faultyCredentials } from '../warehouse/formats/credentials';
import type { UserRecord, UserStore } from '../warehouse/store';
import { Connection } from './connection';
import { childDn, type Entry } from './entries';
import { RESULT, succeeds } from './failures';
import { parseFilter, type Access } from './options';
import { Servers } from './servers';
import type { LdapDirectoryOptions } from './types';

// Any other result says nothing of the password. Some servers answer a locked account with the last.
const WRONG_LOGIN = [
  RESULT.invalidCredentials,
  RESULT.inappropriateAuthentication,
  RESULT.noSuchObject,
  RESULT.constraintViolation,
];
// "+" asks for operational attributes, such as memberOf.
const EVERYTHING = ['*', '+'];
const TIMES_KEPT = 32;

/** People in a directory that is managed elsewhere: found by a search, and logged in by a bind. */
export class LdapDirectory implements UserStore {
  readonly ttlMs: number;
  readonly #servers: Servers;
  readonly #idAttribute: string;
  readonly #filters: readonly Filter[];
  readonly #credentials: LdapDirectoryOptions['credentials'];
  /** How long the last binds of real people took. */
  readonly #bindTimes: number[] = [];

  constructor(
    readonly access: Access,
    { idAttribute = 'uid', filter, credentials }: LdapDirectoryOptions,
  ) {
    this.ttlMs = access.ttlMs;
    this.#servers = new Servers(access);
    this.#idAttribute = idAttribute;
    this.#filters = filter === undefined ? [] : [parseFilter(filter)];
    this.#credentials = credentials;
  }

  /** The id goes as a value of its own, never through the text of a filter. */
  #matching(connection: Connection, id: string, attributes: string[]): Promise<Entry[]> {
    const filters = [new EqualityFilter({ attribute: this.#idAttribute, value: id }), ...this.#filters];
    return connection.search(this.access.base, {
      scope: 'sub',
      filter: new AndFilter({ filters }),
      attributes,
    });
  }

  /** One id for each person, or a deny that names them could be dodged under another. */
  #idOf(entry: Entry): string | undefined {
    const ids = entry.all(this.#idAttribute);
    const naming = (id: string): boolean =>
      entry.dn.toLowerCase().startsWith(`${this.#idAttribute}=${id},`.toLowerCase());
    return ids.length === 1 ? ids[0] : ids.find(naming);
  }

  async #recordOf(entry: Entry, twin: Entry | undefined): Promise<UserRecord> {
    const id = this.#idOf(entry);
    if (twin)
      throw new Mistake(
        `${quote(twin.dn)} has the same id`,
        'Narrow "base" or "filter", or mend one of the two.',
      );
    if (id === undefined) {
      const hint = 'Choose an "idAttribute" that has one value, and that the account may read.';
      throw new Mistake(`${this.#idAttribute} has ${entry.all(this.#idAttribute).length} values`, hint);
    }
    // The ids of a token's subjects have a colon, and must never be a local user's.
    if (/[:\p{Cc}]/u.test(id))
      throw new Mistake(`${quote(id)} cannot be a user id`, 'An id has no colon or control character.');
    const names = entry.names().filter((name) => name !== 'userpassword');
    const shown = { ...Object.fromEntries(names.map((name) => [name, entry.all(name)])), dn: [entry.dn] };
    const claims = claimsOf(this.#credentials ? await this.#credentials(shown) : []);
    return { id, status: 'active', claims, origin: entry.dn };
  }

  async find(typed: string, known?: UserRecord): Promise<UserRecord | undefined> {
    if (!/^\P{Cc}{1,1024}$/u.test(typed)) return undefined;
    const [entry, twin] = await this.#servers.read(async (connection) => {
      const found = await this.#matching(connection, typed, [...EVERYTHING, this.#idAttribute]);
      const id = found[0]?.all(this.#idAttribute).length === 1 ? undefined : found[0] && this.#idOf(found[0]);
      // Found under a second id, a person may share their first with someone else.
      const namesakes = id === undefined ? [] : await this.#matching(connection, id, ['1.1']);
      return [...found, ...namesakes.filter(({ dn }) => dn !== found[0]?.dn)];
    });
    if (!entry) return undefined;
    try {
      const record = await this.#recordOf(entry, twin);
      return isDeepStrictEqual(record, known) ? known : record;
    } catch (error) {
      const { message, hint } =
        error instanceof Mistake
          ? error
          : {
              message: `credentials() threw ${quote(messageOf(error))}`,
              hint: 'An attribute that a person lacks has no key in the entry.',
            };
      throw faultyCredentials(this.#idOf(entry) ?? typed, [{ file: entry.dn, message, hint }]);
    }
  }

  async ids(): Promise<string[]> {
    const attribute = this.#idAttribute;
    const filter = new AndFilter({ filters: [new PresenceFilter({ attribute }), ...this.#filters] });
    const entries = await this.#servers.read((connection) =>
      connection.searchAll(this.access.base, { scope: 'sub', filter, attributes: [attribute] }),
    );
    return [...new Set(entries.flatMap((entry) => this.#idOf(entry) ?? entry.one(attribute) ?? []))];
  }

  /** On a connection of its own, so that the service account's never changes hands. */
  async #bind(beside: Connection, dn: string, password: string): Promise<boolean> {
    const connection = new Connection(beside.address);
    try {
      return await succeeds(connection.open(dn, password), ...WRONG_LOGIN);
    } finally {
      connection.close();
    }
  }

  authenticate(record: UserRecord | undefined, password: string): Promise<boolean> {
    // To some servers an empty password is an anonymous login, and some cut a password at a zero byte.
    const usable = /^[^\0]{1,4096}$/.test(password);
    const nobody = randomBytes(12).toString('hex');
    return this.#servers.read(async (connection) => {
      // A server that lacks the people would call every password wrong, so it is searched first.
      const found = await this.#matching(connection, record?.id ?? nobody, ['1.1']);
      const dn = usable && found.length === 1 && found[0]?.dn === record?.origin ? record?.origin : undefined;
      const began = performance.now();
      if (dn) {
        const right = await this.#bind(connection, dn, password);
        if (this.#bindTimes.push(performance.now() - began) > TIMES_KEPT) this.#bindTimes.shift();
        return right;
      }
      // The server hashes nothing for an unknown name, so the rest of a real bind's time is waited out.
      await this.#bind(connection, childDn(nobody, this.access.base), nobody);
      const left = began + (this.#bindTimes[randomInt(this.#bindTimes.length || 1)] ?? 0) - performance.now();
      if (left >= 1) await sleep(left);
      return false;
    });
  }

  close(): Promise<void> {
    return Promise.resolve(this.#servers.close());
  }
}
