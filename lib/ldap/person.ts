import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { quote } from '../common/errors';
import type { Claim } from '../policy/credentials';
import { faultyCredentials, readUserRecord } from '../warehouse/formats/credentials';
import type { UserRecord } from '../warehouse/store';
import { mapFew } from './batches';
import { orNone, type Connection, type Step } from './connection';
import { byPosition, childDn, readValues, writeValues, Entry, type Fields } from './entries';
import { RESULT, ServerFailure, succeeds } from './failures';
import type { Original } from './generation';
import { branchDn, newName } from './layout';

// A person is one entry, with an entry below it for each credential. New credentials are added beside
// the old, and one change of the person's cbacHolds puts them in force together. An entry must exist
// before those below it, so it is vacant while a person is being added or removed.

/** What the directory holds under one id. */
export interface Person {
  readonly dn: string;
  readonly cn: string;
  readonly entry: Entry | undefined;
  /** By cn, in force or not. */
  readonly below: ReadonlyMap<string, Entry>;
}

const ATTRIBUTES = { id: 'cbacId', password: 'cbacPassword', status: 'cbacStatus', expires: 'cbacExpires' };
const COMPARED = [...Object.values(ATTRIBUTES), 'cbacHolds', 'cbacVacant', 'cbacRevision'];
const LOST_RACE = [
  RESULT.noSuchAttribute,
  RESULT.noSuchObject,
  RESULT.valueExists,
  RESULT.constraintViolation,
];
const OWN_NAME = /^\d+-\d+-[\da-f]{8}$/;
const PAUSES_MS = [0, 10, 50, 200];

export const isPresent = ({ entry }: Person): boolean =>
  entry !== undefined && entry.one('cbacVacant') !== 'TRUE';
const heldBy = ({ entry }: Person): string[] => entry?.all('cbacHolds').sort(byPosition) ?? [];

export function isWhole(person: Person): boolean {
  return person.entry ? heldBy(person).every((cn) => person.below.has(cn)) : person.below.size === 0;
}

export function valuesOf({ properties }: Claim): string[] {
  return writeValues([...properties].flatMap(([name, texts]) => texts.map((text) => [name, text] as const)));
}

/** As it is, whole or not. The id must have been checked. */
export async function lookUp(connection: Connection, base: string, id: string): Promise<Person> {
  const cn = id.toLowerCase();
  const dn = childDn(cn, branchDn('people', base));
  const entries = await orNone(connection.search(dn, { scope: 'sub' }));
  const entry = entries.find((one) => one.all('objectClass').includes('cbacPerson'));
  const below = new Map(entries.filter((one) => one !== entry).map((one) => [one.one('cn') ?? one.dn, one]));
  return { dn, cn, entry, below };
}

/** Waits out an edit under way, or a replica that has only some of the entries. */
export async function lookUpWhole(connection: Connection, base: string, id: string): Promise<Person> {
  for (const pause of PAUSES_MS) {
    if (pause > 0) await sleep(pause);
    const person = await lookUp(connection, base, id);
    if (isWhole(person)) return person;
  }
  throw new ServerFailure(
    `some entries of ${quote(id)} are missing. A replica may still be catching up. If one was deleted by hand, remove the user and add them again.`,
  );
}

/** Checked as a credentials file is. Throws if it is faulty. */
export function recordOf(person: Person): UserRecord | undefined {
  const { dn, cn, entry, below } = person;
  if (!entry || !isPresent(person)) return undefined;
  const [id = '', held] = [entry.one('cbacId'), heldBy(person)];
  const faulty = (message: string, hint: string): Error =>
    faultyCredentials(cn, [{ file: dn, message, hint }]);
  if (id.toLowerCase() !== cn)
    throw faulty(`the cbacId ${quote(id)} is not the entry's name`, `Make it ${quote(cn)}.`);
  if (!entry.one('cbacStatus'))
    throw faulty('there is no cbacStatus', 'Add one, and let the account read it.');
  const stray = [...below.keys()].find((name) => !held.includes(name) && !OWN_NAME.test(name));
  if (stray)
    throw faulty(`the entry ${quote(stray)} below it is not in force`, 'Name it in cbacHolds, or delete it.');

  const attributes = new Map<string, string>();
  for (const [name, field] of Object.entries(ATTRIBUTES)) {
    for (const value of entry.all(field)) attributes.set(name, value.trim());
  }
  const children = held
    .flatMap((name) => below.get(name) ?? [])
    .map((one) => ({
      name: one.one('cbacType') ?? '',
      attributes: new Map(),
      text: '',
      children: readValues(one),
    }));
  return readUserRecord({ name: 'credentials', attributes, text: '', children }, id, dn);
}

