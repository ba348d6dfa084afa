import { hasRecord } from '../analysis/askers';
import { quote } from '../common/errors';
import { nearest } from '../common/nearest';
import type { Core } from '../library/core';
import type { Warehouse } from '../warehouse/load';
import { note } from './output';

/** A mistyped id would otherwise pass for someone who is denied. */
export async function warnOfStranger(core: Core, warehouse: Warehouse, id: string): Promise<void> {
  if (await hasRecord(core, warehouse, id)) return;
  const near = nearest(id, await core.users.ids().catch(() => []));
  const hint = near === undefined ? '' : ` The nearest id is ${quote(near)}.`;
  note(`warning: ${quote(id)} has no record, and so holds only the type "anyone".${hint}`);
}
