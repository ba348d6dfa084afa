import { quote } from '../common/errors';
import { nearest } from '../common/nearest';
import type { Core } from '../http/core';
import type { Warehouse } from '../warehouse/load';
import { note } from './output';

/** Whether someone with this id can be asking, though `users` holds no record of them. */
export function needsNoRecord({ settings }: Core, id: string): boolean {
  return (
    settings.identify !== undefined || settings.authorities.some(({ name }) => id.startsWith(`${name}:`))
  );
}

export async function hasRecord(core: Core, { types }: Warehouse, id: string): Promise<boolean> {
  const { record, fault } = await core.mining.get(id, types);
  return (record ?? fault) !== undefined;
}

/** A mistyped id would otherwise pass for someone who is denied. */
export async function warnOfStranger(core: Core, warehouse: Warehouse, id: string): Promise<void> {
  if (await hasRecord(core, warehouse, id)) return;
  const near = nearest(id, await core.users.ids().catch(() => []));
  const hint = near === undefined ? '' : ` The nearest id is ${quote(near)}.`;
  note(`warning: ${quote(id)} has no record, and so holds only the type "anyone".${hint}`);
}
