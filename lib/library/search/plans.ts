import type { StoredFile } from '../../documents/folder';
import { WHOLE } from '../../documents/index/renditions';
import type { Item } from '../../documents/index/stock';
import type { ViewRequest } from '../../documents/views';
import type { Catalog } from '../../policy/catalog';
import type { Subject } from '../../policy/credentials';
import { valuesOf } from '../../policy/properties';
import { setsRules } from '../../policy/rule-files';
import { worksOf } from '../../policy/works';
import type { Warehouse } from '../../warehouse/load';
import type { Services } from '../core';
import type { OwnOptions } from '../own-rule';
import { hear, rightsOf, rule, type Hearing, type Ruling } from '../rule';
import type { Visit } from '../visit';

/** The rights that a view of a document would be made by; null if there would be none. */
export type Plan = ViewRequest | null;

/** Says which text of each document someone is to have. It only plans: `rule()` confirms each hit. */
export interface Planner {
  /** Touches no file, and gives nothing where one would have to be read. */
  foresee(item: Item): Plan | undefined;
  ask(target: StoredFile): Promise<Plan>;
}

/** Schemas and stylesheets are no reading matter, and a fragment is found as its work. */
export function isSearched(catalog: Catalog, path: string): boolean {
  return !setsRules(catalog, path) && (catalog.works.has(path) || worksOf(catalog, path).length === 0);
}

export function planOf({ outcome, rights }: Ruling): Plan {
  return outcome === 'denied' ? null : (rights ?? WHOLE);
}

function planOfHearing(hearing: Hearing | undefined): Plan {
  const verdict = hearing?.decision.verdict;
  if (verdict === 'granted') return WHOLE;
  return (hearing && verdict === 'view' && rightsOf(hearing.decision)) || null;
}

/** A plan is kept until its document has news, so it may not rest on a look that is a second old. */
const LASTING: OwnOptions = { recipe: true, recheck: true };

export function readerPlanner(core: Services, visit: Visit): Planner {
  const { catalog } = visit.warehouse;
  return {
    foresee(target) {
      const { path } = target;
      let hearing = hear(visit, 'read', path);
      if (hearing?.decision.verdict === 'unread') {
        const values = core.properties.known({ target, catalog, filing: hearing.filing });
        if (!values) return undefined;
        hearing = hear(visit, 'read', path, values);
      }
      const plan = planOfHearing(hearing);
      // The policies on a work's fragments have a say too.
      return plan && catalog.works.has(path) ? undefined : plan;
    },
    ask: async (target) => planOf(await rule(core, visit, 'read', target, LASTING)),
  };
}

const guessing = (foresee: (item: Item) => Plan): Planner => ({ foresee, ask: () => Promise.resolve(null) });

/**
 * What is indexed before anyone asks: each document whole, and the views that a credential's type
 * settles by itself, which are those of most readers.
 */
export function commonPlanners(core: Services, warehouse: Warehouse): Planner[] {
  const hasViews = warehouse.policies.some(({ part, modes }) => part && modes.includes('read'));
  const date = core.clock.today();
  const byType = [...(hasViews ? warehouse.types.values() : [])].map((type) => {
    const values = valuesOf([...type.properties.values()].map(() => null));
    const asker: Subject = { credentials: [{ ...values, type }] };
    const visit: Visit = { warehouse, asker, date, ip: undefined, peer: '' };
    return guessing(({ path }) => planOfHearing(hear(visit, 'read', path)));
  });
  return [guessing(() => WHOLE), ...byType];
}
