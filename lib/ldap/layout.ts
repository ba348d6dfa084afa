import { randomBytes } from 'node:crypto';
import { quote } from '../common/errors';
import type { Connection } from './connection';
import { childDn } from './entries';
import { RESULT, ServerFailure, succeeds } from './failures';

/**
 * `extended` is layout 1 with words that its first release lacks. To that release they would be a faulty
 * edit, after which it serves its last warehouse for any length of time. An unknown layout stops it.
 */
export const LAYOUTS = { plain: '1', extended: '101' } as const;
const BRANCHES = ['generations', 'people', 'counts'] as const;

/** What `cn=current` says: which generation is in force, and what it must hold. */
export interface Pointer {
  readonly layout: string;
  readonly generation: string;
  readonly digest: string;
  readonly revision: string;
}

export const pointerDn = (base: string): string => childDn('current', base);
export const branchDn = (branch: (typeof BRANCHES)[number], base: string): string => `ou=${branch},${base}`;

/** A name that nobody else will choose. It begins with the time, or with more than `after` does. */
export function newName(after = '0'): string {
  return `${Math.max(Date.now(), serialOf(after) + 1)}-${randomBytes(4).toString('hex')}`;
}

export function serialOf(name: string): number {
  return parseInt(name) || 0;
}

/** Nothing before the first push. A layout that this release does not know is refused by name. */
export async function readPointer(connection: Connection, base: string): Promise<Pointer | undefined> {
  const entry = await connection.entry(pointerDn(base));
  if (!entry) return undefined;
  const field = (name: string): string => entry.one(name) ?? '';
  if (!Object.values<string>(LAYOUTS).includes(field('cbacLayout'))) {
    throw new ServerFailure(
      `the layout version ${quote(field('cbacLayout'))} is not supported. Upgrade xml-cbac to use this warehouse.`,
    );
  }
  return {
    layout: field('cbacLayout'),
    generation: field('cbacGeneration'),
    digest: field('cbacDigest'),
    revision: field('cbacRevision'),
  };
}

export async function requirePointer(connection: Connection, base: string): Promise<Pointer> {
  const pointer = await readPointer(connection, base);
  if (pointer) return pointer;
  throw new ServerFailure('it has no warehouse there that the account may read. Run "xml-cbac ldap push".');
}

/** Adds the branches that are missing, and the base too if it is a plain `ou`. */
export async function makeBranches(connection: Connection, base: string): Promise<void> {
  for (const dn of [base, ...BRANCHES.map((branch) => branchDn(branch, base))]) {
    if (await connection.entry(dn)) continue;
    const ou = /^ou=([^,+\\]+),/i.exec(dn)?.[1];
    if (!ou)
      throw new ServerFailure('there is no such entry. Add it, or give a "base" that begins with "ou=".');
    await succeeds(connection.add(dn, { objectClass: 'organizationalUnit', ou }), RESULT.alreadyExists);
  }
}
