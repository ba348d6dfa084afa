import { digest } from '../../common/digest';
import type { Cataloged } from '../../documents/contents';
import type { Answer } from '../../documents/jobs';
import type { Body, Needy, Supplied } from '../../documents/page-jobs';
import type { Asking } from '../visit';

const MOST_ROUNDS = 16;
const MOST_FILES = 1000;

/** What a page is made from: a reader's view of a document, expanded. */
export interface Manuscript {
  readonly document: Cataloged;
  readonly view: Body;
  /** Whether anything is left out for this reader. */
  readonly partial: boolean;
}

export interface Work<T> {
  /** All that the result rests on, but for the view and the files that the job needs. */
  readonly question: string;
  readonly run: (supplied: Supplied) => Promise<Answer<T>>;
  /** What this reader gets of a file that the job needs. */
  readonly supply?: (need: string) => Promise<Body | undefined>;
}

function pastLimit(message: string, limit: string): Answer<never> {
  const hint = 'Draw on fewer or smaller files.';
  return { dependencies: [], failure: { kind: 'transient', faults: [{ message }], hint, limit } };
}

/**
 * Runs a job until it needs no more files: a worker cannot wait for another view to be made.
 * Each round is cached by all that went into it, and each reader's files are asked for anew. So a
 * kept page is found only by a reader who gets the very same of every file that it was made from.
 */
export async function inRounds<T extends Needy & { body?: Body }>(
  { core }: Asking,
  { document, view }: Manuscript,
  { question, run, supply }: Work<T>,
): Promise<Answer<T>> {
  const { parseBytes, parseMs } = core.settings.limits;
  const supplied = new Map<string, Uint8Array | undefined>();
  let [key, size, spentMs] = [`${question} ${view.etag}`, view.bytes.length, 0];
  for (let round = 1; ; round++) {
    const answer = await core.contents.cached(document, key, async () => {
      const made = await run(new Map(supplied));
      spentMs += made.value?.ms ?? 0;
      return {
        answer: made,
        bytes: made.value?.body?.bytes.length ?? 300 * (made.value?.needs?.length ?? 0),
      };
    });
    const needs = answer.value?.needs;
    if (!needs) return answer;
    if (spentMs > parseMs) return pastLimit(`it took longer than parseMs (${parseMs} ms)`, 'parseMs');
    if (round === MOST_ROUNDS || supplied.size + needs.length > MOST_FILES)
      return pastLimit(`it draws on more than ${MOST_FILES} files, or on ${MOST_ROUNDS} in a chain`, 'files');
    const given: (string | null)[] = [key];
    for (const need of needs) {
      const body = await supply?.(need);
      size += body?.bytes.length ?? 0;
      if (size > parseBytes)
        return pastLimit(
          `with the files that it draws on, it is larger than parseBytes (${parseBytes} bytes)`,
          'parseBytes',
        );
      supplied.set(need, body?.bytes);
      given.push(need, body?.etag ?? null);
    }
    key = `round ${digest(JSON.stringify(given))}`;
  }
}
