import { compileTest, type Truth } from '../../policy/conditions/compile';
import {
  COMPARISONS,
  type Comparison,
  type Expression,
  type Name,
  type Test,
} from '../../policy/conditions/syntax';
import type { Policy } from '../../policy/policies';
import type { Property } from '../../policy/properties';
import {
  isSelectable,
  Variables,
  type Situation,
  type Terms,
  type Variable,
  type Viewpoint,
} from './variables';

// Looks for values under which conditions come out as wanted, trying each test with the code that
// decides requests. A warning needs either a proof that there are none, or an example.

/** The least and the most that a truth can still be: false 0, unknown 1, true 2. */
type Span = readonly [number, number];

export interface Goal extends Viewpoint {
  /** Absent: true. */
  readonly expression: Expression | undefined;
  readonly wanted: Span;
}

/** What a condition sees from each viewpoint, in the example that was found. */
export type Example = (viewpoint: Viewpoint) => Situation;

type Unknown = { readonly domain: () => readonly unknown[] | undefined };
/** A formula's span, and while that is open, an unknown that would narrow it. */
type Formula = () => { readonly span: Span; readonly next?: Unknown };

const MOST_STEPS = 20_000;
const SIGNS: Readonly<Record<Comparison, readonly number[]>> = {
  ...{ '=': [0], '!=': [-1, 1] },
  ...{ '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] },
};

/** An allow needs true; a deny fires on unknown as well. */
export function applies({ effect, condition }: Policy, viewpoint: Viewpoint): Goal {
  return { ...viewpoint, expression: condition?.expression, wanted: [effect === 'allow' ? 2 : 1, 2] };
}

export function fails({ effect, condition }: Policy, viewpoint: Viewpoint): Goal {
  return { ...viewpoint, expression: condition?.expression, wanted: [0, effect === 'allow' ? 1 : 0] };
}

function known(truth: Truth): ReturnType<Formula> {
  const level = truth === undefined ? 1 : truth ? 2 : 0;
  return { span: [level, level] };
}

class Search {
  readonly variables: Variables;
  readonly #unknowns = new Map<string, Unknown>();
  readonly #chosen = new Map<Unknown, unknown>();
  readonly #goals: { readonly formula: Formula; readonly wanted: Span }[] = [];
  #steps = 0;
  /** Whether some values were left untried. */
  cutShort = false;

  constructor(terms: Terms, goals: readonly Goal[]) {
    this.variables = new Variables(terms);
    for (const goal of goals) {
      const formula = goal.expression ? this.#formula(goal.expression, goal) : () => known(true);
      this.#goals.push({ formula, wanted: goal.wanted });
    }
  }

  #unknown(key: string, domainOf: Unknown['domain']): Unknown {
    // Worked out on first use, when every goal has given its literals.
    let domain: ReturnType<Unknown['domain']>;
    const unknown = this.#unknowns.get(key) ?? { domain: () => (domain ??= domainOf()) };
    this.#unknowns.set(key, unknown);
    return unknown;
  }

  #unknownOf(variable: Variable): Unknown {
    return this.#unknown(variable.key, () => this.variables.domainOf(variable));
  }

  /** One that was never chosen makes no difference, so any of its values will do. */
  readonly valueOf = (variable: Variable): unknown => {
    const unknown = this.#unknownOf(variable);
    return this.#chosen.has(unknown) ? this.#chosen.get(unknown) : unknown.domain()?.[0];
  };

  #leaf(unknowns: readonly Unknown[], truth: () => Truth): Formula {
    return () => {
      const next = unknowns.find((unknown) => !this.#chosen.has(unknown));
      return next ? { span: [0, 2], next } : known(truth());
    };
  }

  /** No list of values is sure to cover two compared variables, so a proof lets them relate in any way. */
  #anyRelation(test: Test, left: Variable, right: Variable): Formula {
    const sure = [left, right].every(
      ({ of, property }) => of === 'date' || (of === 'subject' && !property?.optional),
    );
    const unsure = sure ? [] : [undefined];
    const op = COMPARISONS.find((one) => one === test.op);
    if (!op) {
      const truth = this.#unknown(`${left.key}\n${test.op}\n${right.key}`, () => [true, false, ...unsure]);
      return this.#leaf([truth], () => this.#chosen.get(truth) as Truth);
    }
    // A month or a year may touch the other value at one end, which leaves two orders open.
    const spanning = [left, right].some((one) => isSelectable(one) && one.property?.kind === 'date');
    const orders = [
      SIGNS['<'],
      SIGNS['='],
      SIGNS['>'],
      ...(spanning ? [SIGNS['<='], SIGNS['>=']] : []),
      ...unsure,
    ];
    const order = this.#unknown([left.key, right.key].sort().join('\n'), () => orders);
    return this.#leaf([order], () => {
      const signs = (this.#chosen.get(order) ?? []) as readonly number[];
      const [truth, ...others] = new Set(
        signs.map((sign) => SIGNS[op].includes(left.key < right.key ? sign : -sign)),
      );
      return others.length > 0 ? undefined : truth;
    });
  }

  #test(test: Test, viewpoint: Viewpoint): Formula {
    const read = this.variables.readBy(test, viewpoint);
    const [left, right] = read;
    if (left && right) {
      if (!this.variables.terms.today) return this.#anyRelation(test, left, right);
      this.variables.share(left, right);
    }
    const evaluate = compileTest(test);
    return this.#leaf(
      read.map((variable) => this.#unknownOf(variable)),
      () => {
        const { facts, credential } = this.variables.situation(viewpoint.actor, read, this.valueOf);
        return evaluate(facts, credential);
      },
    );
  }

  #formula(expression: Expression, viewpoint: Viewpoint): Formula {
    if (expression.op === 'not') {
      const inner = this.#formula(expression.operand, viewpoint);
      return () => {
        const { span, next } = inner();
        return { span: [2 - span[1], 2 - span[0]], next };
      };
    }
    if (!('operands' in expression)) return this.#test(expression, viewpoint);
    const operands = expression.operands.map((operand) => this.#formula(operand, viewpoint));
    const pick = expression.op === 'and' ? Math.min : Math.max;
    return () =>
      operands
        .map((operand) => operand())
        .reduce((a, b) => {
          const span = [pick(a.span[0], b.span[0]), pick(a.span[1], b.span[1])] as const;
          return { span, next: span[0] === span[1] ? undefined : (a.next ?? b.next) };
        });
  }

  /** Asks that two versions of a document hold different values of a property. */
  differ(property: Property, viewpoints: readonly Viewpoint[]): void {
    const both = viewpoints.map((one) => this.variables.get({ of: 'document', text: '', property }, one));
    const text = (variable: Variable): string => {
      const value = this.valueOf(variable);
      return JSON.stringify(value instanceof Set ? [...value].sort() : [value]).toLowerCase();
    };
    const unknowns = both.map((variable) => this.#unknownOf(variable));
    this.#goals.push({
      formula: this.#leaf(unknowns, () => new Set(both.map(text)).size > 1),
      wanted: [2, 2],
    });
  }

  solve(): boolean {
    let open: Unknown | undefined;
    for (const { formula, wanted } of this.#goals) {
      const { span, next } = formula();
      if (span[1] < wanted[0] || span[0] > wanted[1]) return false;
      if (span[0] < wanted[0] || span[1] > wanted[1]) open ??= next;
    }
    if (!open) return true;
    const domain = open.domain();
    for (const value of domain ?? []) {
      if (++this.#steps > MOST_STEPS) break;
      this.#chosen.set(open, value);
      if (this.solve()) return true;
    }
    if (!domain || this.#steps > MOST_STEPS) this.cutShort = true;
    this.#chosen.delete(open);
    return false;
  }
}

/** True only if it is proved that no values meet all the goals. */
export function isImpossible(types: Terms['types'], goals: readonly Goal[]): boolean {
  const search = new Search({ types }, goals);
  return !search.solve() && !search.cutShort;
}

/** As `searchExample`, for a caller to whom none is none. */
export function findExample(...asked: Parameters<typeof searchExample>): Example | undefined {
  const example = searchExample(...asked);
  return example === 'too many' ? undefined : example;
}

/** Values that could really come about, and that meet all the goals. Finding none proves nothing. */
export function searchExample(
  terms: Required<Terms>,
  goals: readonly Goal[],
  differing?: { readonly property: Property; readonly between: readonly Viewpoint[] },
): Example | 'too many' | undefined {
  const search = new Search(terms, goals);
  if (differing) search.differ(differing.property, differing.between);
  if (!search.solve()) return search.cutShort ? 'too many' : undefined;
  const { variables, valueOf } = search;
  const ofDocument = new Set(
    [...variables.all.values()].filter(({ of }) => of === 'document').map((one) => one.property),
  );
  return (viewpoint) => {
    const properties = (of: 'subject' | 'document', all: Iterable<Property | undefined>): Name[] =>
      [...all].flatMap((property) => (property ? { of, text: '', property } : []));
    const names = [
      ...(['id', 'date', 'ip'] as const).map((of) => ({ of, text: '' })),
      ...properties('subject', viewpoint.actor.type.properties.values()),
      ...properties('document', ofDocument),
      'types' as const,
    ];
    return variables.situation(
      viewpoint.actor,
      names.map((name) => variables.get(name, viewpoint)),
      valueOf,
    );
  };
}
