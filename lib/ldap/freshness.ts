import { SharedWork } from '../common/shared-work';
import type { Connection } from './connection';
import { childDn } from './entries';
import { ServerFailure } from './failures';

// A server is as fresh as the last moment at which the provider is known to have held nothing that it lacks.
// Only this process's clock is used, and nothing is written.

export interface Source {
  /** Set while it does not answer. */
  readonly downAt: number | undefined;
  run<T>(work: (connection: Connection) => Promise<T>): Promise<T>;
}

/** The values of `contextCSN`: the last change from each origin. */
type Changes = readonly string[];

/** What the providers held, from `at` or later. One that did not answer has no entry. */
interface Survey {
  readonly at: number;
  readonly held: ReadonlyMap<Source, Changes>;
}

const SURVEYS_PER_LAG = 4;
/** How soon a server that was behind is looked at again. */
const AGAIN_MS = 1000;

const isAnswer = (error: unknown): boolean =>
  error instanceof ServerFailure && typeof error.reason === 'number';

/** It stands on the suffix of the database, which is `base` or an entry above it. */
async function changesOf(connection: Connection, base: string): Promise<Changes> {
  const names = base.match(/(\\.|[^,\\])+/g) ?? [];
  for (const at of names.keys()) {
    const [entry] = await connection
      .search(names.slice(at).join(',').trim(), { scope: 'base', attributes: ['contextCSN'] })
      .catch((error: unknown) => (isAnswer(error) ? [] : Promise.reject(error as Error)));
    if (entry?.one('contextCSN')) return entry.all('contextCSN');
  }
  return [];
}

/** A change is named `time#count#origin#count`, and those of one origin sort as text. */
function covers(own: Changes, wanted: Changes = []): boolean {
  const origin = (change: string): string | undefined => change.split('#')[2];
  return (
    wanted.length > 0 &&
    wanted.every((change) => own.some((one) => origin(one) === origin(change) && one >= change))
  );
}

/** Holds the servers of one list to `maxLagMs`. */
export class Freshness {
  /** Those that took writes when they last answered. */
  readonly #providers = new Set<Source>();
  readonly #freshAt = new Map<Source, number>();
  readonly #surveying = new SharedWork<void>();
  #surveys: Survey[] = [];
  #surveyedAt = -Infinity;

  constructor(
    readonly sources: readonly Source[],
    readonly base: string,
    readonly maxLagMs: number,
  ) {}

  /** Nothing if it does not answer. */
  #ask(source: Source): Promise<Changes | undefined> {
    const look = async (connection: Connection): Promise<Changes> => {
      try {
        await connection.checkWritable(childDn('no-such-entry', this.base));
        this.#providers.add(source);
      } catch (error) {
        if (!isAnswer(error)) throw error;
        this.#providers.delete(source);
      }
      return changesOf(connection, this.base);
    };
    return source.run(look).catch(() => undefined);
  }

  async #askAll(sources: readonly Source[]): Promise<Map<Source, Changes>> {
    const answers = await Promise.all(sources.map(async (one) => [one, await this.#ask(one)] as const));
    return new Map(answers.flatMap(([one, changes]) => (changes ? [[one, changes]] : [])));
  }

  #shows({ held }: Survey, source: Source, own: Changes): boolean {
    const others = [...this.#providers].filter((one) => one !== source);
    return this.#providers.size > 0 && others.every((provider) => covers(own, held.get(provider)));
  }

  async #survey(answering: Source): Promise<void> {
    const at = performance.now();
    const held = await this.#askAll(
      this.sources.filter((one) => one === answering || one.downAt === undefined || this.#providers.has(one)),
    );
    // Under steady writes a replica never has the latest change, so the earlier surveys count too.
    this.#surveys = [{ at, held }, ...this.#surveys.filter((old) => at - old.at < this.maxLagMs)];
    for (const [source, own] of held) {
      const shown = this.#surveys.find((survey) => this.#shows(survey, source, own));
      if (shown) this.#freshAt.set(source, Math.max(shown.at, this.#freshAt.get(source) ?? 0));
    }
    this.#surveyedAt = performance.now();
  }

  #isFresh(source: Source): boolean {
    return performance.now() - (this.#freshAt.get(source) ?? -Infinity) <= this.maxLagMs;
  }

  /** Fails unless the server is known to have all that its provider had `maxLagMs` ago. */
  async require(source: Source): Promise<void> {
    const pause = Math.min(this.maxLagMs / SURVEYS_PER_LAG, this.#isFresh(source) ? Infinity : AGAIN_MS);
    const due = performance.now() - this.#surveyedAt > pause;
    const surveying = due ? this.#surveying.run('', () => this.#survey(source)) : undefined;
    if (!this.#isFresh(source)) await surveying;
    if (this.#isFresh(source)) return;
    throw new ServerFailure(
      this.#providers.size === 0
        ? 'its lag cannot be held to maxLagMs, since no listed server has answered that takes writes. List the provider in "url".'
        : `it cannot be shown to be within maxLagMs (${this.maxLagMs}) of its provider. Check that the provider answers, that replication runs, and that the account may read contextCSN on both.`,
    );
  }
}
