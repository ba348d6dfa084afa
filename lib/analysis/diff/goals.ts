import { compileCondition, type Condition } from '../../policy/conditions/compile';
import type { CredentialType } from '../../policy/credential-types';
import type { Mode, Policy } from '../../policy/policies';
import { applies, fails, type Goal } from '../check/search';
import type { Actor, Viewpoint } from '../check/variables';
import { both, otherThan, type Both, type Comparison, type Side } from './comparison';
import type { Layer, Shelf } from './shelves';

/** One way in which a side might give more than the other. */
export interface Lead {
  /** An allow that only the wider side has, or a deny that only the other has. */
  readonly policy: Policy;
  readonly wider: Side;
  /** The mode in which the policy differs. A read matters to a write too. */
  readonly through: Mode;
  readonly mode: Mode;
}

const restatements = new WeakMap<Condition, Map<CredentialType, Condition>>();

/**
 * A search has one set of names, so old conditions are read with the new ones. It throws a `Mistake`
 * where they no longer have a meaning.
 */
function restated(
  { warehouses: [, { types, catalog }] }: Comparison,
  policy: Policy,
  type: CredentialType,
): Policy {
  if (!policy.condition) return policy;
  const known = restatements.get(policy.condition) ?? new Map<CredentialType, Condition>();
  const condition =
    known.get(type) ??
    compileCondition(policy.condition.text, { type, types, documentProperties: catalog.properties });
  restatements.set(policy.condition, known.set(type, condition));
  return { ...policy, condition };
}

/** The policies of some layers that a holder of this type has. */
export function policiesFor(
  { warehouses }: Comparison,
  layers: readonly Layer[],
  type: string,
): Both<Policy[]> {
  return both((side) => {
    const lineage = warehouses[side].types.get(type)?.lineage;
    return layers.flatMap(({ policies }) => policies[side].filter((one) => lineage?.has(one.type.name)));
  });
}

/** States, for the search, what must hold of someone for a lead to make a difference. */
export class Goals {
  readonly viewpoints: Both<Viewpoint>;
  readonly #policies: Both<Policy[]>;

  /** With no shelf, the document is any that the layers lie on. */
  constructor(
    readonly comparison: Comparison,
    readonly actor: Actor,
    layers: readonly Layer[],
    readonly shelf?: Shelf,
  ) {
    const { warehouses } = comparison;
    const all = policiesFor(comparison, layers, actor.type.name);
    this.#policies = both((side) => all[side].filter(({ user }) => user === undefined || user === actor.id));
    this.viewpoints = both((side) => {
      const slotOf = (name: string): number => warehouses[side].catalog.properties.get(name)?.slot ?? -1;
      const names = [...warehouses[1].catalog.properties.keys()];
      const given = names.map((name) => shelf?.values[side]?.exact[slotOf(name)]);
      return { actor, version: shelf ? { given, label: String(side) } : {} };
    });
  }

  #of(side: Side, effect: Policy['effect'], mode: Mode): Policy[] {
    const specificOnly = effect === 'allow' && mode === 'write' && this.shelf?.specificOnly[side];
    return this.#policies[side].filter(
      (one) => one.effect === effect && one.modes.includes(mode) && (one.document ?? !specificOnly),
    );
  }

  #goal(want: typeof applies, side: Side, policy: Policy): Goal {
    return want(
      side === 0 ? restated(this.comparison, policy, this.actor.type) : policy,
      this.viewpoints[side],
    );
  }

  /** None of them applies, of those on whole documents and those with this part. */
  #none(side: Side, effect: Policy['effect'], mode: Mode, part?: Policy['part']): Goal[] {
    const rivals = this.#of(side, effect, mode).filter((one) => !one.part || one.part.text === part?.text);
    return rivals.map((policy) => this.#goal(fails, side, policy));
  }

  /** What the lead needs at the least. With `loosely`, the other side may allow as well. */
  needed({ policy, wider, through }: Lead, loosely = false): Goal[] {
    const [narrower, isAllow] = [otherThan(wider), policy.effect === 'allow'];
    return [
      this.#goal(applies, isAllow ? wider : narrower, policy),
      ...this.#none(wider, 'deny', through, policy.part),
      ...(isAllow && !loosely ? this.#none(narrower, 'allow', through, policy.part) : []),
    ];
  }

  /** That the wider side gives something; nothing if it cannot. */
  permitting({ wider, mode }: Lead): Goal[] | undefined {
    const goals: Goal[] = [];
    // Only a file that is there has to be read before it is written.
    for (const one of new Set<Mode>([mode, this.shelf?.files[0].kind === 'file' ? 'read' : mode])) {
      const allows = this.#of(wider, 'allow', one).map((allow) => this.#goal(applies, wider, allow));
      const operands = allows.flatMap(({ expression }) => expression ?? []);
      if (!allows[0]) return undefined;
      if (operands.length === allows.length) goals.push({ ...allows[0], expression: { op: 'or', operands } });
      goals.push(...this.#none(wider, 'deny', one));
    }
    return goals;
  }
}
