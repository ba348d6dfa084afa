import { hasCode } from '../../common/errors';
import { eachPaced } from '../../common/pace';
import type { Asker } from '../../identity/authenticate';
import { accountOf, isActive } from '../../identity/credential-mining';
import type { Visit } from '../../library/visit';
import { append } from '../../policy/ap-files';
import type { CredentialType, CredentialTypes } from '../../policy/credential-types';
import { ANONYMOUS, stranger } from '../../policy/credentials';
import type { Policy } from '../../policy/policies';
import { valuesOf, type Held, type Property, type Values } from '../../policy/properties';
import type { UserRecord } from '../../warehouse/store';
import { needsNoRecord } from '../askers';
import { both, breathe, mapFew, grouped, SIDES, signatureOf, type Both, type Comparison } from './comparison';
import { ID, textOf, type Distinctions } from './distinctions';
import { isChanged, type Layer, type Shelf } from './shelves';

/** One person, as each warehouse takes them. */
export type Person = Both<Asker>;
/** People whom the policies cannot tell apart. They hold the same types. */
export type Group = readonly [Person, ...Person[]];

const NO_VALUES = valuesOf([]);

export function askerOf(record: UserRecord, types: CredentialTypes, date: string): Asker {
  const { subject } = accountOf(record, types);
  return subject && isActive(record, date) ? subject : { id: record.id, lockedOut: 'inactive' };
}

function typesOf(asker: Asker): CredentialType[] {
  return 'lockedOut' in asker ? [] : asker.credentials.map(({ type }) => type);
}

/** The names of the types that someone holds. */
export function typeNames([before, after]: Person): string[] {
  return [...new Set([...typesOf(before), ...typesOf(after)].map(({ name }) => name))].sort();
}

const shapes = new WeakMap<CredentialType, string>();

/** All that a type means to a decision. */
export function shapeOf(type: CredentialType): string {
  const shape = shapes.get(type) ?? JSON.stringify([[...type.lineage], [...type.properties.values()]]);
  shapes.set(type, shape);
  return shape;
}

/** Whether the credential types differ at all. */
export function typesDiffer({ warehouses }: Comparison): boolean {
  const [before, after] = both((side) => [...warehouses[side].types.values()].map(shapeOf).sort().join());
  return before !== after;
}

/** Whether the two warehouses may take this person differently under the same policies. */
export function isRetyped(person: Person): boolean {
  const [before, after] = both((side) => typesOf(person[side]).map(shapeOf).join());
  return before !== after;
}

/** Straight from the store: a server's cache is for those who are logged in. Faulty records are left out. */
async function readRecords(comparison: Comparison, ids: readonly string[]): Promise<UserRecord[]> {
  const { users } = comparison.core;
  if (users.all) return users.all();
  const counter = comparison.progress('Reading people', ids.length);
  const read = (id: string): Promise<UserRecord | undefined> =>
    users
      .find(id)
      .finally(counter.step)
      .catch((error: unknown) => {
        if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return undefined;
        throw error;
      });
  return (await mapFew(comparison, ids, read).finally(counter.done)).filter((one) => one !== undefined);
}

/** Anonymous, and everyone whom `access` would list under either warehouse. */
export async function readPeople(comparison: Comparison): Promise<Person[]> {
  const { core, warehouses, date } = comparison;
  const recorded = await core.users.ids();
  const people: Person[] = [[ANONYMOUS, ANONYMOUS]];
  await eachPaced(await readRecords(comparison, recorded), (record) =>
    people.push(both((side) => askerOf(record, warehouses[side].types, date))),
  );
  const known = new Set(recorded.map((id) => id.toLowerCase()));
  const named = new Set(warehouses.flatMap(({ policies }) => policies.flatMap(({ user }) => user ?? [])));
  for (const id of named) {
    if (!known.has(id.toLowerCase()) && needsNoRecord(core, id)) people.push(both(() => stranger(id)));
  }
  return people;
}

/** False if a policy's type or condition rules this asker out. With no values, it is on any document. */
export function mayApply(
  { type, condition, effect }: Policy,
  subject: Asker,
  { date, ip }: Pick<Visit, 'date' | 'ip'>,
  values?: Values,
): boolean {
  if ('lockedOut' in subject) return false;
  return subject.credentials.some((credential) => {
    if (!credential.type.lineage.has(type.name)) return false;
    if (!condition || (!values && condition.documentSlots.length > 0)) return true;
    return (
      condition.evaluate({ subject, document: values ?? NO_VALUES, date, ip }, credential) ??
      effect === 'deny'
    );
  });
}

type Describe = (name: string, property: Pick<Property, 'kind'>, held: Held) => string;

function keyOf(person: Person, describe: Describe): string {
  const sides = person.map((asker) => {
    if ('lockedOut' in asker) return [];
    return asker.credentials.map(({ type, exact }) => [
      type.name,
      ...Array.from(type.properties.values(), (one) => describe(`subject.${one.name}`, one, exact[one.slot])),
    ]);
  });
  const { id } = person[1];
  return JSON.stringify([id === undefined, describe(ID, { kind: 'string' }, id), sides]);
}

/** Sorts people into groups, as finely as the policies on one document call for. */
export class Crowd {
  readonly #partitions = new Map<string, Promise<Group[]>>();
  readonly #concerns = new Map<readonly Group[], Map<string, readonly Group[]>>();
  readonly #retyping: boolean;

  /** `distinctions` covers all the policies that will be asked about. */
  constructor(
    readonly comparison: Comparison,
    readonly people: readonly Person[],
    readonly distinctions: Distinctions,
  ) {
    this.#retyping = typesDiffer(comparison);
  }

  async #partition(exact: readonly string[]): Promise<Group[]> {
    const describe: Describe = (name, property, held) =>
      exact.includes(name) ? textOf(held) : this.distinctions.classOf(name, property, held);
    const groups = new Map<string, Person[]>();
    for (const person of this.people) {
      append(groups, keyOf(person, describe), person);
      await breathe(this.comparison);
    }
    return [...groups.values()] as unknown as Group[];
  }

  /** Those of a partition to whom a layer's changes may apply: one list for all layers with the same changes. */
  #concerned(groups: readonly Group[], { changed }: Layer): readonly Group[] {
    const known = this.#concerns.get(groups) ?? new Map<string, readonly Group[]>();
    const key = changed.map((policies) => policies.map(signatureOf).join()).join('|');
    const concerned =
      known.get(key) ??
      groups.filter(([person]) =>
        SIDES.some((side) => changed[side].some((policy) => mayApply(policy, person[side], this.comparison))),
      );
    this.#concerns.set(groups, known.set(key, concerned));
    return concerned;
  }

  /** The groups whose answers may differ on a shelf. Whoever a policy there names is a group alone. */
  async groupsFor({ layers, refiled }: Shelf): Promise<readonly Group[]> {
    const exact = layers.flatMap(({ reads }) => [...reads.exact]);
    const names = [...new Set(exact)].filter((name) => name.startsWith('subject.')).sort();
    const partition = this.#partitions.get(names.join()) ?? this.#partition(names);
    this.#partitions.set(names.join(), partition);
    const all = await partition;
    const [changed, ...more] = layers.filter(isChanged);
    const groups =
      changed && more.length === 0 && !refiled && !this.#retyping ? this.#concerned(all, changed) : all;
    const named = new Set(layers.flatMap(({ users }) => users));
    if (named.size === 0) return groups;
    const nameOf = ([{ id = '' }]: Person): string => (named.has(id) ? id : '');
    return groups.flatMap((group) => (group.some(nameOf) ? [...grouped(group, nameOf).values()] : [group]));
  }
}
