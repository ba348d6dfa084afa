import { counted } from '../../common/words';
import { sortByName } from '../../common/sorting';
import { accountOf, isActive, type Account } from '../../identity/credential-mining';
import type { CredentialTypes } from '../../policy/credential-types';
import type { Claim } from '../../policy/credentials';
import { withWarehouse, type Globals } from '../open';
import { note, print, printJson, printTable } from '../output';
import { typeNamed } from './flags';
import { noSuchUser, storedAccounts } from './people';

export interface ListFlags extends Globals {
  readonly type?: string;
  readonly status?: string;
}

interface Row extends Account {
  readonly id: string;
  readonly status: string;
  readonly claims: readonly Claim[];
}

function rowOf(id: string, stored: Account, types: CredentialTypes, today: string): Row {
  const { record, fault } = stored.record ? accountOf(stored.record, types) : stored;
  const expired = record?.status === 'active' && !isActive(record, today);
  const status = fault || !record ? 'faulty' : expired ? 'expired' : record.status;
  return { id: record?.id ?? id, status, record, fault, claims: record?.claims ?? [] };
}

function valuesOf({ properties }: Claim): [string, string[]][] {
  return [...properties]
    .map(([name, texts]): [string, string[]] => [name, texts.map((text) => text.trim()).filter(Boolean)])
    .filter(([, texts]) => texts.length > 0);
}

function asJson({ id, status, record, fault, claims }: Row): object {
  const credentials = claims.map((claim) => ({
    type: claim.type,
    properties: Object.fromEntries(valuesOf(claim)),
  }));
  const [expires, hasPassword] = [record?.expires ?? null, record?.password !== undefined];
  return { id, status, expires, hasPassword, credentials, faults: fault?.faults ?? [] };
}

function asCells({ id, status, record, claims }: Row): string[] {
  const held = claims.map((claim) => {
    const values = valuesOf(claim).map(([name, texts]) => `${name}=${texts.join('|')}`);
    return values.length > 0 ? `${claim.type}(${values.join(', ')})` : claim.type;
  });
  return [id, status, record?.expires ?? '-', record?.password ? 'set' : '-', held.join(' ') || '-'];
}

export function list(named: readonly string[], flags: ListFlags): Promise<void> {
  return withWarehouse(flags, async ({ users, clock }, { types }) => {
    const wanted = flags.type === undefined ? undefined : typeNamed(flags.type, types);
    const holds = ({ claims }: Row): boolean =>
      !wanted?.parent || claims.some(({ type }) => types.get(type)?.lineage.has(wanted.name));
    const sorted = await sortByName((named.length > 0 ? named : await users.ids()).map((name) => ({ name })));
    const rows: Row[] = [];
    for (const [id, account] of await storedAccounts(
      users,
      sorted.map(({ name }) => name),
    )) {
      if (account.record ?? account.fault) rows.push(rowOf(id, account, types, clock.today()));
      else if (named.length > 0) throw await noSuchUser(users, id);
    }
    const shown = rows.filter((row) => holds(row) && (flags.status ?? row.status) === row.status);
    if (flags.json) return printJson({ users: shown.map(asJson) });
    if (shown.length > 0)
      printTable(['ID', 'STATUS', 'EXPIRES', 'PASSWORD', 'CREDENTIALS'], shown.map(asCells));
    else
      print(
        rows.length > 0
          ? `None of ${counted(rows.length, 'person', 'people')} matches.`
          : 'There are no people yet.',
      );
    for (const { fault } of shown) if (fault) note(`warning: ${fault.message}`);
  });
}
