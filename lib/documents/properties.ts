import { withContent, type Catalog } from '../policy/catalog';
import type { Values } from '../policy/properties';
import type { Cataloged, Contents } from './contents';
import type { Target } from './folder';
import { awaitUpTo } from './index/background';
import type { Versioned } from './index/ledger';
import { SelectionIndex, xpathsOf, type Selected } from './index/selections';
import type { Answer, Selection } from './jobs';

/** How long after its start an index is waited for, before documents are parsed instead. */
const LOADING_MS = 2000;

/** The properties that the catalog selects from documents' content. */
export class Properties {
  /** There from the first catalog that has a `select`. */
  index: SelectionIndex | undefined;
  #patientUntil = 0;

  /** With no `state`, there is no lasting index. */
  constructor(
    readonly contents: Contents,
    readonly state?: string,
  ) {}

  /** Call it with each catalog that comes into force. */
  follow(catalog: Catalog): void {
    const selects = [...catalog.folders.values(), ...catalog.documents.values()].some(
      ({ selected }) => selected.length > 0,
    );
    if (!this.index && selects && this.state !== undefined) {
      this.index = new SelectionIndex(this.contents, this.state);
      this.#patientUntil = performance.now() + LOADING_MS;
    }
    this.index?.follow(catalog);
  }

  /** What `of` would probably give, if the index has it. It touches no file, so nothing is granted by it. */
  known(document: Cataloged<Versioned>): Values | undefined {
    const selected = this.index?.peek(document);
    return selected && !selected.failure ? withContent(document.filing, selected.value) : undefined;
  }

  /** The file's values, with those from its content. */
  async of(document: Cataloged<Target>): Promise<Values> {
    const [{ contents }, { target, filing }] = [this, document];
    if (target.kind !== 'file' || !(await contents.isXml(target)))
      return withContent(
        filing,
        filing.selected.map(() => []),
      );
    const selected = await this.#select({ ...document, target });
    if (!selected.failure) return withContent(filing, selected.value);
    const { failure } = selected;
    const refusal = contents.fail('read the properties of', target, failure);
    if (failure.limit || failure.kind === 'transient') throw refusal;
    return filing.values;
  }

  async close(): Promise<void> {
    await this.index?.close();
  }

  async #select(document: Cataloged): Promise<Selected> {
    const { index } = this;
    if (!index) return this.#parse(document);
    if (!index.isLoaded)
      await awaitUpTo(Math.max(0, this.#patientUntil - performance.now()), index.ledger.loaded);
    return (await index.get(document)) ?? index.keeping(document, () => this.#parse(document));
  }

  #parse(document: Cataloged): Promise<Answer<Selection>> {
    const { contents } = this;
    const xpaths = xpathsOf(document.filing);
    return contents.cached(document, `select ${xpaths.join('\0')}`, async (input) => {
      const answer = await contents.options.pool.run('select', { ...input, xpaths }, document.waiter);
      const texts = answer.value?.flat() ?? [];
      return { answer, bytes: texts.reduce((sum, text) => sum + 100 + 2 * (text?.length ?? 0), 0) };
    });
  }
}
