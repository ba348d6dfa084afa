import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { AndFilter, EqualityFilter, PresenceFilter, type Filter } from 'ldapts';
import { messageOf, Mistake, quote } from '../common/errors';
import { claimsOf } from '../identity/claims';
import { fold } from '../policy/properties';
import { faultyCredentials } from '../warehouse/formats/credentials';
import type { UserRecord, UserStore } from '../warehouse/store';
import { Binds } from './binds';
import type { Connection } from './connection';
import type { Entry } from './entries';
import { parseFilter, type Access } from './options';
import { Servers } from './servers';
import type { LdapDirectoryOptions } from './types';
import { ACCOUNT_ATTRIBUTES } from './wrong-passwords';

// "+" asks for operational attributes, such as memberOf.
const EVERYTHING = ['*', '+'];

/** People in a directory that is managed elsewhere: found by a search, and logged in by a bind. */
export class LdapDirectory implements UserStore {
  readonly ttlMs: number;
  readonly #servers: Servers;
  readonly #idAttribute: string;
  readonly #filters: readonly Filter[];
  readonly #credentials: LdapDirectoryOptions['credentials'];
  readonly #domains: ReadonlySet<string>;
  readonly #binds: Binds;

  constructor(
    readonly access: Access,
    { idAttribute = 'uid', domains = [], filter, credentials }: LdapDirectoryOptions,
  ) {
    this.ttlMs = access.ttlMs;
    this.#servers = new Servers(access);
    this.#idAttribute = idAttribute;
    this.#filters = filter === undefined ? [] : [parseFilter(filter)];
    this.#credentials = credentials;
    this.#domains = new Set(domains.map(fold));
    this.#binds = new Binds(access.base);
  }

  bareId(typed: string): string {
    const [slash, at] = [typed.indexOf('\\'), typed.lastIndexOf('@')];
    if (slash > 0 && this.#domains.has(fold(typed.slice(0, slash)))) return typed.slice(slash + 1) || typed;
    return at > 0 && this.#domains.has(fold(typed.slice(at + 1))) ? typed.slice(0, at) : typed;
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
      // An id may itself end in a domain, and then means the person who has it.
      const spellings = [...new Set([typed, this.bareId(typed)])];
      const matches = await Promise.all(
        spellings.map((one) => this.#matching(connection, one, [...EVERYTHING, this.#idAttribute])),
      );
      const found = matches.find((entries) => entries.length > 0) ?? [];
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

  authenticate(record: UserRecord | undefined, password: string): Promise<boolean> {
    const id = record?.id ?? randomBytes(12).toString('hex');
    return this.#servers.read(async (connection) => {
      // A server that lacks the people would call every password wrong, so it is searched first.
      const [entry, twin] = await this.#matching(connection, id, ACCOUNT_ATTRIBUTES);
      const same = record && !twin && entry?.dn === record.origin;
      return this.#binds.check(connection.address, same ? entry : undefined, password);
    });
  }

  close(): Promise<void> {
    return Promise.resolve(this.#servers.close());
  }
}
