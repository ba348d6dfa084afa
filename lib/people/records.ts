import { digest } from '../common/digest';
import { hasCode, quote, Refusal, type CbacError } from '../common/errors';
import { eachFew } from '../common/few';
import { nearest } from '../common/nearest';
import { UNMETERED, type Meter } from '../common/progress';
import { sortByName } from '../common/sorting';
import { accountOf, isActive, type Account } from '../identity/credential-mining';
import type { CredentialTypes } from '../policy/credential-types';
import { STATUSES, type UserRecord, type UserStore } from '../warehouse/store';

// Reading people for whoever manages them. It passes the logins' cache by, which a sweep would flush.

export const STANDINGS = [...STATUSES, 'expired', 'faulty'] as const;
export type Standing = (typeof STANDINGS)[number];

export interface Member extends Account {
  readonly id: string;
  readonly standing: Standing;
}

/** What a record is judged by. Without `types`, its credentials are taken on trust. */
export interface Terms {
  readonly types: CredentialTypes | undefined;
  readonly today: string;
}

/** Differs whenever the record does, so that a form can say which one its sender saw. */
export function versionOfRecord({ id, password, status, expires, claims }: UserRecord): string {
  const held = claims.map(({ type, properties }) => [
    type,
    [...properties].sort(([a], [b]) => (a < b ? -1 : 1)),
  ]);
  return digest(JSON.stringify([id, password, status, expires, held]));
}

export class NoSuchUser extends Refusal {
  constructor(readonly id: string) {
    super('absent', `there is no user ${quote(id)}.`);
  }

  /** For an administrator alone: it tells of another id. */
  async withGuess(users: UserStore): Promise<Refusal> {
    const near = nearest(this.id, await users.ids());
    return near ? new Refusal('absent', `${this.message} Did you mean ${quote(near)}?`) : this;
  }
}

/** The record as it is stored, or why it cannot be read. */
export async function storedAccount(users: UserStore, id: string): Promise<Account> {
  try {
    return { record: await users.find(id) };
  } catch (error) {
    if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return { fault: error as CbacError };
    throw error;
  }
}

export function memberOf(stored: UserRecord, { types, today }: Terms): Member {
  const account = types ? accountOf(stored, types) : { record: stored };
  const expired = stored.status === 'active' && !isActive(stored, today);
  return {
    ...account,
    id: stored.id,
    standing: account.fault ? 'faulty' : expired ? 'expired' : stored.status,
  };
}

export async function findMember(users: UserStore, id: string, terms: Terms): Promise<Member | undefined> {
  const { record, fault } = await storedAccount(users, id);
  return record ? memberOf(record, terms) : fault && { id, fault, standing: 'faulty' };
}

/** What `show` makes of each of these people, in natural order of id. Ids with no record are left out. */
export async function showMembers<T>(
  users: UserStore,
  ids: readonly string[],
  terms: Terms,
  show: (member: Member) => T | undefined,
  progress: Meter = UNMETERED,
): Promise<T[]> {
  const sorted = await sortByName(ids.map((name) => ({ name })));
  const { step, done } = progress('Reading people', ids.length);
  const shown = sorted.map((): T | undefined => undefined);
  await eachFew(sorted, async ({ name }, at) => {
    const member = await findMember(users, name, terms).finally(step);
    shown[at] = member && show(member);
  }).finally(done);
  return shown.filter((one) => one !== undefined);
}
