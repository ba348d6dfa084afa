import { Refusal } from '../common/errors';
import type { Dependency } from '../documents/jobs';
import type { Work } from '../policy/catalog';
import type { Values } from '../policy/properties';
import { hear, rule } from './rule';
import { denial, type Asking } from './visit';
import { leftOut } from './works/fragment-denies';

interface Upload {
  /** The path that is being written. */
  readonly written: string;
  /** The work whose fragments it could read, and the values that it gives that work. */
  readonly work?: Work;
  readonly values?: Values;
  /** It includes just what the stored version does, in the same way. */
  readonly keepsIncludes?: boolean;
}

/** A pointer, or an include as text, could take hidden nodes out from under the part that denies them. */
async function mayInclude(
  { core, visit }: Asking,
  work: Work,
  paths: readonly string[],
  values?: Values,
): Promise<boolean> {
  const target = await core.documents.find(work.document);
  if (!target) return false;
  // Whoever replaces a work has been shown to read it whole.
  const isStored = target.kind === 'file';
  const ofWork = hear(visit, 'read', work.document, values);
  if (!ofWork || !(isStored || (ofWork.decision.entry && ofWork.decision.verdict !== 'denied'))) return false;
  const document = { catalog: visit.warehouse.catalog, filing: ofWork.filing, waiter: visit.waiter };
  const hasParts = ofWork.decision.verdict !== 'granted';
  const seen = isStored && hasParts ? await core.contents.included({ ...document, target }, true) : [];
  return (await leftOut({ judge: core, visit, ofWork, seen, recheck: true }, paths)).size === 0;
}

/** Otherwise an entity, an include or an error message would show the writer a file that they may not read. */
export async function checkReadable(
  asking: Asking,
  dependencies: readonly Dependency[],
  { written, work, values, keepsIncludes }: Upload,
): Promise<void> {
  const { core, visit } = asking;
  const refusal = (what: string): Refusal =>
    visit.asker.id === undefined
      ? denial(visit)
      : new Refusal('denied', `The document ${what} that you may not read.`);
  const others = dependencies.filter(({ path, ofSchema }) => !ofSchema && path !== written);
  for (const { path } of others.filter(({ fragment }) => !fragment)) {
    const target = await core.documents.find(path);
    if (!target || (await rule(core, visit, 'read', target)).outcome !== 'granted')
      throw refusal('names a DTD');
  }
  const fragments = others
    .filter(({ fragment, version }) => fragment && version !== undefined)
    .map(({ path }) => path);
  if (
    fragments.length > 0 &&
    !keepsIncludes &&
    !(work && (await mayInclude(asking, work, fragments, values)))
  )
    throw refusal('includes a file');
}
