import { isRefusal, type Refusal } from '../common/errors';
import type { XmlFault } from '../documents/jobs';
import { refusalFor } from './invalid';
import { patchRefusal, resultOf, type Attempt, type Result } from './patch-attempt';
import { checkReadable } from './readable';
import { examineUpload } from './upload-checks';

async function faultsOf({ asking, document }: Attempt, result: Result): Promise<readonly XmlFault[]> {
  const { target, filing, catalog } = document;
  const { bytes, faults, failure, dependencies, keepsIncludes } = result;
  try {
    if (faults === undefined && !failure)
      return (await examineUpload(asking, target, filing, bytes, keepsIncludes)).faults;
    const fragments = dependencies.filter(({ fragment }) => fragment);
    await checkReadable(asking, fragments, {
      written: target.path,
      work: catalog.works.get(target.path),
      keepsIncludes,
    });
    if (failure) throw refusalFor(asking.core, target, failure);
    // What is no longer taken for XML would be sent whole past every part.
    if (await asking.core.contents.holdsXml(target.path, bytes, document.waiter)) return faults ?? [];
    return [{ message: 'it would no longer be recognised as XML' }];
  } catch (error) {
    if (isRefusal(error, 'invalid', 'malformed') && error.extra.faults?.length) return error.extra.faults;
    throw error;
  }
}

/** An operation before which the document is valid, and after which it is not; 0 if it never was. */
async function culpritOf(attempt: Attempt, operations: number): Promise<number> {
  let [valid, invalid] = [-1, operations];
  while (invalid - valid > 1) {
    const upTo = (valid + invalid) >> 1;
    // A part of the patch that would be refused for another cause is not to blame.
    const faults = await resultOf(attempt, upTo).then(
      (result) => faultsOf(attempt, result),
      () => [],
    );
    if (faults.length > 0) invalid = upTo;
    else valid = upTo;
  }
  return invalid;
}

/** A validator quotes the document and its DTD, and even a line number tells how much is hidden. */
async function mayHearReasons({ asking, document }: Attempt, result: Result): Promise<boolean> {
  if (!result.readsAll) return false;
  const { target, catalog } = document;
  const upload = { written: target.path, work: catalog.works.get(target.path) };
  return checkReadable(asking, result.dependencies, upload).then(
    () => true,
    () => false,
  );
}

/** Why the result cannot be stored, if it cannot. */
export async function invalidity(attempt: Attempt, result: Result): Promise<Refusal | undefined> {
  const faults = await faultsOf(attempt, result);
  if (!faults[0]) return undefined;
  const operation = (await culpritOf(attempt, result.operations)) || undefined;
  const what = operation
    ? 'the document is not valid after it'
    : 'the stored document is not valid, and the patch does not mend it';
  const refusal = (reason: string, extra?: Refusal['extra']): Refusal =>
    patchRefusal(
      'invalid',
      { error: 'invalid-patch-directive', operation, reason },
      { limit: result.failure?.limit, ...extra },
    );
  if (!(await mayHearReasons(attempt, result)))
    return refusal(`${what}. The reasons could quote what you may not read`);
  const { line, message } = faults[0];
  return refusal(`${what}: ${line === undefined ? '' : `line ${line}: `}${message.replace(/\.$/, '')}`, {
    faults,
  });
}
