import { digest } from '../../common/digest';
import { isSettled } from '../../common/files';
import type { Cataloged } from '../../documents/contents';
import { tooLarge, type Answer, type Failure } from '../../documents/jobs';
import type { Needy, Supplied } from '../../documents/page-jobs';
import { bytesOf, etagOfReading, type Reading } from '../read';
import type { Asking } from '../visit';

const MOST_ROUNDS = 16;
const MOST_FILES = 2000;
const BYTES_FOR_A_NAME = 300;

export interface Work<T> {
  readonly document: Cataloged;
  /** All that the result rests on, but for the files that the job needs. */
  readonly question: string;
  readonly run: (supplied: Supplied) => Promise<Answer<T>>;
  /** What this reader gets of a file that the job needs. */
  readonly read: (path: string) => Promise<Reading | undefined>;
}

function pastLimit(message: string, limit: string): Failure {
  return { kind: 'transient', faults: [{ message }], hint: 'Draw on fewer files.', limit };
}

/** A file that has just been written may change again under the same version. */
async function markOf(reading: Reading): Promise<string> {
  const isSure = reading.ruling.view !== undefined || isSettled(reading.target.stats);
  return isSure ? etagOfReading(reading) : digest(await bytesOf(reading));
}

/**
 * Runs a job until it needs no more files: a worker cannot wait for another view to be made.
 * Each round is cached by all that went into it, and each reader's files are judged anew. So a kept
 * page is found only by a reader who gets the very same of every file that it was made from.
 */
export async function inRounds<T extends Needy>(
  { core }: Asking,
  { document, question, run, read }: Work<T>,
): Promise<Answer<T> & { readonly readings?: ReadonlyMap<string, Reading | undefined> }> {
  const { parseBytes, parseMs } = core.settings.limits;
  const readings = new Map<string, Reading | undefined>();
  let [key, size, spentMs] = [question, 0, 0];
  const ask = async (): Promise<{ answer: Answer<T>; bytes: number }> => {
    const supplied = new Map<string, Uint8Array | undefined>();
    for (const [path, reading] of readings) supplied.set(path, reading && (await bytesOf(reading)));
    const answer = await run(supplied);
    const { body, needs = [], ms = 0 } = answer.value ?? {};
    spentMs += ms;
    return { answer, bytes: (body?.bytes.length ?? 0) + BYTES_FOR_A_NAME * (readings.size + needs.length) };
  };
  const stop = (failure: Failure): Answer<T> => ({ failure, dependencies: [] });

  for (let round = 1; ; round++) {
    const answer = await core.contents.cached(document, key, ask);
    const needs = answer.value?.needs;
    if (!needs) return { ...answer, readings };
    if (spentMs > parseMs) return stop(pastLimit(`it took longer than parseMs (${parseMs} ms)`, 'parseMs'));
    if (round === MOST_ROUNDS || readings.size + needs.length > MOST_FILES)
      return stop(
        pastLimit(`it draws on over ${MOST_FILES} files, or on a chain of ${MOST_ROUNDS}`, 'includes'),
      );
    const marks: (string | null)[] = [key];
    for (const path of needs) {
      const reading = await read(path);
      size += reading?.ruling.view?.bytes.length ?? reading?.target.stats.size ?? 0;
      if (size > parseBytes) return stop(tooLarge('the files that it draws on are', parseBytes));
      readings.set(path, reading);
      marks.push(path, reading ? await markOf(reading) : null);
    }
    key = `round ${digest(JSON.stringify(marks))}`;
  }
}
