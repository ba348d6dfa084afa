import { hasCode, isRefusal, Refusal } from '../common/errors';
import { IdTaken, updatePerson, type RecordChanges } from '../people/edits';
import type { UserRecord } from '../warehouse/store';
import type { Call } from './routing';

export { versionOfRecord } from '../people/records';

export const MANAGED_ELSEWHERE =
  'People are managed in the organisation’s directory, so they cannot be added or changed here.';

/**
 * Makes a change to people, if its sender still may. False if the record is not as the form took it
 * to be: taken, gone, changed or unreadable.
 */
export async function storeFor(call: Call<unknown>, change: () => Promise<unknown>): Promise<boolean> {
  await call.confirm();
  try {
    await change();
    return true;
  } catch (error) {
    if (error instanceof IdTaken || isRefusal(error, 'absent', 'stale')) return false;
    // A record that cannot be read is still somebody's.
    if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return false;
    throw error;
  }
}

/** As `storeFor`, over a record that passes `unchanged` at that moment. */
export function updateFor(
  call: Call<unknown>,
  id: string,
  unchanged: (stored: UserRecord) => boolean,
  changes: RecordChanges,
): Promise<boolean> {
  return storeFor(call, () =>
    updatePerson(call.core, id, (stored) => {
      if (!unchanged(stored)) throw new Refusal('stale', 'The record has changed.');
      return changes;
    }),
  );
}
