import { parseRange, type Address, type Range } from '../../policy/addresses';
import type { Facts } from '../../policy/conditions/compile';
import { namesOf, type Name, type Test } from '../../policy/conditions/syntax';
import { ANYONE, type CredentialType } from '../../policy/credential-types';
import type { Credential } from '../../policy/credentials';
import { valuesOf, type Held, type Property, type Scalar } from '../../policy/properties';
import { addressesFor, scalarsFor, setsFor, spansAround, subsetsOf, unlike } from './domains';

/** Someone imagined. Actors with different labels have their values chosen apart. */
export interface Actor {
  readonly label: string;
  /** Of the credential that conditions are tried on. */
  readonly type: CredentialType;
  /** `null`: anonymous. Absent: any id. */
  readonly id?: string | null;
  /** They hold no other credential. */
  readonly alone?: boolean;
}

/** A document imagined. */
export interface Version {
  /** By slot. `null` leaves a value to be chosen. */
  readonly given?: readonly Held[];
  /** Versions with different labels share no value. */
  readonly label?: string;
  /** Other versions share their values, except that this one is chosen apart for each label. */
  readonly apart?: { readonly slot: number; readonly label: string };
}

export interface Viewpoint {
  readonly actor: Actor;
  readonly version: Version;
}

export interface Variable {
  readonly key: string;
  readonly of: Name['of'] | 'types';
  readonly property?: Property;
  /** Given where there is nothing to choose. */
  readonly fixed?: { readonly value: Held };
  /** What it is compared with. For `types`, the names of types. */
  readonly literals: Set<Scalar>;
  readonly ranges: Range[];
  readonly actor: Actor;
}

export interface Situation {
  readonly facts: Facts;
  readonly credential: Credential;
}

export interface Terms {
  readonly types: ReadonlyMap<string, CredentialType>;
  /** Given when only what can really come about is wanted: known values, and no day before this. */
  readonly today?: string;
}

export function isSelectable({ property }: Variable): boolean {
  return property !== undefined && 'selectable' in property && property.selectable === true;
}

function keyOf(name: Name | 'types', { actor, version }: Viewpoint): string {
  if (name === 'types') return `types ${actor.label}`;
  if (!('property' in name)) return name.of === 'id' ? `id ${actor.label}` : name.of;
  const { slot } = name.property;
  if (name.of === 'subject') return `subject ${actor.label} ${slot}`;
  return `document ${slot} ${version.apart?.slot === slot ? version.apart.label : (version.label ?? '')}`;
}

function fixedValue(name: Name | 'types', { actor, version }: Viewpoint): Variable['fixed'] {
  if (name === 'types') return undefined;
  if (name.of === 'id' && actor.id !== undefined) return { value: actor.id ?? undefined };
  const value = name.of === 'document' && version.given ? version.given[name.property.slot] : null;
  return value === null ? undefined : { value };
}

/** The unknowns of one search. */
export class Variables {
  readonly all = new Map<string, Variable>();

  constructor(readonly terms: Terms) {}

  get(name: Name | 'types', viewpoint: Viewpoint): Variable {
    const key = keyOf(name, viewpoint);
    const variable = this.all.get(key) ?? {
      key,
      of: name === 'types' ? name : name.of,
      property: name !== 'types' && 'property' in name ? name.property : undefined,
      fixed: fixedValue(name, viewpoint),
      literals: new Set(),
      ranges: [],
      actor: viewpoint.actor,
    };
    this.all.set(key, variable);
    return variable;
  }

  /** The variables that a test reads, each once. They note the literals that it compares them with. */
  readBy(test: Test, viewpoint: Viewpoint): Variable[] {
    if (test.op === 'is') {
      const types = this.get('types', viewpoint);
      types.literals.add(test.type);
      return [types];
    }
    const read = [...new Set(namesOf(test).map((name) => this.get(name, viewpoint)))];
    const literals = ('left' in test ? [test.left, test.right] : []).flatMap((side) =>
      side.of === 'literal' ? [side.value] : side.of === 'list' ? side.values : [],
    );
    for (const variable of read) {
      for (const literal of literals) variable.literals.add(literal);
      if (test.op === 'within') variable.ranges.push(...test.ranges);
    }
    return read;
  }

  /** Lets each of two compared variables take the other's values. */
  share(first: Variable, second: Variable): void {
    const offered = ({ of, fixed, literals, property }: Variable): Scalar[] => {
      const value = fixed?.value ?? [];
      if (fixed) return typeof value === 'object' ? [...value] : [value];
      const today = of === 'date' && this.terms.today ? [this.terms.today] : [];
      return [...literals, ...(property?.values ?? []), ...today];
    };
    const [ofFirst, ofSecond] = [offered(first), offered(second)];
    if (first.of !== 'ip') for (const value of ofSecond) first.literals.add(value);
    if (second.of !== 'ip') for (const value of ofFirst) second.literals.add(value);
  }

  /** Nothing if the values are too many to try. */
  domainOf(variable: Variable): readonly unknown[] | undefined {
    const { of, property, fixed, actor, ranges } = variable;
    const { today } = this.terms;
    const literals = [...variable.literals];
    if (fixed) return [fixed.value];
    if (of === 'types') return subsetsOf(actor.alone ? [] : literals);
    if (of === 'id') {
      const anonymous = actor.type === ANYONE && !today ? [undefined] : [];
      return [unlike(literals, 'other'), ...literals, ...anonymous];
    }
    if (of === 'ip') {
      const addresses = addressesFor([...ranges, ...literals.map((text) => parseRange(String(text)))]);
      return today ? addresses : [...addresses, undefined];
    }
    if (!property) return scalarsFor({ kind: 'date', min: today }, today ? [today, ...literals] : literals);
    // A value that is selected from the content may not fit, and is then unknown.
    const unknown = isSelectable(variable) && !today ? [null] : [];
    const spanning = unknown.length > 0 && property.kind === 'date';
    if (property.many) {
      const sets = spanning ? undefined : setsFor(property, literals);
      return sets && [...sets, ...unknown];
    }
    const held = scalarsFor(property, literals);
    return [
      ...held,
      ...(spanning ? spansAround(held) : []),
      ...(property.optional ? [undefined] : []),
      ...unknown,
    ];
  }

  /** What a condition would see, were these variables of one viewpoint to have these values. */
  situation(
    { type }: Actor,
    variables: Iterable<Variable>,
    valueOf: (variable: Variable) => unknown,
  ): Situation {
    const held = { subject: [] as Held[], document: [] as Held[] };
    const rest: Partial<Record<Variable['of'], unknown>> = {};
    for (const variable of variables) {
      const { of, property } = variable;
      if (property) held[of === 'subject' ? of : 'document'][property.slot] = valueOf(variable) as Held;
      else rest[of] = valueOf(variable);
    }
    const credential = { ...valuesOf(held.subject), type };
    const others = ((rest.types ?? []) as string[]).map((name) => ({
      ...valuesOf([]),
      type: this.terms.types.get(name) ?? ANYONE,
    }));
    const subject = { id: rest.id as string | undefined, credentials: [credential, ...others] };
    const [date, ip] = [rest.date as string, rest.ip as Address | undefined];
    return { credential, facts: { subject, document: valuesOf(held.document), date, ip } };
  }
}
