import { createHash } from 'node:crypto';
import { EqualityFilter } from 'ldapts';
import type { SharedCounts } from '../warehouse/store';
import { mapFew, untilSwapped } from './batches';
import type { Connection } from './connection';
import { childDn } from './entries';
import { RESULT, succeeds } from './failures';
import { branchDn, requirePointer } from './layout';
import type { Servers } from './servers';

/** One entry for each policy in each AP file. LDAP has no increment, so adding is a compare-and-swap. */
export class LdapCounts implements SharedCounts {
  readonly #branch: string;

  constructor(readonly servers: Servers) {
    this.#branch = branchDn('counts', servers.access.base);
  }

  async read(type: string): Promise<Map<string, number>> {
    const filter = new EqualityFilter({ attribute: 'cbacType', value: type });
    const entries = await this.servers.read((connection) =>
      connection.searchAll(this.#branch, { scope: 'one', filter }),
    );
    return new Map(
      entries
        .filter((entry) => entry.one('cbacType') === type)
        .map((entry) => [entry.one('cbacKey') ?? '', Math.max(0, Number(entry.one('cbacFrequency')) || 0)]),
    );
  }

  add(type: string, key: string, uses: number): Promise<void> {
    // Names in a DN ignore case and spacing, and keys do not.
    const cn = createHash('sha256').update(`${type}\n${key}`).digest('hex').slice(0, 32);
    const dn = childDn(cn, this.#branch);
    return this.servers.write(async (connection) => {
      await requirePointer(connection, this.servers.access.base);
      await untilSwapped(dn, async () => {
        const old = (await connection.entry(dn))?.one('cbacFrequency');
        if (old === undefined) {
          const fields = { cn, cbacType: type, cbacKey: key, cbacFrequency: String(uses) };
          return succeeds(connection.add(dn, { objectClass: 'cbacCount', ...fields }), RESULT.alreadyExists);
        }
        const swap = connection.modify(dn, [
          ['delete', 'cbacFrequency', old],
          ['add', 'cbacFrequency', String(BigInt(old) + BigInt(uses))],
        ]);
        return succeeds(swap, RESULT.noSuchAttribute, RESULT.noSuchObject);
      });
    });
  }

  /** Deletes the counts of types and policies that are gone. */
  async sweep(
    connection: Connection,
    types: ReadonlySet<string>,
    policies: ReadonlySet<string>,
  ): Promise<void> {
    const entries = await connection.searchAll(this.#branch, {
      scope: 'one',
      filter: '(objectClass=cbacCount)',
    });
    const gone = entries.filter((entry) => {
      const key = entry.one('cbacKey') ?? '';
      const known = policies.has(key) || policies.has(key.replace(/\n.*$/, ''));
      return !known || !types.has(entry.one('cbacType') ?? '');
    });
    await mapFew(gone, ({ dn }) => succeeds(connection.delete(dn), RESULT.noSuchObject));
  }
}
