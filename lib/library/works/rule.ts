import { isRefusal } from '../../common/errors';
import type { Cataloged } from '../../documents/contents';
import { FileChanged, type StoredFile, type Target } from '../../documents/folder';
import type { Catalog, Work } from '../../policy/catalog';
import { worksOf } from '../../policy/works';
import type { Mode } from '../../types';
import {
  denies,
  hear,
  ownRule,
  UNREACHABLE,
  type Judge,
  type OwnOptions,
  type RuleOptions,
  type Ruling,
} from '../own-rule';
import type { Visit } from '../visit';
import { leftOut, mayLeaveOut } from './fragment-denies';

/** Longer than any cache believes that a fragment is unchanged. */
const RECENT_MS = 3000;
const REMEMBERED_MS = 500;

/** The works that a file is a fragment of, then those that these are fragments of. */
export function worksAbove(catalog: Catalog, path: string): Work[] {
  const works = new Set(worksOf(catalog, path));
  for (const { document } of works) for (const work of worksOf(catalog, document)) works.add(work);
  return [...works].filter(({ document }) => document !== path);
}

/** What a work includes now, and in which versions. */
async function stampOf(
  { contents, documents }: Judge,
  document: Cataloged,
): Promise<[readonly string[], string]> {
  const included = await contents.included({ ...document, recheck: true });
  const versions: unknown[] = [];
  for (const path of included) {
    const found = documents.glance(path) ?? (await documents.find(path));
    versions.push(path, typeof found === 'string' ? found : found?.kind === 'file' && found.version);
  }
  return [included, versions.join('\0')];
}

/** A read by the file's own policies and, if it is a work, by the denies on its fragments. */
async function ruleAsWork(judge: Judge, visit: Visit, target: Target, options: OwnOptions): Promise<Ruling> {
  const { catalog } = visit.warehouse;
  const work = catalog.works.get(target.path);
  const ofWork = work && hear(visit, 'read', target.path, options.values);
  const own = (more?: OwnOptions): Promise<Ruling> =>
    ownRule(judge, visit, 'read', target, { ...options, ...more });
  if (!work || !ofWork || ofWork.decision.verdict === 'denied' || target.kind !== 'file') return own();

  const document = { target, catalog, filing: ofWork.filing, waiter: visit.waiter };
  const guarded = mayLeaveOut({ judge, visit, ofWork }, work);
  if (!guarded && ofWork.decision.verdict !== 'unread') return own();
  if (!guarded && !options.recheck) {
    const ruling = await own();
    if (!ruling.view) return ruling;
  }
  // Its values, its includes and its view are separate answers, and must all be of one state of the fragments.
  const [included, stamp] = await stampOf(judge, document);
  const without = guarded ? await leftOut({ judge, visit, ofWork, recheck: true }, included) : undefined;
  const ruling = await own({ without, recheck: true });
  if (stamp !== (await stampOf(judge, document))[1]) throw new FileChanged();
  return ruling;
}

/** How much of a work the asker gets. One that cannot be built is denied, as is a missing one that parts would trim. */
async function readOfWork(judge: Judge, visit: Visit, { document }: Work, recheck: boolean): Promise<Ruling> {
  const target = await judge.documents.find(document);
  if (target?.path !== document || target.kind === 'folder') return UNREACHABLE;
  const recipe = target.kind === 'missing';
  try {
    const ruling = await ruleAsWork(judge, visit, target, { recheck, recipe });
    return recipe && ruling.outcome === 'partial' ? UNREACHABLE : ruling;
  } catch (error) {
    if (isRefusal(error, 'broken')) return UNREACHABLE;
    throw error;
  }
}

const remembered = new WeakMap<Visit, { until: number; reads: Map<Work, Promise<Ruling>> }>();

/** A listing asks this of every fragment. One that has just changed may hold what the last answer did not see. */
function readOfWorkFor(judge: Judge, visit: Visit, work: Work, fragment: Target): Promise<Ruling> {
  if (fragment.kind === 'file' && Date.now() - fragment.stats.ctimeMs < RECENT_MS)
    return readOfWork(judge, visit, work, true);
  let known = remembered.get(visit);
  if (!known || known.until < performance.now())
    remembered.set(visit, (known = { until: performance.now() + REMEMBERED_MS, reads: new Map() }));
  const { reads } = known;
  const read = reads.get(work) ?? readOfWork(judge, visit, work, false);
  reads.set(work, read);
  read.catch(() => reads.delete(work));
  return read;
}

