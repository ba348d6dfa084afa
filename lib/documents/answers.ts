import { SharedWork } from '../common/shared-work';
import type { DocumentFolder } from './folder';
import { Freshness, type Checked } from './freshness';
import { describeFailure, type Answer, type Failure } from './jobs';
import type { Memory } from './memory';
import { Abandoned } from './pool';

interface Cached<T> extends Checked {
  readonly answer: Answer<T>;
  readonly until: number;
}

interface Terms {
  /** False if the document may change and keep its version: then nothing is kept or shared. */
  readonly settled: boolean;
  /** Believes no earlier look at the dependencies, and joins no work that is under way. */
  readonly recheck?: boolean;
  /** How long it is remembered that the job overran or stopped its worker. */
  readonly sparedMs: number;
}

function costAWorker(failure: Failure): boolean {
  return failure.limit === 'parseMs' || describeFailure(failure).startsWith('the XML worker stopped');
}

/** Workers' answers, kept while the files that they rest on are unchanged, and shared by those who ask at once. */
export class Answers {
  readonly freshness: Freshness;
  readonly #running = new SharedWork<Answer<unknown>>();

  constructor(
    readonly memory: Memory,
    folder: DocumentFolder,
  ) {
    this.freshness = new Freshness(folder);
  }

  written(path: string): void {
    this.freshness.written(path);
    this.#running.forget();
  }

  async get<T>(
    key: string,
    { settled, recheck, sparedMs }: Terms,
    ask: () => Promise<{ answer: Answer<T>; bytes: number }>,
  ): Promise<Answer<T>> {
    const { memory } = this;
    const cached = memory.get(key) as Cached<T> | undefined;
    if (cached && performance.now() < cached.until && (await this.freshness.confirm(cached, recheck)))
      return cached.answer;

    let isOwn = false;
    const work = async (): Promise<Answer<T>> => {
      isOwn = true;
      const checkedAt = performance.now();
      const { answer, bytes } = await ask();
      const { dependencies, failure } = answer;
      const isTransient = failure?.kind === 'transient';
      if (settled && (!isTransient || costAWorker(failure)) && dependencies.every((one) => one.settled)) {
        const until = isTransient ? performance.now() + sparedMs : Infinity;
        const entry: Cached<T> = { answer, dependencies, checkedAt, until };
        memory.set(key, entry, bytes + 300 * dependencies.length);
      }
      return answer;
    };
    if (!settled || recheck) return work();
    for (;;) {
      try {
        return (await this.#running.run(key, work)) as Answer<T>;
      } catch (error) {
        if (isOwn || !(error instanceof Abandoned)) throw error;
      }
    }
  }
}
