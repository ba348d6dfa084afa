import { Refusal } from '../common/errors';
import { figure } from '../common/words';
import type { Cataloged } from '../documents/contents';
import type { Target } from '../documents/folder';
import { describeFailure, type Dependency, type Failure } from '../documents/jobs';
import type { Applied, PatchRefusal, WriterRights } from '../documents/patch';
import type { ViewRequest } from '../documents/views';
import { withContent } from '../policy/catalog';
import type { Values } from '../policy/properties';
import { worksOf } from '../policy/works';
import { Denied } from './patch-denial';
import { entriesOf } from './patch-rule';
import { rule, UNREACHABLE, type Ruling } from './rule';
import { isCatalogSchema } from './upload-checks';
import type { Asking } from './visit';

/** What the policies say of one writer and one version, before any part is evaluated. */
export interface Standing {
  readonly write: Ruling;
  readonly read: Ruling;
}

/** One patch of one stored version. */
export interface Attempt {
  readonly asking: Asking;
  readonly document: Cataloged;
  readonly patch: Buffer;
  readonly before: Standing;
}

type Run = Applied & { readonly dependencies: readonly Dependency[] };

/** A result that the writer may store, if it is valid. */
export interface Result extends Run {
  readonly bytes: Buffer;
  readonly ruling: Ruling;
}

export async function standingOf(
  { core, visit }: Asking,
  target: Target,
  values?: Values,
): Promise<Standing> {
  const write = await rule(core, visit, 'write', target, { values, recipe: true });
  if (write.outcome === 'denied') return { write, read: UNREACHABLE };
  // A fragment can be granted whole though its parts cannot be evaluated on it alone.
  if (worksOf(visit.warehouse.catalog, target.path).length > 0) {
    const read = await rule(core, visit, 'read', target, { values });
    if (read.outcome === 'granted' && !read.rights) return { write, read };
  }
  return { write, read: await rule(core, visit, 'read', target, { values, recipe: true }) };
}

export function rightsIn({ read, write }: Standing): WriterRights {
  const of = ({ rights, outcome }: Ruling): ViewRequest =>
    rights ?? { whole: outcome === 'granted', rules: [] };
  return { read: of(read), write: of(write) };
}

export function patchRefusal(
  kind: PatchRefusal['kind'] | 'invalid',
  { error, operation, reason }: Omit<PatchRefusal, 'kind'>,
  extra?: Refusal['extra'],
): Refusal {
  const what = operation === undefined ? 'The patch' : `Operation ${operation}`;
  return new Refusal(kind, `${what} is refused (${error}): ${reason}.`, { operation, error, ...extra });
}

function failureOnStored({ asking, document }: Attempt, failure: Failure): Refusal {
  const { target, catalog } = document;
  if (failure.limit === 'parseMs')
    return new Refusal('invalid', `The patch is refused: ${describeFailure(failure)}.`, { limit: 'parseMs' });
  if (failure.kind !== 'malformed' || worksOf(catalog, target.path).length === 0)
    return asking.core.contents.fail('patch', target, failure);
  const reason = 'this fragment cannot be parsed apart from its work, so replace it whole';
  return patchRefusal('conflict', { error: 'invalid-patch-directive', operation: undefined, reason });
}

async function run(attempt: Attempt, after: Standing, upTo: number | undefined): Promise<Run> {
  const { asking, document, patch, before } = attempt;
  const { contents, pool, settings } = asking.core;
  const { target, catalog, filing, waiter } = document;
  const job = {
    ...{ patch, upTo, before: rightsIn(before), after: rightsIn(after) },
    isFragment: worksOf(catalog, target.path).length > 0,
    compile: isCatalogSchema(catalog, target.path),
    mostOperations: settings.limits.patchOperations,
    xpaths: filing.selected.map(({ select = '' }) => select),
  };
  const { value, failure, dependencies } = await contents.fresh(document, (input) =>
    pool.run('patch', { ...input, ...job }, waiter),
  );
  if (failure) throw failureOnStored(attempt, failure);
  if (value === 'unreadable') throw new Denied(before.write);
  if (!('refused' in value)) return { ...value, dependencies };
  const { kind } = value.refused;
  const refusal = patchRefusal(kind, value.refused, kind === 'too-large' ? { limit: 'patchOperations' } : {});
  if (kind !== 'denied') throw refusal;
  throw new Denied({ ...before.write, entries: entriesOf(before.write, value.effective) }, refusal);
}

/** A document that is too large for a PUT already can still be patched. */
function checkSize({ asking, document }: Attempt, { length }: Uint8Array): void {
  const { limits } = asking.core.settings;
  const isLarge = document.target.stats.size > limits.uploadBytes || limits.parseBytes < limits.uploadBytes;
  const limit = isLarge ? 'parseBytes' : 'uploadBytes';
  const detail = `The result is larger than the limit ${limit} (${figure(limits[limit])} bytes).`;
  if (length > limits[limit]) throw new Refusal('too-large', detail, { limit });
}

/** Refuses unless the writer may make these changes, by their rights on the stored version and on the result. */
export async function resultOf(attempt: Attempt, upTo?: number): Promise<Result> {
  const { asking, document, before } = attempt;
  const { target, filing } = document;
  let [applied, after] = [await run(attempt, before, upTo), before];
  if (applied.selection && filing.selected.length > 0) {
    after = await standingOf(asking, target, withContent(filing, applied.selection));
    if (after.write.outcome === 'denied') throw new Denied(after.write);
    if (JSON.stringify(rightsIn(after)) !== JSON.stringify(rightsIn(before)))
      applied = await run(attempt, after, upTo);
  }
  const { effective, refusal } = applied;
  const { bytes } = applied.body;
  const entries = [...entriesOf(before.write, effective[0]), ...entriesOf(after.write, effective[1])];
  const outcome = applied.readsAll && entries.every(({ policy }) => !policy.part) ? 'granted' : 'partial';
  const ruling: Ruling = { ...before.write, outcome, entries };
  if (refusal) throw new Denied(ruling, patchRefusal('denied', refusal));
  checkSize(attempt, bytes);
  return { ...applied, ruling, bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) };
}
