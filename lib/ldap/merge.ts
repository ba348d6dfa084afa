import { hasCode } from '../common/errors';
import { readUserRecord } from '../warehouse/formats/credentials';
import type { ParseTree } from '../warehouse/formats/tree';
import type { UserRecord } from '../warehouse/store';
import { sourceOf } from './generation';
import { valuesOf, type Person } from './person';

const FIELDS = ['password', 'status', 'expires', 'credentials'] as const;
export type Field = (typeof FIELDS)[number];

/** The same for values that mean the same. */
function textOf(record: UserRecord, field: Field): string | undefined {
  if (field !== 'credentials') return record[field];
  return JSON.stringify(record.claims.map((claim) => [claim.type, valuesOf(claim).sort()]));
}

export function differences(a: UserRecord, b: UserRecord): Field[] {
  return FIELDS.filter((field) => textOf(a, field) !== textOf(b, field));
}

/** The person's file as it was last pushed, and what it said. */
export async function lastPushed(
  { entry, dn }: Person,
  parse: ParseTree,
): Promise<{ bytes: Buffer; record: UserRecord } | undefined> {
  const bytes = sourceOf(entry);
  try {
    return bytes && { bytes, record: readUserRecord(await parse(bytes), entry?.one('cbacId') ?? '', dn) };
  } catch (error) {
    if (hasCode(error, 'ERR_CBAC_WAREHOUSE', 'ERR_CBAC_CREDENTIALS')) return undefined;
    throw error;
  }
}

/**
 * Joins a file and the directory's record field by field: whichever has changed since the last push
 * wins. Where both have, or nothing was pushed, a difference is a conflict.
 */
export function merge(
  file: UserRecord,
  stored: UserRecord,
  pushed: UserRecord | undefined,
): { record: UserRecord; taken: Field[]; kept: Field[]; conflicts: Field[] } {
  const different = differences(file, stored);
  const asPushed = (record: UserRecord): Field[] =>
    different.filter((field) => pushed && textOf(record, field) === textOf(pushed, field));
  const [taken, kept] = [asPushed(stored), asPushed(file)];
  const from = (field: Field): UserRecord => (taken.includes(field) ? file : stored);
  const record = {
    id: stored.id,
    password: from('password').password,
    status: from('status').status,
    expires: from('expires').expires,
    claims: from('credentials').claims,
  };
  const conflicts = different.filter((field) => !taken.includes(field) && !kept.includes(field));
  return { record, taken, kept, conflicts };
}
