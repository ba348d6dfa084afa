import { quote, Refusal } from '../common/errors';
import type { Core } from '../library/core';
import { fold } from '../policy/properties';
import type { Claim } from '../policy/credentials';
import { FolderUsers } from '../warehouse/folder-users';
import { isUserId } from '../warehouse/formats/credentials';
import type { Change, Status, UserRecord, UserStore } from '../warehouse/store';
import { NoSuchUser } from './records';

// Every change to people goes through here. None of it needs the warehouse, so that someone can be
// shut out while that is faulty.

export type Register = Pick<Core, 'users' | 'mining'>;
type EditableStore = UserStore & Required<Pick<UserStore, 'edit' | 'remove'>>;
export type RecordChanges = Partial<Omit<UserRecord, 'id' | 'origin'>>;

export class IdTaken extends Refusal {
  constructor(id: string) {
    super('conflict', `${quote(id)} exists already.`);
  }
}

export function editable(users: UserStore): EditableStore {
  if (users.edit && users.remove) return users as EditableStore;
  throw new Refusal(
    'conflict',
    'these people are in an ldapDirectory, which is only read. Change them in the directory itself.',
  );
}

/** This process sees the change at once, even if only a part of it was stored. */
export function changeRecords(
  { users, mining }: Register,
  ids: readonly string[],
  change: Change,
): Promise<void> {
  return editable(users)
    .edit(ids, change)
    .finally(() => mining.forget());
}

/** Its claims must have been checked. */
export function addPerson(register: Register, record: UserRecord): Promise<void> {
  return changeRecords(register, [record.id], (_, stored) => {
    if (stored) throw new IdTaken(stored.id);
    return record;
  });
}

/** Lays `change` over the record as it is at that moment, and gives the result. A throw stores nothing. */
export async function updatePerson(
  register: Register,
  id: string,
  change: (stored: UserRecord) => RecordChanges,
): Promise<UserRecord> {
  let record: UserRecord | undefined;
  await changeRecords(
    register,
    [id].filter(isUserId),
    (_, stored) => (record = stored && { ...stored, ...change(stored) }),
  );
  if (!record) throw new NoSuchUser(id);
  return record;
}

/** For replacing a password. Clear text in a file is a fault, which a new password must be able to mend. */
export function blindToPasswords({ users, mining }: Register): Register {
  if (!(users instanceof FolderUsers)) return { users, mining };
  const blind = new FolderUsers(users.folder, async (bytes) => {
    const root = await users.parse(bytes);
    return { ...root, attributes: new Map([...root.attributes].filter(([name]) => name !== 'password')) };
  });
  return { users: blind, mining };
}

/** Whether there was such a record. */
export function removePerson({ users, mining }: Register, id: string): Promise<boolean> {
  return editable(users)
    .remove(id)
    .finally(() => mining.forget());
}

/** In the store's spelling, once each. Throws unless all of them exist. */
export async function storedIds(users: UserStore, typed: readonly string[]): Promise<string[]> {
  const byLowerCase = new Map((await users.ids()).map((id) => [id.toLowerCase(), id]));
  const stored = typed.map((id) => {
    const spelt = byLowerCase.get(id.toLowerCase());
    if (spelt === undefined) throw new NoSuchUser(id);
    return spelt;
  });
  return [...new Set(stored)];
}

/** Gives the records as they were. */
export async function setStatus(
  register: Register,
  typed: readonly string[],
  status: Status,
): Promise<UserRecord[]> {
  const before = new Map<string, UserRecord>();
  await changeRecords(register, await storedIds(editable(register.users), typed), (id, stored) => {
    if (stored) before.set(id, stored);
    return stored && stored.status !== status ? { ...stored, status } : undefined;
  });
  return [...before.values()];
}

/** The record's claims less the one of this type that has these values. The type need not exist any more. */
export function claimsWithout(
  { id, claims }: UserRecord,
  type: string,
  values: readonly (readonly [name: string, value: string])[],
): Claim[] {
  const has = ({ properties }: Claim, [name, value]: readonly [string, string]): boolean =>
    properties.get(name)?.some((text) => fold(text) === fold(value)) === true;
  const meant = claims.filter((claim) => claim.type === type && values.every((one) => has(claim, one)));
  if (meant.length === 0) {
    const held = claims.map((claim) => claim.type).join(', ') || 'none';
    const which = `${quote(type)} credential${values.length > 0 ? ' with those values' : ''}`;
    throw new Refusal('absent', `${id} holds no ${which}. Their credentials: ${held}.`);
  }
  if (new Set(meant.map(({ properties }) => JSON.stringify([...properties]))).size > 1) {
    throw new Refusal(
      'conflict',
      `${id} holds several ${type} credentials. Say which, with --where name=value.`,
    );
  }
  return claims.filter((claim) => !meant.includes(claim));
}