/** Changes the person's entry, unless anything in it has changed since it was read, by hand or not. */
function swap(
  connection: Connection,
  { dn, entry }: Person,
  fields: Fields,
  more: readonly Step[],
): Promise<boolean> {
  const next: Fields = { ...fields, cbacRevision: newName(entry?.one('cbacRevision')) };
  const steps = COMPARED.flatMap((name): Step[] => [
    ['delete', name, entry?.all(name)],
    ['add', name, next[name]],
  ]);
  return succeeds(connection.modify(dn, [...steps, ...more]), ...LOST_RACE);
}

async function deleteBelow(connection: Connection, dns: readonly string[]): Promise<void> {
  await mapFew(dns, (dn) => succeeds(connection.delete(dn), RESULT.noSuchObject));
}

/** Whether it was stored: not if `seen` is out of date. `file` is given by a push. */
export async function storePerson(
  connection: Connection,
  seen: Person,
  record: UserRecord,
  file?: Original,
): Promise<boolean> {
  const { dn, cn } = seen;
  let person = seen;
  if (!person.entry) {
    const fields = { cn, cbacVacant: 'TRUE', cbacRevision: newName() };
    const adding = connection.add(dn, { objectClass: 'cbacPerson', ...fields });
    if (!(await succeeds(adding, RESULT.alreadyExists))) return false;
    person = { ...seen, entry: new Entry({ dn, ...fields }) };
  }
  const batch = newName();
  const credentials = record.claims.map((claim, at) => ({
    objectClass: 'cbacCredential',
    cn: `${at + 1}-${batch}`,
    cbacType: claim.type,
    cbacValue: valuesOf(claim),
  }));
  const added = await mapFew(credentials, (one) =>
    succeeds(connection.add(childDn(one.cn, dn), one), RESULT.noSuchObject),
  );
  const { id: cbacId, password: cbacPassword, status: cbacStatus, expires: cbacExpires } = record;
  const cbacHolds = credentials.map((one) => one.cn);
  const source: Step[] = [
    ['replace', 'cbacFileName', file?.path],
    ['replace', 'cbacSource', file && gzipSync(file.bytes)],
  ];
  const fields = { cbacId, cbacPassword, cbacStatus, cbacExpires, cbacHolds };
  const stored =
    !added.includes(false) &&
    (await swap(connection, person, fields, file || !isPresent(person) ? source : []));

  // Whoever added the others that were seen has lost the race by now, or has crashed.
  const spent = stored
    ? [...person.below.values()].map((one) => one.dn)
    : cbacHolds.map((name) => childDn(name, dn));
  await deleteBelow(connection, spent).catch(() => undefined);
  return stored;
}

/** Whether it was removed: not if `seen` is out of date. */
export async function removePerson(connection: Connection, seen: Person): Promise<boolean> {
  if (!(await swap(connection, seen, { cbacVacant: 'TRUE' }, [['replace', 'cbacSource', undefined]])))
    return false;
  await deleteBelow(
    connection,
    [...seen.below.values()].map((one) => one.dn),
  );
  // The entry of someone who came from a file stays, vacant, so that the next push does not bring them back.
  if (!seen.entry?.one('cbacFileName')) {
    await succeeds(connection.delete(seen.dn), RESULT.noSuchObject, RESULT.notAllowedOnNonLeaf);
  }
  return true;
}
