import type { Core } from '../library/core';
import type { Warehouse } from '../warehouse/load';

export function isAskerId(id: string): boolean {
  return /^\P{Cc}+$/u.test(id) && id.trim() === id;
}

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
