import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import { quote } from '../common/errors';
import { upTo } from '../common/up-to';
import { checkUserId, isUserId } from '../warehouse/formats/credentials';
import type { Change, UserRecord, UserStore } from '../warehouse/store';
import { mapFew, untilSwapped } from './batches';
import type { Connection } from './connection';
import { ServerFailure } from './failures';
import { branchDn, requirePointer, serialOf } from './layout';
import { isPresent, lookUp, lookUpWhole, recordOf, removePerson, storePerson, type Person } from './person';
import type { Servers } from './servers';

/** The people that an LDAP warehouse holds itself. */
export class LdapPeople implements UserStore {
  readonly ttlMs: number;
  readonly #base: string;
  /** The newest revision seen of each person. */
  readonly #newest = new LRUCache<string, number>(upTo(20_000));

  constructor(readonly servers: Servers) {
    ({ ttlMs: this.ttlMs, base: this.#base } = servers.access);
  }

  /** Never older than before: a replica that lags must not bring back someone who was disabled. */
  async #latest(connection: Connection, id: string): Promise<Person> {
    const newest = this.#newest.get(id.toLowerCase()) ?? 0;
    const person = await lookUpWhole(connection, this.#base, id);
    const serial = serialOf(person.entry?.one('cbacRevision') ?? '');
    if (person.entry && serial < newest) {
      throw new ServerFailure(
        `it has an older record of ${quote(id)} than one already seen. If it was restored from a backup, restart this process.`,
      );
    }
    if (serial > (this.#newest.get(person.cn) ?? 0)) this.#newest.set(person.cn, serial);
    return person;
  }

  async find(id: string, known?: UserRecord): Promise<UserRecord | undefined> {
    if (!isUserId(id)) return undefined;
    const [person] = await this.servers.read((connection) =>
      // "Nobody" is believed only of a server that has the warehouse, and shows its people.
      Promise.all([
        this.#latest(connection, id),
        requirePointer(connection, this.#base),
        connection.search(branchDn('people', this.#base), { scope: 'base', attributes: ['1.1'] }),
      ]),
    );
    const record = recordOf(person);
    return isDeepStrictEqual(record, known) ? known : record;
  }

  async idsOn(connection: Connection): Promise<string[]> {
    const entries = await connection.searchAll(branchDn('people', this.#base), {
      scope: 'one',
      filter: '(&(objectClass=cbacPerson)(!(cbacVacant=TRUE)))',
      attributes: ['cn', 'cbacId'],
    });
    const ids = entries.map((entry) => {
      const [cn = '', id] = [entry.one('cn'), entry.one('cbacId')];
      return id?.toLowerCase() === cn.toLowerCase() ? id : cn;
    });
    return ids.filter(isUserId);
  }

  ids(): Promise<string[]> {
    return this.servers.read((connection) => this.idsOn(connection));
  }

  async edit(ids: readonly string[], change: Change): Promise<void> {
    ids.forEach(checkUserId);
    const plan = (id: string, person: Person): { id: string; person: Person; record?: UserRecord } => {
      const stored = recordOf(person);
      const record = change(id, stored);
      return { id, person, record: record && { ...record, id: stored?.id ?? id } };
    };
    await this.servers.write(async (connection) => {
      await requirePointer(connection, this.#base);
      const read = (id: string): Promise<Person> => lookUpWhole(connection, this.#base, id);
      const seen = await mapFew(ids, async (id) => [id, await read(id)] as const);
      const plans = seen.map(([id, person]) => plan(id, person)).filter(({ record }) => record);
      const lastForEach = new Map(plans.map((one) => [one.person.cn, one]));
      await mapFew([...lastForEach.values()], (first) =>
        untilSwapped(first.person.dn, async (again) => {
          const { person, record } = again ? plan(first.id, await read(first.id)) : first;
          return !record || storePerson(connection, person, record);
        }),
      );
    });
  }

  async remove(id: string): Promise<boolean> {
    if (!isUserId(id)) return false;
    return this.servers.write(async (connection) => {
      await requirePointer(connection, this.#base);
      let present = false;
      await untilSwapped(id, async () => {
        const person = await lookUp(connection, this.#base, id);
        present = isPresent(person);
        return !present || removePerson(connection, person);
      });
      return present;
    });
  }

  /** The connections are the warehouse's, which closes them. */
  async close(): Promise<void> {}
}