async function isIncluded(
  { contents, documents }: Judge,
  visit: Visit,
  work: Work,
  { path }: StoredFile,
  wholly = false,
): Promise<boolean> {
  const [{ catalog }, target] = [visit.warehouse, await documents.find(work.document)];
  const filing = hear(visit, 'read', work.document)?.filing;
  if (target?.kind !== 'file' || !filing) return false;
  return (await contents.included({ target, catalog, filing, waiter: visit.waiter }, wholly)).includes(path);
}

/** The work that keeps the asker from reading this fragment on its own, with its ruling. */
async function readBarrier(
  judge: Judge,
  visit: Visit,
  works: readonly Work[],
  target: Target,
): Promise<[Work, Ruling] | undefined> {
  const { catalog } = visit.warehouse;
  for (const work of works) {
    const ruling = await readOfWorkFor(judge, visit, work, target);
    if (ruling.outcome === 'granted') continue;
    const isFigure =
      ruling.outcome === 'partial' &&
      target.kind === 'file' &&
      // A work that is itself a fragment of this one is shut, and with it all its files.
      works.every(({ document }) => !worksOf(catalog, document).includes(work)) &&
      !(await judge.contents.isXml(target)) &&
      !(await isIncluded(judge, visit, work, target));
    if (!isFigure) return [work, ruling];
  }
  return undefined;
}

/** The work that the asker could not replace, with the ruling that says so. */
async function writeBarrier(
  judge: Judge,
  visit: Visit,
  works: readonly Work[],
): Promise<[Work, Ruling] | undefined> {
  for (const work of works) {
    const target = await judge.documents.find(work.document);
    if (target?.path !== work.document) return [work, UNREACHABLE];
    const write = await ownRule(judge, visit, 'write', target, { recheck: true });
    if (write.outcome !== 'granted') return [work, write];
    const read = target.kind === 'file' ? await readOfWork(judge, visit, work, true) : write;
    if (read.outcome !== 'granted') return [work, read];
  }
  return undefined;
}

/** A fragment that cannot be parsed alone has no view. Whoever gets its works whole has seen all of it there. */
async function ruleOnFragment(
  judge: Judge,
  visit: Visit,
  works: readonly Work[],
  target: Target,
  options: RuleOptions,
): Promise<Ruling> {
  try {
    return await ruleAsWork(judge, visit, target, options);
  } catch (error) {
    if (!isRefusal(error, 'broken') || target.kind !== 'file' || options.expand) throw error;
    const recipe = await ownRule(judge, visit, 'read', target, { recipe: true });
    if (!recipe.rights?.whole) throw error;
    for (const work of works)
      if (await isIncluded(judge, visit, work, target, true))
        return { ...recipe, outcome: 'granted', rights: undefined, examined: true };
    throw error;
  }
}

/** `rule()`, where the catalog has works. */
export async function ruleAmongWorks(
  judge: Judge,
  visit: Visit,
  mode: Mode,
  target: Target,
  options: RuleOptions,
): Promise<Ruling> {
  const works = worksAbove(visit.warehouse.catalog, target.path);
  const hearing = works.length > 0 ? hear(visit, mode, target.path, options.values) : undefined;
  if (!hearing || hearing.decision.verdict === 'denied')
    return mode === 'read'
      ? ruleAsWork(judge, visit, target, options)
      : ownRule(judge, visit, mode, target, options);

  const barrier = await (mode === 'read'
    ? readBarrier(judge, visit, works, target)
    : writeBarrier(judge, visit, works));
  if (barrier) {
    const [{ document }, { entries }] = barrier;
    return {
      outcome: 'denied',
      entries: denies(entries),
      filing: hearing.filing,
      request: hearing.request,
      shutBy: document,
    };
  }
  const ruling = await (mode === 'read'
    ? ruleOnFragment(judge, visit, works, target, options)
    : ownRule(judge, visit, mode, target, options));
  return { ...ruling, examined: true };
}
