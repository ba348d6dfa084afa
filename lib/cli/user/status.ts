import { idUses } from '../../people/ids';
import type { Status, UserRecord, UserStore } from '../../warehouse/store';
import { withCore, withWarehouse, type Globals } from '../open';
import { note, print, printJson } from '../output';
import { editable, noSuchUser, obstacles } from './people';

// Shutting someone out must work while the warehouse is faulty, so only "approve" loads it.

/** In the store's spelling, once each. Throws unless all of them exist. */
async function storedIds(users: UserStore, typed: readonly string[]): Promise<string[]> {
  const all = await users.ids();
  const byLowerCase = new Map(all.map((id) => [id.toLowerCase(), id]));
  const ids = new Set<string>();
  for (const id of typed) {
    const stored = byLowerCase.get(id.toLowerCase());
    if (stored === undefined) throw await noSuchUser(users, id);
    ids.add(stored);
  }
  return [...ids];
}

/** Gives the records as they were. */
async function setStatus(
  store: UserStore,
  typed: readonly string[],
  status: Exclude<Status, 'pending'>,
  { json }: Globals,
): Promise<UserRecord[]> {
  const users = editable(store);
  const before = new Map<string, UserRecord>();
  await users.edit(await storedIds(users, typed), (id, stored) => {
    if (stored) before.set(id, stored);
    return stored && stored.status !== status ? { ...stored, status } : undefined;
  });
  const records = [...before.values()];
  const updated = records.filter((one) => one.status !== status).map(({ id }) => id);
  const unchanged = records.filter((one) => one.status === status).map(({ id }) => id);
  if (json) printJson({ updated, unchanged });
  else {
    const done = status === 'active' ? 'Approved' : 'Disabled';
    print(...updated.map((id) => `${done} ${id}.`), ...unchanged.map((id) => `${id} is ${status} already.`));
  }
  return records;
}

export function approve(ids: readonly string[], flags: Globals): Promise<void> {
  return withWarehouse(flags, async (core, warehouse) => {
    const { named } = await idUses(warehouse);
    for (const record of await setStatus(core.users, ids, 'active', flags)) {
      for (const text of obstacles({ ...record, status: 'active' }, core, warehouse.types))
        note(`warning: ${text}`);
      const policies = record.status === 'pending' && named.get(record.id.toLowerCase());
      if (!policies) continue;
      const which = [...new Set(policies)].join(', ');
      note(
        `warning: policies name ${record.id} (${which}). Make sure that the id belongs to this subscriber.`,
      );
    }
  });
}

export async function disable(ids: readonly string[], flags: Globals): Promise<void> {
  await withCore(flags, (core) => setStatus(core.users, ids, 'disabled', flags));
}

export function remove(typed: readonly string[], flags: Globals): Promise<void> {
  return withCore(flags, async (core) => {
    const users = editable(core.users);
    const removed: string[] = [];
    // Of two files that differ only by case, the one that was typed must go.
    const spelt = new Map(typed.map((id) => [id.toLowerCase(), id]));
    for (const id of await storedIds(users, typed)) {
      if (!(await users.remove(spelt.get(id.toLowerCase()) ?? id))) continue;
      removed.push(id);
      if (!flags.json) print(`Removed ${id}.`);
    }
    if (flags.json) printJson({ removed });
  });
}
