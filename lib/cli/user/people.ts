import limit from 'p-limit';
import { CbacError, hasCode, quote } from '../../common/errors';
import { nearest } from '../../common/nearest';
import type { Core } from '../../library/core';
import { accountOf, isActive, type Account } from '../../identity/credential-mining';
import type { CredentialTypes } from '../../policy/credential-types';
import type { UserRecord, UserStore } from '../../warehouse/store';
import { progress } from '../output';

export type EditableStore = UserStore & Required<Pick<UserStore, 'edit' | 'remove'>>;

const AT_ONCE = 8;

export const refusal = (message: string): CbacError => new CbacError('ERR_CBAC_REFUSED', message);

export function editable(users: UserStore): EditableStore {
  if (users.edit && users.remove) return users as EditableStore;
  throw refusal(
    'these people are in an ldapDirectory, which is only read. Change them in the directory itself.',
  );
}

export async function noSuchUser(users: UserStore, id: string): Promise<CbacError> {
  const near = nearest(id, await users.ids());
  return refusal(`there is no user ${quote(id)}.${near ? ` Did you mean ${quote(near)}?` : ''}`);
}

/** The record as it is stored, or why it cannot be read. */
async function storedAccount(users: UserStore, id: string): Promise<Account> {
  try {
    return { record: await users.find(id) };
  } catch (error) {
    if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return { fault: error as CbacError };
    throw error;
  }
}

/** By the ids as given. */
export async function storedAccounts(
  users: UserStore,
  ids: readonly string[],
): Promise<Map<string, Account>> {
  const { step, done } = progress('Reading people', ids.length);
  const few = limit(AT_ONCE);
  const read = async (id: string): Promise<[string, Account]> => {
    const account = await storedAccount(users, id);
    step();
    return [id, account];
  };
  try {
    return new Map(await Promise.all(ids.map((id) => few(read, id))));
  } finally {
    few.clearQueue();
    done();
  }
}

/** Why a record that was just stored still does not let its holder in. */
export function obstacles(record: UserRecord, core: Core, types?: CredentialTypes): string[] {
  const { id, status, expires } = record;
  const expired = !isActive({ ...record, status: 'active' }, core.clock.today());
  return [
    status !== 'active' && `${id} is ${status}. To let them in: xml-cbac user approve ${id}`,
    expired && `${id} expired after ${expires}. To renew: xml-cbac user add ${id} --update --expires DATE`,
    types && accountOf(record, types).fault?.message,
  ].filter((text) => typeof text === 'string');
}
