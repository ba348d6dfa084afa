import { counted } from '../../common/words';
import { NoSuchUser, showMembers, type Member } from '../../people/records';
import type { Claim } from '../../policy/credentials';
import { withWarehouse, type Globals } from '../open';
import { note, print, printJson, printTable, progress } from '../output';
import { typeNamed } from './flags';

export interface ListFlags extends Globals {
  readonly type?: string;
  readonly status?: string;
}

function valuesOf({ properties }: Claim): [string, string[]][] {
  return [...properties]
    .map(([name, texts]): [string, string[]] => [name, texts.map((text) => text.trim()).filter(Boolean)])
    .filter(([, texts]) => texts.length > 0);
}

function asJson({ id, standing: status, record, fault }: Member): object {
  const credentials = (record?.claims ?? []).map((claim) => ({
    type: claim.type,
    properties: Object.fromEntries(valuesOf(claim)),
  }));
  const [expires, hasPassword] = [record?.expires ?? null, record?.password !== undefined];
  return { id, status, expires, hasPassword, credentials, faults: fault?.faults ?? [] };
}

function asCells({ id, standing: status, record }: Member): string[] {
  const held = (record?.claims ?? []).map((claim) => {
    const values = valuesOf(claim).map(([name, texts]) => `${name}=${texts.join('|')}`);
    return values.length > 0 ? `${claim.type}(${values.join(', ')})` : claim.type;
  });
  return [id, status, record?.expires ?? '-', record?.password ? 'set' : '-', held.join(' ') || '-'];
}

export function list(named: readonly string[], flags: ListFlags): Promise<void> {
  return withWarehouse(flags, async ({ users, clock }, { types }) => {
    const wanted = flags.type === undefined ? undefined : typeNamed(flags.type, types);
    const holds = ({ record }: Member): boolean =>
      !wanted?.parent || (record?.claims ?? []).some(({ type }) => types.get(type)?.lineage.has(wanted.name));
    const found = new Set<string>();
    const warnings: string[] = [];
    // Only what is printed is kept of each, since there may be very many.
    const rowsOf = async <T>(show: (member: Member) => T): Promise<T[]> => {
      const ids = named.length > 0 ? [...new Set(named)] : await users.ids();
      const ifWanted = (member: Member): T | undefined => {
        found.add(member.id.toLowerCase());
        if (!holds(member) || (flags.status ?? member.standing) !== member.standing) return undefined;
        if (member.fault) warnings.push(member.fault.message);
        return show(member);
      };
      const rows = await showMembers(users, ids, { types, today: clock.today() }, ifWanted, progress);
      const absent = named.find((id) => !found.has(id.toLowerCase()));
      if (absent !== undefined) throw new NoSuchUser(absent);
      return rows;
    };
    if (flags.json) return printJson({ users: await rowsOf(asJson) });
    const rows = await rowsOf(asCells);
    if (rows.length > 0) printTable(['ID', 'STATUS', 'EXPIRES', 'PASSWORD', 'CREDENTIALS'], rows);
    else if (found.size > 0) print(`None of ${counted(found.size, 'person', 'people')} matches.`);
    else print('There are no people yet.');
    for (const text of warnings.sort()) note(`warning: ${text}`);
  });
}
