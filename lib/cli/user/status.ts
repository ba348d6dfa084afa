import type { Core } from '../../library/core';
import { editable, removePerson, setStatus, storedIds } from '../../people/edits';
import { idUses } from '../../people/ids';
import type { Status, UserRecord } from '../../warehouse/store';
import { withCore, withWarehouse, type Globals } from '../open';
import { note, print, printJson } from '../output';
import { warnOfObstacles } from './people';

// Shutting someone out must work while the warehouse is faulty, so only "approve" loads it.

/** Gives the records as they were. */
async function setAndReport(
  core: Core,
  typed: readonly string[],
  status: Exclude<Status, 'pending'>,
  { json }: Globals,
): Promise<UserRecord[]> {
  const records = await setStatus(core, typed, status);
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
    for (const record of await setAndReport(core, ids, 'active', flags)) {
      warnOfObstacles({ ...record, status: 'active' }, core, warehouse.types);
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
  await withCore(flags, (core) => setAndReport(core, ids, 'disabled', flags));
}

export function remove(typed: readonly string[], flags: Globals): Promise<void> {
  return withCore(flags, async (core) => {
    const removed: string[] = [];
    // Of two files that differ only by case, the one that was typed must go.
    const spelt = new Map(typed.map((id) => [id.toLowerCase(), id]));
    for (const id of await storedIds(editable(core.users), typed)) {
      if (!(await removePerson(core, spelt.get(id.toLowerCase()) ?? id))) continue;
      removed.push(id);
      if (!flags.json) print(`Removed ${id}.`);
    }
    if (flags.json) printJson({ removed });
  });
}
