import { Mistake } from '../common/errors';
import type { CredentialType } from '../policy/credential-types';
import { subjectOf, type Claim } from '../policy/credentials';
import type { Status, UserRecord } from '../warehouse/store';

/** What a command or a file says of a person. Whatever it leaves out stays as it is stored. */
export interface Entry {
  /** The credential to give or update. */
  readonly type?: CredentialType;
  /** An empty list clears the property. */
  readonly properties: ReadonlyMap<string, readonly string[]>;
  /** Empty text clears it. */
  readonly expires?: string;
  readonly status?: Status;
}

/** The entry laid over the credential of its type. Throws if there is more than one to choose from. */
function claimAfter(type: CredentialType, entry: Entry, stored: UserRecord | undefined): Claim {
  const [held, twin] = stored?.claims.filter((claim) => claim.type === type.name) ?? [];
  if (twin && entry.properties.size > 0) {
    const message = `${stored?.id} holds several ${type.name} credentials, so it is not clear which to update`;
    throw new Mistake(message, `Edit ${stored?.origin} itself.`);
  }
  const merged = new Map([...(held?.properties ?? []), ...entry.properties]);
  return { type: type.name, properties: new Map([...merged].filter(([, texts]) => texts.length > 0)) };
}

/** The required properties that the person would be left without. */
export function missingAfter(entry: Entry, stored: UserRecord | undefined): string[] {
  if (!entry.type) return [];
  const { properties } = claimAfter(entry.type, entry, stored);
  return [...entry.type.properties.values()]
    .filter(({ name, optional, many }) => !optional && !many && !properties.get(name)?.join('').trim())
    .map(({ name }) => name);
}

function claimsAfter(entry: Entry, stored: UserRecord | undefined): readonly Claim[] {
  const { type } = entry;
  const claims = stored?.claims ?? [];
  if (!type) return claims;
  const claim = claimAfter(type, entry, stored);
  const checked = subjectOf(new Map([[type.name, type]]), '', [claim]);
  // The entry's own values were checked as they were read, so this is about those that it keeps.
  const [mistake] = Array.isArray(checked) ? checked : [];
  if (mistake) throw new Mistake(`${stored?.origin ?? type.name}: ${mistake.message}`, mistake.hint);
  const at = claims.findIndex((one) => one.type === type.name);
  return at < 0 ? [...claims, claim] : claims.with(at, claim);
}

/** Throws a `Mistake` rather than give a credential that does not fit its type. */
export function recordAfter(id: string, entry: Entry, stored: UserRecord | undefined): UserRecord {
  // Subscribers choose their own ids and passwords, so only "approve" lets one in.
  const waits = stored?.status === 'pending' && entry.status === 'active';
  return {
    id: stored?.id ?? id,
    password: stored?.password,
    status: (waits ? undefined : entry.status) ?? stored?.status ?? 'active',
    expires: (entry.expires ?? stored?.expires) || undefined,
    claims: claimsAfter(entry, stored),
  };
}
