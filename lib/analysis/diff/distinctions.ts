import { namesOf, testsOf, type Name, type Test } from '../../policy/conditions/syntax';
import { firstDay, lastDay } from '../../policy/dates';
import type { Policy } from '../../policy/policies';
import { fold, type Held, type Property, type Scalar } from '../../policy/properties';

export const ID = 'subject.id';

/** The one spelling of a name. */
function keyOf(name: Name): string {
  if ('property' in name) return `${name.of}.${name.property.name}`;
  return name.of === 'id' ? ID : `request.${name.of}`;
}

/** How many of the sorted literals lie below a value, and whether it is one of them. */
function rankOf(sorted: readonly Scalar[], value: Scalar): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as Scalar) < value) low = middle + 1;
    else high = middle;
  }
  return 2 * low + Number(sorted[low] === value);
}

/** What some policies can tell of the values that they read, on one day. */
export class Distinctions {
  /** Each name that is read, with the literals that it is compared with. */
  readonly literals = new Map<string, Set<Scalar>>();
  /** Names whose every value may differ: they stand in a part, or beside another name. */
  readonly exact = new Set<string>();
  readonly #sorted = new Map<string, Scalar[]>();
  readonly #seen = new Set<object>();

  constructor(readonly date: string) {}

  add(policies: Iterable<Policy>): this {
    for (const { condition, part } of policies) {
      if (condition && !this.#seen.has(condition)) {
        this.#seen.add(condition);
        for (const test of testsOf(condition.expression)) this.#note(test);
      }
      for (const piece of part?.branches.flat() ?? []) {
        if (typeof piece === 'object' && 'variable' in piece)
          this.exact.add(piece.variable === 'id' ? ID : `subject.${piece.variable.name}`);
      }
    }
    return this;
  }

  #note(test: Test): void {
    const names = namesOf(test).filter(({ of }) => of !== 'date');
    const literals = ('left' in test ? [test.left, test.right] : []).flatMap((side) => {
      if (side.of === 'date') return [this.date];
      return side.of === 'literal' ? [side.value] : side.of === 'list' ? side.values : [];
    });
    for (const name of names.map(keyOf)) {
      if (names.length > 1) this.exact.add(name);
      const known = this.literals.get(name) ?? new Set();
      this.literals.set(name, known);
      for (const literal of literals) known.add(name === ID ? literal : fold(literal));
    }
  }

  #placeOf(name: string, { kind }: Pick<Property, 'kind'>, value: Scalar): unknown {
    const literals = this.literals.get(name) ?? new Set();
    if (kind === 'string' || kind === 'boolean') {
      const folded = name === ID ? value : fold(value);
      return literals.has(folded) ? [folded] : 0;
    }
    // The two warehouses may give one name different kinds.
    const key = `${typeof value} ${name}`;
    const sorted =
      this.#sorted.get(key) ??
      [...literals].filter((one) => typeof one === typeof value).sort((a, b) => (a < b ? -1 : 1));
    this.#sorted.set(key, sorted);
    const ends = typeof value === 'string' ? [firstDay(value), lastDay(value)] : [value];
    return ends.map((end) => rankOf(sorted, end));
  }

  /** Equal for values that every test against literals takes alike. Call it once all policies are added. */
  classOf(name: string, property: Pick<Property, 'kind'>, held: Held): string {
    if (!this.literals.has(name)) return '';
    return textOf(held, (value) => this.#placeOf(name, property, value));
  }
}

/** Equal for equal values. */
export function textOf(held: Held, map: (value: Scalar) => unknown = (value) => value): string {
  if (held === undefined || held === null) return String(held);
  const values = typeof held === 'object' ? [...held] : [held];
  return `[${[...new Set(values.map((value) => JSON.stringify(map(value))))].sort().join()}]`;
}
