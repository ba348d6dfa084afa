import { eachPaced } from '../common/pace';
import type { Core } from '../library/core';
import { append } from '../policy/ap-files';
import { namesOf, testsOf, type Operand } from '../policy/conditions/syntax';
import type { Policy } from '../policy/policies';
import { shown } from '../policy/reasons';
import type { Warehouse } from '../warehouse/load';

export const GUEST_PREFIX = 'guest-';

/** Where an id alone can bring access. Both hold policy ids. */
interface IdUses {
  /** By lower-case user id: the policies that name it, themselves or through the catalog. */
  readonly named: ReadonlyMap<string, readonly string[]>;
  /** The policies that compare the id with what is inside documents, which could be any id. */
  readonly byContent: readonly string[];
}

const reserved = new WeakMap<Core, Set<string>>();
const uses = new WeakMap<Warehouse, Promise<IdUses>>();

/** Keeps these ids from subscribers, in any letter case, whichever router is made first. */
export function reserveIds(core: Core, ids: readonly string[]): void {
  reserved.set(core, new Set([...(reserved.get(core) ?? []), ...ids.map((id) => id.toLowerCase())]));
}

export function isReserved(core: Core, id: string): boolean {
  return reserved.get(core)?.has(id.toLowerCase()) ?? false;
}

/** Whatever the condition compares `subject.id` with. */
function comparedWithId({ condition }: Policy): Operand[] {
  return (condition ? testsOf(condition.expression) : []).flatMap((test) =>
    'left' in test && namesOf(test).some(({ of }) => of === 'id') ? [test.left, test.right] : [],
  );
}

async function findUses({ policies, catalog }: Warehouse): Promise<IdUses> {
  const named = new Map<string, string[]>();
  const byContent = new Set<string>();
  const bySlot = new Map<number, string>();
  const note = (ids: readonly unknown[], policy: string): void => {
    for (const id of ids) if (typeof id === 'string') append(named, id.toLowerCase(), policy);
  };
  await eachPaced(policies, (policy) => {
    note([policy.user], policy.id);
    if (policy.part?.text.includes('$subject.id')) {
      byContent.add(policy.id);
      note(policy.part.text.match(/'[^']*'|"[^"]*"/g)?.map((text) => text.slice(1, -1)) ?? [], policy.id);
    }
    for (const operand of comparedWithId(policy)) {
      if (operand.of === 'literal') note([operand.value], policy.id);
      if (operand.of === 'list') note(operand.values, policy.id);
      if (operand.of !== 'document') continue;
      // One policy for each property is enough to warn with, and keeps this linear.
      if (!bySlot.has(operand.property.slot)) bySlot.set(operand.property.slot, policy.id);
      if (catalog.properties.get(operand.property.name)?.select) byContent.add(policy.id);
    }
  });
  for (const filings of bySlot.size > 0 ? [catalog.folders, catalog.documents] : []) {
    await eachPaced(filings.values(), ({ values }) => {
      for (const [slot, policy] of bySlot) note([shown(values.exact[slot])].flat(), policy);
    });
  }
  return { named, byContent: [...byContent] };
}

export function idUses(warehouse: Warehouse): Promise<IdUses> {
  const found = uses.get(warehouse) ?? findUses(warehouse);
  uses.set(warehouse, found);
  return found;
}
