import { Refusal } from '../common/errors';
import { figure } from '../common/words';
import type { Cataloged } from '../documents/contents';
import type { StoredFile, Target } from '../documents/folder';
import { describeFailure, type XmlFault } from '../documents/jobs';
import type { Applied, PatchRefusal, WriterRights } from '../documents/patch';
import type { Rights } from '../documents/views';
import { withContent, type Filing } from '../policy/catalog';
import type { Values } from '../policy/properties';
import { Denied, recordingDenial } from './patch-denial';
import { entriesOf } from './patch-rule';
import { etagOfReading, noSuchDocument } from './read';
import { enforce } from './record';
import { denies, rule, UNREACHABLE, type Ruling } from './rule';
import { examineUpload } from './upload-checks';
import type { Asking } from './visit';
import type { NewVersion, Way } from './write';

/** What the policies say of one writer and one version, before any part is evaluated. */
interface Standing {
  readonly write: Ruling;
  readonly read: Ruling;
}

/** One patch of one stored version. */
interface Attempt {
  readonly asking: Asking;
  readonly document: Cataloged;
  readonly patch: Buffer;
  readonly before: Standing;
}

/** A result that the writer may store, if it is valid. */
interface Result extends NewVersion {
  readonly bytes: Buffer;
  readonly applied: Applied;
}

async function standingOf({ core, visit }: Asking, target: Target, values?: Values): Promise<Standing> {
  const write = await rule(core, visit, 'write', target, { values, recipe: true });
  if (write.outcome === 'denied') return { write, read: UNREACHABLE };
  return { write, read: await rule(core, visit, 'read', target, { values, recipe: true }) };
}

function rightsIn({ read, write }: Standing): WriterRights {
  const of = ({ rights, outcome }: Ruling): Rights => rights ?? { whole: outcome === 'granted', rules: [] };
  return { read: of(read), write: of(write) };
}

function refusalFor({ kind, error, operation, reason }: PatchRefusal): Refusal {
  const what = operation === undefined ? 'The patch' : `Operation ${operation}`;
  const limit = kind === 'too-large' ? 'patchOperations' : undefined;
  return new Refusal(kind, `${what} is refused (${error}): ${reason}.`, { operation, error, limit });
}

async function apply(attempt: Attempt, after: Standing, upTo: number | undefined): Promise<Applied> {
  const { asking, document, patch, before } = attempt;
  const { contents, pool, settings } = asking.core;
  const { target, catalog, filing, waiter } = document;
  const job = {
    ...{ patch, upTo, before: rightsIn(before), after: rightsIn(after) },
    isWork: catalog.works.has(target.path),
    mostOperations: settings.limits.patchOperations,
    xpaths: filing.selected.map(({ select = '' }) => select),
  };
  const { value, failure } = await contents.fresh(document, (input) =>
    pool.run('patch', { ...input, ...job }, waiter),
  );
  if (failure?.limit === 'parseMs')
    throw new Refusal('invalid', `The patch is refused: ${describeFailure(failure)}.`, { limit: 'parseMs' });
  if (failure) throw contents.fail('patch', target, failure);
  if (value === 'unreadable') throw new Denied(before.write);
  if (!('refused' in value)) return value;
  const refusal = refusalFor(value.refused);
  if (refusal.kind !== 'denied') throw refusal;
  const entries = entriesOf(before.write, value.effective);
  throw new Denied({ ...before.write, entries }, refusal);
}

/** A document that is too large for a PUT already can still be patched. */
function checkSize({ core }: Asking, { stats }: StoredFile, { length }: Uint8Array): void {
  const { uploadBytes, parseBytes } = core.settings.limits;
  const limit = stats.size > uploadBytes || parseBytes < uploadBytes ? 'parseBytes' : 'uploadBytes';
  const most = core.settings.limits[limit];
  if (length > most)
    throw new Refusal('too-large', `The result is larger than the limit ${limit} (${figure(most)} bytes).`, {
      limit,
    });
}

