import { Mistake, Refusal } from '../common/errors';
import { checkOptions, is, oneOf, optionError, required, type Rule } from '../common/option-checks';
import { claimsOf } from '../identity/claims';
import type { Core } from '../library/core';
import { subjectOf, type Claim, type Credential } from '../policy/credentials';
import { ANYONE } from '../policy/credential-types';
import { parseScalar } from '../policy/properties';
import { checkUserId } from '../warehouse/formats/credentials';
import { STATUSES } from '../warehouse/store';
import { addPerson, blindToPasswords, editable, removePerson, updatePerson } from './edits';
import type { RecordChanges } from './edits';
import { checkPassword, hashInTurn } from './passwords';
import { findMember, memberOf, NoSuchUser, showMembers, type Member, type Terms } from './records';
import type { NewPerson, People, Person, PersonChanges } from './types';

type Parts = Pick<Core, 'users' | 'mining' | 'warehouse' | 'clock' | 'closed'>;
type Properties = Person['credentials'][number]['properties'];

const isString = (value: unknown): value is string => typeof value === 'string';
const isMoment = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === '[object Date]' && !Number.isNaN(Number(value));

const CHANGES: Record<keyof PersonChanges, Rule> = {
  password: { expected: 'a string or null', test: (value) => value === null || isString(value) },
  credentials: is.list,
  status: oneOf(...STATUSES),
  expires: {
    expected: 'a day such as "2030-09-30", a Date or null',
    test: (value) => value === null || isString(value) || isMoment(value),
  },
};
const NEW: Record<keyof NewPerson, Rule> = {
  id: required({ expected: 'a string', test: isString }),
  ...CHANGES,
};

function asId(id: unknown): string {
  if (isString(id)) return id;
  throw optionError('a user id must be a string.');
}

/** As its type reads them or, in a faulty record, as they are written. */
function propertiesOf(claim: Claim, checked: Credential | undefined): Properties {
  const properties: [string, Properties[string]][] = [];
  for (const [name, texts] of claim.properties) {
    const held = checked?.exact[checked.type.properties.get(name)?.slot ?? -1];
    const values = checked ? (held ?? []) : texts.length === 1 ? (texts[0] as string) : texts;
    const value = typeof values === 'object' ? [...values] : values;
    if (!Array.isArray(value) || value.length > 0) properties.push([name, value]);
  }
  return Object.fromEntries(properties);
}

function personOf({ id, standing, record, subject, fault }: Member): Person {
  return {
    id,
    status: standing,
    expires: record?.expires ?? null,
    hasPassword: record?.password !== undefined,
    credentials: (record?.claims ?? []).map((claim, at) => ({
      type: claim.type,
      properties: propertiesOf(claim, subject?.credentials[at]),
    })),
    faults: (fault?.faults ?? []).map((one) => ({ ...one })),
  };
}

function invalid(mistakes: readonly Mistake[]): Refusal {
  const sentences = mistakes.map(({ message, hint }) => `${message}. ${hint}`);
  return new Refusal('invalid', sentences.join(' '), { faults: sentences.map((message) => ({ message })) });
}

function checked<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Mistake ? invalid([error]) : error;
  }
}

async function checkedClaims({ warehouse }: Parts, credentials: unknown): Promise<Claim[]> {
  const claims = checked(() => claimsOf(credentials));
  const subject = subjectOf((await warehouse.current()).types, '', claims);
  if (Array.isArray(subject)) throw invalid(subject);
  const tidy = (texts: readonly string[]): string[] => [
    ...new Set(texts.map((text) => text.trim().normalize('NFC')).filter(Boolean)),
  ];
  // Everyone holds "anyone" already.
  return claims
    .filter(({ type }) => type !== ANYONE.name)
    .map(({ type, properties }) => {
      const tidied = [...properties].map(([name, texts]) => [name, tidy(texts)] as const);
      return { type, properties: new Map(tidied.filter(([, texts]) => texts.length > 0)) };
    });
}

/** Checks all before the costly hash. What is not to change is left out, since `undefined` would clear it. */
async function recordChanges(parts: Parts, changes: PersonChanges): Promise<RecordChanges> {
  const { password, credentials, status, expires } = changes;
  editable(parts.users);
  if (isString(password)) checked(() => checkPassword(password));
  const dayOf = (given: string | Date): string =>
    isString(given) ? String(checked(() => parseScalar('expires', 'date', given))) : parts.clock.dayOf(given);
  return {
    ...(status && { status }),
    ...(expires !== undefined && { expires: expires === null ? undefined : dayOf(expires) }),
    ...(credentials && { claims: await checkedClaims(parts, credentials) }),
    ...(password !== undefined && { password: password === null ? undefined : await hashInTurn(password) }),
  };
}

/** `cbac.people`. `answered` runs each call, and makes its refusal public. */
export function peopleOf(parts: Parts, answered: <T>(work: () => Promise<T>) => Promise<T>): People {
  const { users, warehouse, clock } = parts;
  async function termsNow(): Promise<Terms> {
    if (parts.closed) throw new Refusal('unavailable', 'The library is closed.');
    const inForce = await warehouse.current().catch(() => warehouse.last);
    return { types: inForce?.types, today: clock.today() };
  }
  const call = <T>(work: (terms: Terms) => Promise<T>): Promise<T> =>
    answered(async () => work(await termsNow()));
  return {
    get: (id) =>
      call(async (terms) => {
        const member = await findMember(users, asId(id), terms);
        return member && personOf(member);
      }),
    list: () => call(async (terms) => showMembers(users, await users.ids(), terms, personOf)),
    add: (person) =>
      call(async (terms) => {
        checkOptions('people.add()', person, NEW);
        const id = checked(() => checkUserId(person.id));
        const record = { id, status: 'active', claims: [], ...(await recordChanges(parts, person)) } as const;
        await addPerson(parts, record);
        return personOf(memberOf(record, terms));
      }),
    update: (id, changes) =>
      call(async (terms) => {
        checkOptions('people.update()', changes, CHANGES);
        const changed = await recordChanges(parts, changes);
        const register = 'password' in changed ? blindToPasswords(parts) : parts;
        return personOf(memberOf(await updatePerson(register, asId(id), () => changed), terms));
      }),
    remove: (id) =>
      call(async () => {
        if (!(await removePerson(parts, asId(id)))) throw new NoSuchUser(id);
      }),
  };
}
