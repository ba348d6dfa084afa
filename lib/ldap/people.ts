import { isDeepStrictEqual } from 'node:util';
import { checkUserId, isUserId } from '../warehouse/formats/credentials';
import type { Change, UserRecord, UserStore } from '../warehouse/store';
import { mapFew, untilSwapped } from './batches';
import type { Connection } from './connection';
import { branchDn, requirePointer } from './layout';
import { isPresent, lookUp, lookUpWhole, recordOf, removePerson, storePerson, type Person } from './person';
import type { Servers } from './servers';

/** The people that an LDAP warehouse holds itself. */
export class LdapPeople implements UserStore {
  readonly ttlMs: number;
  readonly #base: string;

  constructor(readonly servers: Servers) {
    ({ ttlMs: this.ttlMs, base: this.#base } = servers.access);
  }

  async find(id: string, known?: UserRecord): Promise<UserRecord | undefined> {
    if (!isUserId(id)) return undefined;
    const [person] = await this.servers.read((connection) =>
      // "Nobody" is believed only of a server that has the warehouse, and shows its people.
      Promise.all([
        lookUpWhole(connection, this.#base, id),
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
