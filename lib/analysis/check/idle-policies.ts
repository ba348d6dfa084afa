import { quote } from '../../common/errors';
import { append } from '../../policy/ap-files';
import { topicSearch, type Catalog, type Topic } from '../../policy/catalog';
import { objectOf, objectsAt, objectsOver, topicsOf } from '../../policy/coverage';
import type { Policy } from '../../policy/policies';
import { setsRules } from '../../policy/rule-files';
import { worksOf } from '../../policy/works';
import { about, type Finding, type Library } from './finding';
import { applies, fails, findExample, isImpossible } from './search';
import type { Situation, Viewpoint } from './variables';

function placeKey(effect: Policy['effect'], object: string, user: string | undefined): string {
  return JSON.stringify([effect, object, user]);
}

/** The policy's object, then each wider one. */
function objectsOf(policy: Policy, catalog: Catalog): string[] {
  const { document, topic } = policy;
  const filing = document && topicSearch(catalog, document.path);
  if (filing) return objectsAt(document.path, filing);
  if (topic) return topic === '*' ? [topic] : objectsOver(topic);
  const [first = [], ...others] = topicsOf(policy, catalog).map(objectsOver);
  return [objectOf(policy), ...first.filter((object) => others.every((list) => list.includes(object)))];
}

/** In a work's view, a deny on a fragment counts only if it is not on the work too, and then takes it whole. */
function differsInWorks(wide: Policy, narrow: Policy, catalog: Catalog): boolean {
  const onFragment = narrow.document ? worksOf(catalog, narrow.document.path).length : catalog.works.size;
  const byContent = wide.part !== undefined || Boolean(wide.condition?.documentSlots.length);
  return narrow.effect === 'deny' && onFragment > 0 && byContent && objectOf(wide) !== objectOf(narrow);
}

/** Whether `wide`, whose object, type and user take in those of `narrow`, bears on all that `narrow` does. */
function spans(wide: Policy, narrow: Policy, catalog: Catalog): boolean {
  const needsSpecific =
    narrow.modes.includes('write') && narrow.document && setsRules(catalog, narrow.document.path);
  return (
    (wide.effect === 'deny' ||
      (narrow.effect === 'allow' && (!needsSpecific || wide.document !== undefined))) &&
    (!wide.part || wide.part.text === narrow.part?.text) &&
    narrow.modes.every((mode) => wide.modes.includes(mode)) &&
    !differsInWorks(wide, narrow, catalog)
  );
}

function appliesIn({ effect, condition }: Policy, { facts, credential }: Situation): boolean {
  const truth = condition ? condition.evaluate(facts, credential) : true;
  return truth ?? effect === 'deny';
}

function viewpointOf({ type, user }: Policy): Viewpoint {
  return { actor: { label: '', type, id: user }, version: {} };
}

class Judge {
  /** Those already reported. Of two policies that cover each other, only one may go. */
  readonly idle = new Set<Policy>();
  readonly #byPlace = new Map<string, Policy[]>();
  readonly #filled: ReadonlySet<Topic>;

  constructor(readonly library: Library) {
    const { policies, catalog } = library.warehouse;
    for (const policy of policies)
      append(this.#byPlace, placeKey(policy.effect, objectOf(policy), policy.user), policy);
    this.#filled = new Set(
      [...catalog.folders.values(), ...catalog.documents.values()].map(({ topic }) => topic),
    );
  }

  #never(policy: Policy): Finding | undefined {
    const { id, effect, topic } = policy;
    const never = `${quote(id)} can never ${effect === 'allow' ? 'hold' : 'fire'}`;
    if (
      typeof topic === 'object' &&
      !topicsOf(policy, this.library.warehouse.catalog).some((one) => this.#filled.has(one))
    ) {
      const message = `${never}: the topic ${quote(topic.name)} has no folder or document`;
      return about(
        policy,
        'never-holds',
        message,
        'Give the topic an entry in catalog.xml, or remove the policy.',
      );
    }
    if (!isImpossible(this.library.warehouse.types, [applies(policy, viewpointOf(policy))])) return undefined;
    const hint = 'Look for "and" in place of "or", and at the limits that its properties are declared with.';
    return about(policy, 'never-holds', `${never}: no values make its condition true`, hint);
  }

  /** The policies that apply whenever this one does. */
  *#overruling(policy: Policy, effect: Policy['effect']): Generator<Policy> {
    const { core, warehouse } = this.library;
    const viewpoint = viewpointOf(policy);
    const goal = applies(policy, viewpoint);
    // One example rules out nearly every rival, for far less than a proof costs.
    let sample: { readonly situation: Situation | undefined } | undefined;
    for (const object of objectsOf(policy, warehouse.catalog)) {
      for (const user of new Set([undefined, policy.user])) {
        for (const rival of this.#byPlace.get(placeKey(effect, object, user)) ?? []) {
          if (rival === policy || !policy.type.lineage.has(rival.type.name)) continue;
          sample ??= {
            situation: findExample({ types: warehouse.types, today: core.clock.today() }, [goal])?.(
              viewpoint,
            ),
          };
          if (
            (sample.situation && !appliesIn(rival, sample.situation)) ||
            !spans(rival, policy, warehouse.catalog)
          )
            continue;
          if (!this.idle.has(rival) && isImpossible(warehouse.types, [goal, fails(rival, viewpoint)]))
            yield rival;
        }
      }
    }
  }

  judge(policy: Policy): Finding | undefined {
    const never = this.#never(policy);
    if (never) return never;
    const [deny] = policy.effect === 'allow' ? this.#overruling(policy, 'deny') : [];
    if (deny) {
      const message = `${quote(policy.id)} never gives anything: whenever it holds, the deny ${quote(deny.id)} fires`;
      return about(
        policy,
        'cancelled',
        message,
        'A deny always wins. Write the exception into its condition.',
      );
    }
    const [cover] = this.#overruling(policy, policy.effect);
    if (!cover) return undefined;
    const message = `${quote(policy.id)} changes nothing: ${quote(cover.id)} covers every request that it does`;
    return about(policy, 'covered', message, `Remove it, or narrow ${quote(cover.id)}.`);
  }
}

/** Policies that can never apply, or that another always covers or cancels. */
export function checkIdlePolicies(library: Library): Finding[] {
  const judge = new Judge(library);
  // The loader has reported those whose document has no topic, or whose schema has no instances.
  const { catalog } = library.warehouse;
  const policies = library.warehouse.policies.filter(
    (policy) => policy.topic ?? topicsOf(policy, catalog).length > 0,
  );
  const counter = library.progress('Comparing policies', policies.length);
  const findings = policies.toReversed().flatMap((policy) => {
    counter.step();
    const finding = judge.judge(policy);
    if (finding) judge.idle.add(policy);
    return finding ?? [];
  });
  counter.done();
  return findings.reverse();
}
