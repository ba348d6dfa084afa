import type { Target } from '../../documents/folder';
import { append } from '../../policy/ap-files';
import { topicSearch, type Filing } from '../../policy/catalog';
import { objectOf, objectsAt } from '../../policy/coverage';
import type { Policy } from '../../policy/policies';
import type { Library } from './finding';

/** A stored file, or one that could be written. */
export interface Place {
  readonly target: Target;
  readonly filing: Filing;
  readonly xml: boolean;
}

/** The files that a policy lies on. */
export function indexByObject<T extends Place>(places: readonly T[]): (policy: Policy) => readonly T[] {
  const lists = new Map<string, T[]>();
  for (const place of places) {
    for (const object of objectsAt(place.target.path, place.filing)) append(lists, object, place);
  }
  return (policy) => lists.get(objectOf(policy)) ?? [];
}

/** The stored files, and then a new one in each folder of the catalog: an empty folder will not stay so. */
export function withNewFiles({ core, warehouse, files }: Library): Place[] {
  const { catalog } = warehouse;
  const fresh = [...catalog.folders.keys()].flatMap((folder): Place[] => {
    const target = core.documents.locate(`${folder}/new.xml`);
    const filing = target?.kind === 'missing' && topicSearch(catalog, target.path);
    return filing ? [{ target, filing, xml: true }] : [];
  });
  return [...files, ...fresh];
}

/** The first `most` of each kind of place that the catalog and the policies can tell apart. */
export function fewOfEach({ warehouse }: Library, places: readonly Place[], most: number): Place[] {
  const named = new Set(warehouse.policies.map(({ document }) => document?.path));
  const counts = new Map<Filing, { xml: number; other: number }>();
  return places.filter((place) => {
    if (named.has(place.target.path)) return true;
    const count = counts.get(place.filing) ?? { xml: 0, other: 0 };
    counts.set(place.filing, count);
    return count[place.xml ? 'xml' : 'other']++ < most;
  });
}

/** The policies that lie on a place. */
export function indexByPlace(policies: readonly Policy[]): (place: Place) => Policy[] {
  const lists = new Map<string, Policy[]>();
  for (const policy of policies) append(lists, objectOf(policy), policy);
  return ({ target, filing }) => objectsAt(target.path, filing).flatMap((object) => lists.get(object) ?? []);
}