/** Refuses unless the writer may make these changes, by their rights on the stored version and on the result. */
async function resultOf(attempt: Attempt, upTo?: number): Promise<Result> {
  const { asking, document, before } = attempt;
  const { target, filing } = document;
  let [applied, after] = [await apply(attempt, before, upTo), before];
  if (applied.selection && filing.selected.length > 0) {
    after = await standingOf(asking, target, withContent(filing, applied.selection));
    if (after.write.outcome === 'denied') throw new Denied(after.write);
    if (JSON.stringify(rightsIn(after)) !== JSON.stringify(rightsIn(before)))
      applied = await apply(attempt, after, upTo);
  }
  const { bytes, effective, refusal, etag } = applied;
  const entries = [...entriesOf(before.write, effective[0]), ...entriesOf(after.write, effective[1])];
  const outcome = applied.readsAll && entries.every(({ policy }) => !policy.part) ? 'granted' : 'partial';
  const ruling: Ruling = { ...before.write, outcome, entries };
  if (refusal) throw new Denied(ruling, refusalFor(refusal));
  checkSize(asking, target, bytes);
  return { ruling, etag, applied, bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) };
}

async function faultsOf(
  { asking, document }: Attempt,
  { applied, bytes }: Result,
): Promise<readonly XmlFault[]> {
  if (applied.failure) return applied.failure.faults;
  try {
    return (await examineUpload(asking, document.target, document.filing, bytes)).faults;
  } catch (error) {
    if (error instanceof Refusal && error.extra.faults) return error.extra.faults;
    throw error;
  }
}

/** An operation before which the document is valid, and after which it is not; 0 if it never was. */
async function culpritOf(attempt: Attempt, operations: number): Promise<number> {
  let [valid, invalid] = [-1, operations];
  while (invalid - valid > 1) {
    const upTo = (valid + invalid) >> 1;
    const faults = await resultOf(attempt, upTo).then(
      (result) => faultsOf(attempt, result),
      () => [],
    );
    if (faults.length > 0) invalid = upTo;
    else valid = upTo;
  }
  return invalid;
}

async function invalidResult(
  attempt: Attempt,
  { applied }: Result,
  faults: readonly XmlFault[],
): Promise<Refusal> {
  const operation = (await culpritOf(attempt, applied.operations)) || undefined;
  const error = 'invalid-patch-directive';
  const what = operation
    ? `Operation ${operation} is refused (${error}): the document is not valid after it`
    : `The patch is refused (${error}): the stored document is not valid, and the patch does not mend it`;
  // Even a line number tells how much is hidden.
  if (!applied.readsAll || applied.failure)
    return new Refusal('invalid', `${what}. The reasons could quote what you may not read.`, {
      operation,
      error,
    });
  const [{ line, message } = { message: '' }] = faults;
  const place = line === undefined ? '' : `line ${line}: `;
  return new Refusal('invalid', `${what}: ${place}${message}`, { operation, error, faults });
}

async function patched(asking: Asking, target: Target, patch: Buffer): Promise<NewVersion> {
  const { core, visit } = asking;
  const before = await standingOf(asking, target);
  if (before.read.outcome === 'denied') throw new Denied(before.write);
  if (target.kind !== 'file' || !(await core.contents.isXml(target))) {
    // A part allow gives nothing of such a file, not even word of whether it is there.
    const { read, write } = rightsIn(before);
    if (!read.whole || !write.whole) throw new Denied(before.write);
    if (target.kind === 'file') throw new Refusal('unsupported', 'Only an XML document can be patched.');
    enforce(asking, 'write', target.path, before.write);
    throw noSuchDocument();
  }
  const filing = before.write.filing as Filing;
  const document = { target, catalog: visit.warehouse.catalog, filing, waiter: visit.waiter };
  const attempt = { asking, document, patch, before };
  const result = await resultOf(attempt);
  const faults = await faultsOf(attempt, result);
  if (faults.length > 0) throw await invalidResult(attempt, result, faults);
  return { ruling: result.ruling, bytes: result.bytes, etag: result.etag };
}

/** The stored document is parsed only once the body is there, by the job that applies it. */
export const PATCH: Way = {
  async judge(asking, target) {
    const { write, read } = await standingOf(asking, target);
    if (write.outcome === 'denied' || read.outcome !== 'denied') return write;
    return { ...write, outcome: 'denied', entries: denies(read.entries) };
  },
  async etagOf(asking, target) {
    const ruling = await rule(asking.core, asking.visit, 'read', target);
    if (ruling.outcome === 'denied') enforce(asking, 'write', target.path, ruling);
    return etagOfReading({ target, ruling });
  },
  make: (asking, { target }, patch) => recordingDenial(asking, target.path, patched(asking, target, patch)),
};
