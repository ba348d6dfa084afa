import { isRefusal } from '../../common/errors';
import { viewOf } from '../../documents/views';
import { append, type Entry } from '../../policy/ap-files';
import type { Filing, Work } from '../../policy/catalog';
import { covers } from '../../policy/coverage';
import type { Credential } from '../../policy/credentials';
import { scansOn, truthOf } from '../../policy/decide';
import { bindPart } from '../../policy/parts';
import type { Policy } from '../../policy/policies';
import { worksOf } from '../../policy/works';
import type { Warehouse } from '../../warehouse/load';
import { hear, type Hearing, type Judge } from '../own-rule';
import type { Visit } from '../visit';

// The denies that lie on a work's fragments, and that judging the work itself would not meet.

interface Found {
  readonly entry: Entry;
  readonly credential: Credential;
  readonly isSure: boolean;
  /** Whether judging the work meets it too. */
  readonly isShared: boolean;
}

export interface Search {
  readonly judge: Judge;
  readonly visit: Visit;
  /** Of a read of the work. */
  readonly ofWork: Hearing;
  readonly recheck?: boolean;
  /** Given, the work's own part denies count too; but for a fragment in this list that cannot be parsed alone. */
  readonly seen?: readonly string[];
}

const placesByWork = new WeakMap<Warehouse, Map<Work, string[]>>();

/** One path for each way in which the warehouse can treat a fragment of this work. */
function placesOf(warehouse: Warehouse, work: Work): readonly string[] {
  let places = placesByWork.get(warehouse);
  if (!places) {
    const { catalog, policies } = warehouse;
    placesByWork.set(warehouse, (places = new Map<Work, string[]>()));
    const paths = new Set([
      ...[...catalog.worksByFragment.keys(), ...catalog.folders.keys()].map((path) => `${path}/`),
      ...catalog.documents.keys(),
      ...policies.flatMap(({ effect, document }) => (effect === 'deny' && document ? document.path : [])),
    ]);
    for (const path of paths) for (const one of worksOf(catalog, path)) append(places, one, path);
  }
  return places.get(work) ?? [];
}

/** Whether the condition reads a value that the catalog gives the fragment, and not the work. */
function readsOwnValue({ condition }: Policy, fragment: Filing, work: Filing): boolean {
  return (condition?.documentSlots ?? []).some((slot) => {
    const own = fragment.values.exact[slot];
    const isGiven = own !== null && own !== undefined && !(Array.isArray(own) && own.length === 0);
    return isGiven && JSON.stringify(own) !== JSON.stringify(work.values.exact[slot]);
  });
}

function deniesOn({ visit, ofWork, seen }: Search, { filing, request }: Hearing): Found[] {
  return request.subject.credentials.flatMap((credential) =>
    scansOn(visit.warehouse.apFiles, request, credential)
      .flatMap(({ denies, parts }) => [...denies, ...parts])
      .flatMap((entry) => {
        const { policy } = entry;
        const truth = policy.effect === 'deny' && truthOf(entry, request, credential);
        if (truth === false) return [];
        const isShared =
          covers(policy, ofWork.request.path, ofWork.filing) &&
          !(truth && readsOwnValue(policy, filing, ofWork.filing));
        return !isShared || (seen && policy.part)
          ? { entry, credential, isShared, isSure: truth === true }
          : [];
      }),
  );
}

/** False if no fragment could be left out for this asker, whatever the work includes. It touches no file. */
export function mayLeaveOut(search: Search, work: Work): boolean {
  return placesOf(search.visit.warehouse, work).some((place) => {
    const hearing = hear(search.visit, 'read', place);
    return hearing !== undefined && deniesOn(search, hearing).length > 0;
  });
}

/** A part deny counts unless it can be shown to select nothing in the fragment alone. */
async function denyOn(search: Search, path: string): Promise<Entry | undefined> {
  const { judge, visit, recheck } = search;
  const hearing = hear(visit, 'read', path);
  let found = hearing ? deniesOn(search, hearing) : [];
  if (!hearing || found.length === 0) return undefined;
  const target = await judge.documents.find(path);
  if (target?.kind !== 'file') return found[0]?.entry;
  const document = {
    target,
    catalog: visit.warehouse.catalog,
    filing: hearing.filing,
    waiter: visit.waiter,
    recheck,
  };
  try {
    if (hearing.request.unread && found.some(({ isSure }) => !isSure))
      found = deniesOn(search, hear(visit, 'read', path, await judge.properties.of(document)) as Hearing);
    const whole = found.find(({ entry }) => !entry.policy.part);
    if (whole || found.length === 0 || !(await judge.contents.isXml(target))) return whole?.entry;
    for (const { entry, credential } of found) {
      const xpaths = entry.policy.part && bindPart(entry.policy.part, hearing.request.subject, credential);
      const view =
        xpaths &&
        (await viewOf(judge.contents, document, { whole: true, rules: [{ allow: false, xpaths }] }));
      if (view?.outcome !== 'granted') return entry;
    }
    return undefined;
  } catch (error) {
    if (!isRefusal(error, 'broken')) throw error;
    return found.find(({ isShared }) => !isShared || !search.seen?.includes(path))?.entry;
  }
}

/** Those of these fragments that a deny lies on, each with that deny. */
export async function leftOut(search: Search, paths: readonly string[]): Promise<Map<string, Entry>> {
  const out = new Map<string, Entry>();
  for (const path of paths) {
    const entry = await denyOn(search, path);
    if (entry) out.set(path, entry);
  }
  return out;
}
