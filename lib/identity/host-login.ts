import { CbacError, Mistake, quote, Refusal } from '../common/errors';
import { isObject, optionError } from '../common/option-checks';
import type { CredentialTypes } from '../policy/credential-types';
import { stranger, subjectOf, type Subject } from '../policy/credentials';
import { claimsOf } from './claims';
import { isActive, type CredentialMining } from './credential-mining';

/** Someone who is known, but is denied everything. */
export interface LockedOut {
  readonly id: string;
  readonly lockedOut: string;
}

function badCredentials(): Refusal {
  return new Refusal('login-failed', 'Your credentials are not valid here. Tell the administrator.');
}

function statedSubject(
  mining: CredentialMining,
  id: string,
  stated: unknown,
  types: CredentialTypes,
): Subject {
  let subject: Subject | Mistake[];
  try {
    subject = subjectOf(types, id, claimsOf(stated));
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    subject = [error];
  }
  if (!Array.isArray(subject)) return subject;
  const faults = subject.map(({ message, hint }) => ({ file: 'identify()', message, hint }));
  mining.report(
    new CbacError('ERR_CBAC_CREDENTIALS', `identify() gave faulty credentials for ${quote(id)}:`, { faults }),
  );
  throw badCredentials();
}

/** The subject for what `identify` gave: an id, or an id with credentials. */
export async function identifiedSubject(
  mining: CredentialMining,
  identity: unknown,
  types: CredentialTypes,
  date: string,
): Promise<Subject | LockedOut> {
  const { id: given, credentials } = isObject(identity) ? identity : { id: identity, credentials: undefined };
  const id = Number.isSafeInteger(given) ? String(given) : given;
  if (typeof id !== 'string' || !/^\P{Cc}+$/u.test(id) || id.trim() !== id) {
    throw optionError(
      'identify() must give a user id, { id, credentials }, or nothing. An id has no outer spaces.',
    );
  }
  const { record, subject, fault } = await mining.get(id, types);
  if (fault) throw badCredentials();
  if (record && !isActive(record, date)) {
    return { id: record.id, lockedOut: record.status === 'active' ? 'expired' : record.status };
  }
  if (credentials === undefined) return subject ?? stranger(id);
  return statedSubject(mining, record?.id ?? id, credentials, types);
}
