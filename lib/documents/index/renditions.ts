import { isSettled } from '../../common/files';
import { SharedWork } from '../../common/shared-work';
import type { Cataloged, Contents } from '../contents';
import type { Input } from '../jobs';
import type { ViewRequest } from '../views';
import { Ledger, type Versioned } from './ledger';
import type { Text, TextRef } from './operations';
import { Questions } from './questions';
import { IndexThread } from './thread';

/** Readers with equal rights share one, so only parts with a variable in them come near this. */
const MOST_VIEWS = 32;
const RETRY_MS = { limit: 60 * 60_000, other: 60_000 };

export interface About {
  readonly title?: string;
  readonly authors: readonly string[];
  /** `YYYY`, `YYYY-MM` or `YYYY-MM-DD`. */
  readonly date?: string;
}

declare module '../jobs' {
  interface Jobs {
    /** Nothing if the view is denied. */
    text: (input: Input<'view'> & ViewRequest) => { about: About; text: Text; etag?: string } | undefined;
  }
}

/** What a document says to the readers who have certain rights on it. */
export interface Rendition extends TextRef {
  readonly about: About;
  /** Of the view; absent if nothing is removed. */
  readonly etag?: string;
}

/** A rendition, or why there is none. */
export type Rendered = Rendition | 'denied' | 'failed';

export const WHOLE: ViewRequest = { whole: true, rules: [] };

function keyOf({ whole, rules, without = [] }: ViewRequest): string {
  if (whole && rules.length + without.length === 0) return '';
  const keys = rules.map(({ allow, xpaths }) => `${allow ? '+' : '-'}${xpaths.join('\0')}`);
  return `${whole} ${without.toSorted().join('\0')}\0\0${(keys.length > 1 ? [...new Set(keys)].sort() : keys).join('\0\0')}`;
}

/** The text of documents and of their views, kept in `state`. */
export class Renditions {
  readonly thread: IndexThread;
  readonly ledger: Ledger<Rendered>;
  readonly #questions: Questions;
  readonly #making = new SharedWork<void>();
  /** The texts that go to the thread together, once it has stored those before. */
  #batch: { texts: Text[]; ids: Promise<number[]> } | undefined;
  #stored: Promise<unknown> = Promise.resolve();

  constructor(
    readonly contents: Contents,
    state: string | undefined,
    lost: () => void,
  ) {
    const forget = (): void => {
      this.ledger.clear();
      lost();
    };
    this.thread = new IndexThread({ state, name: 'text', report: contents.options.report, lost: forget });
    this.#questions = new Questions(contents);
    this.ledger = new Ledger(this.thread, contents, MOST_VIEWS);
  }

  peek(document: Cataloged<Versioned>, rights: ViewRequest): Rendered | undefined {
    return this.ledger.peek(document.target, this.#questions.of(document, keyOf(rights)));
  }

  /** As `peek`, if none of the files that it rests on changed before `since`. */
  get(document: Cataloged, rights: ViewRequest, since: number): Promise<Rendered | undefined> {
    return this.ledger.get(document.target, this.#questions.of(document, keyOf(rights)), since);
  }

  /** Leaves it unmade if a file was changed too lately to be told from its next version. */
  async make(document: Cataloged, rights: ViewRequest): Promise<void> {
    const { contents, ledger } = this;
    const [{ target, waiter }, question] = [document, this.#questions.of(document, keyOf(rights))];
    if (!isSettled(target.stats)) return;
    // By waiter too, so that no reader waits for a job that yields to every request.
    return this.#making.run(`${waiter?.who} ${target.version} ${target.path}\0${question}`, async () => {
      const { value, failure, dependencies } = await contents.fresh(document, (input) =>
        contents.options.pool.run('text', { ...input, ...rights }, waiter),
      );
      if (!dependencies.every(({ settled }) => settled)) return;
      const rendered: Rendered | undefined = value && {
        id: await this.#add(value.text),
        sum: value.text.sum,
        about: value.about,
        etag: value.etag,
      };
      const forMs = failure?.limit
        ? RETRY_MS.limit
        : failure?.kind === 'transient'
          ? RETRY_MS.other
          : undefined;
      ledger.set(target, question, {
        value: rendered ?? (failure ? 'failed' : 'denied'),
        dependencies,
        forMs,
      });
    });
  }

  /** Drops the texts that nothing leads to. */
  async tidy(): Promise<void> {
    const ids = new Set<number>();
    for (const rendered of this.ledger.values()) if (typeof rendered === 'object') ids.add(rendered.id);
    // In this order, so that no saved row ever outlives its text.
    await this.ledger.save();
    await this.thread.call('keep', ids);
    await this.thread.call('touch', undefined);
  }

  async #add(text: Text): Promise<number> {
    if (!this.#batch) {
      const texts: Text[] = [];
      const ids = this.#stored.then(() => {
        this.#batch = undefined;
        return this.thread.call('add', texts);
      });
      [this.#batch, this.#stored] = [{ texts, ids }, ids.catch(() => undefined)];
    }
    const { texts, ids } = this.#batch;
    const at = texts.push(text) - 1;
    return (await ids)[at] as number;
  }
}
