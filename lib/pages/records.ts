import { digest } from '../common/digest';
import { hasCode, Refusal } from '../common/errors';
import type { Core } from '../library/core';
import { isUserId } from '../warehouse/formats/credentials';
import type { UserRecord } from '../warehouse/store';

export const MANAGED_ELSEWHERE =
  'People are managed in the organisation’s directory, so they cannot be added or changed here.';

/** Differs whenever the record does, so that a form can say which one its sender saw. */
export function versionOfRecord({ id, password, status, expires, claims }: UserRecord): string {
  const held = claims.map(({ type, properties }) => [
    type,
    [...properties].sort(([a], [b]) => (a < b ? -1 : 1)),
  ]);
  return digest(JSON.stringify([id, password, status, expires, held]));
}

/** Stores what `change` makes of the record as it is at that moment, and says whether it made anything. */
export async function changeRecord(
  core: Core,
  id: string,
  change: (stored: UserRecord | undefined) => UserRecord | undefined,
): Promise<boolean> {
  if (!core.users.edit) throw new Refusal('conflict', MANAGED_ELSEWHERE);
  if (!isUserId(id)) return false;
  let changed = false;
  try {
    await core.users.edit([id], (_, stored) => {
      const record = change(stored);
      changed = record !== undefined;
      return record;
    });
  } catch (error) {
    // A record that cannot be read is still somebody's.
    if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return false;
    throw error;
  }
  if (changed) core.mining.forget();
  return changed;
}
