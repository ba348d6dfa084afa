import { isSettled } from '../../common/files';
import { topicSearch, type Catalog, type Filing } from '../../policy/catalog';
import type { Cataloged, Contents } from '../contents';
import type { StoredFile } from '../folder';
import type { Answer, Failure, Selection } from '../jobs';
import { BACKGROUND, passOver, pause, roundsOf, Routine } from './background';
import { Ledger, type Versioned } from './ledger';
import { Questions } from './questions';
import { survey } from './survey';
import { IndexThread } from './thread';

/** The requests that a new process is met by go first. */
const FIRST_FILL_MS = 1000;
const FILL_EVERY_MS = 5 * 60_000;
/** The index is held in memory too, so one document may not take much of it. */
const MOST_CHARACTERS = 16_000;

export type Selected = { readonly value: Selection; failure?: undefined } | { readonly failure: Failure };

export function xpathsOf({ selected }: Filing): string[] {
  return selected.map(({ select = '' }) => select);
}

/** The texts that the catalog's `select`s find in each document, kept in `state` and filled in the background. */
export class SelectionIndex {
  readonly ledger: Ledger<Selected>;
  readonly filling: Routine;
  isLoaded = false;
  readonly #questions: Questions;
  #catalog: Catalog | undefined;

  constructor(
    readonly contents: Contents,
    state: string,
  ) {
    const { report } = contents.options;
    const thread = new IndexThread({
      state,
      name: 'properties',
      report,
      lost: () => this.ledger.markUnsaved(),
    });
    this.#questions = new Questions(contents);
    this.ledger = new Ledger(thread, contents, 1);
    this.filling = new Routine(FILL_EVERY_MS, () => this.#fill(), thread.failed);
    void this.ledger.loaded.then(() => (this.isLoaded = true));
  }

  follow(catalog: Catalog): void {
    this.#catalog = catalog;
    this.filling.after(FIRST_FILL_MS);
  }

  peek(document: Cataloged<Versioned>): Selected | undefined {
    return this.ledger.peek(document.target, this.#questionOf(document));
  }

  get(document: Cataloged): Promise<Selected | undefined> {
    const since = document.recheck ? performance.now() : undefined;
    return this.ledger.get(document.target, this.#questionOf(document), since);
  }

  /** Gives what `select` gives, and keeps it if it will hold. */
  async keeping(document: Cataloged, select: () => Promise<Answer<Selection>>): Promise<Answer<Selection>> {
    const settled = isSettled(document.target.stats);
    const answer = await select();
    const { value, failure, dependencies } = answer;
    const selected = failure ? { failure } : { value };
    const lasting = settled && failure?.kind !== 'transient' && dependencies.every((one) => one.settled);
    if (lasting && JSON.stringify(selected).length <= MOST_CHARACTERS)
      this.ledger.set(document.target, this.#questionOf(document), { value: selected, dependencies });
    return answer;
  }

  close(): Promise<void> {
    this.filling.stop();
    return this.ledger.close();
  }

  #questionOf(document: Cataloged<Versioned>): string {
    return this.#questions.of(document, xpathsOf(document.filing).join('\0'));
  }

  async #select(target: StoredFile, catalog: Catalog): Promise<void> {
    const { contents } = this;
    const document = { target, catalog, filing: topicSearch(catalog, target.path) as Filing };
    // One file that cannot be opened must not end the round. A request for it will tell of that.
    if ((await this.get(document)) || !(await contents.isXml(target).catch(() => false))) return;
    const xpaths = xpathsOf(document.filing);
    await this.keeping(document, () =>
      contents.fresh(document, (input) =>
        contents.options.pool.run('select', { ...input, xpaths }, BACKGROUND),
      ),
    );
  }

  async #fill(): Promise<void> {
    const { ledger, contents } = this;
    await ledger.loaded;
    const catalog = this.#catalog as Catalog;
    const selects = (path: string): boolean => Boolean(topicSearch(catalog, path)?.selected.length);
    const found = new Set<string>();
    for await (const files of survey(contents.options.folder, selects)) {
      for (const round of roundsOf(files)) {
        if (this.filling.stopped) return;
        for (const { path } of round) found.add(path);
        await Promise.all(round.map((target) => this.#select(target, catalog).catch(passOver)));
        await pause();
      }
    }
    await ledger.prune(({ path }) => found.has(path));
    await ledger.thread.call('touch', undefined).catch(passOver);
    await ledger.save();
  }
}
