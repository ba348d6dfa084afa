import { Refusal } from '../common/errors';
import type { Target } from '../documents/folder';
import type { Filing } from '../policy/catalog';
import { resultOf, rightsIn, standingOf } from './patch-attempt';
import { Denied, recordingDenial } from './patch-denial';
import { invalidity } from './patch-validity';
import { etagOfReading, noSuchDocument } from './read';
import { enforce } from './record';
import { denies, rule } from './rule';
import type { Asking } from './visit';
import type { NewVersion, Way } from './write';

async function patched(asking: Asking, target: Target, patch: Buffer): Promise<NewVersion> {
  const { core, visit } = asking;
  const before = await standingOf(asking, target);
  if (before.read.outcome === 'denied') throw new Denied(before.write);
  if (target.kind !== 'file' || !(await core.contents.isXml(target, visit.waiter))) {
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
  const refusal = await invalidity(attempt, result);
  if (refusal) throw refusal;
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
