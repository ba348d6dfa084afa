import { digest } from '../common/digest';
import { CbacError, quote, Refusal, type Report } from '../common/errors';
import { isSettled } from '../common/files';
import { SharedWork } from '../common/shared-work';
import { withContent, type Catalog, type Filing } from '../policy/catalog';
import type { Values } from '../policy/properties';
import { FileChanged, type DocumentFolder, type StoredFile, type Target } from './folder';
import {
  describeFailure,
  type Answer,
  type Dependency,
  type Failure,
  type Rule,
  type Setting,
  type View,
} from './jobs';
import { beginsLikeXml, isXmlByName } from './kinds';
import type { Memory } from './memory';
import type { WorkerPool } from './pool';

const RECHECK_MS = 1000;

interface Options {
  readonly folder: DocumentFolder;
  readonly pool: WorkerPool;
  readonly memory: Memory;
  readonly parseBytes: number;
  readonly report: Report;
}

interface Cached<T> {
  readonly answer: Answer<T>;
  /** When its DTD files were last seen unchanged. */
  checkedAt: number;
}

const catalogKeys = new WeakMap<Catalog, string>();

/** The same for catalogs that read documents alike, so that views outlive a reload. */
function catalogKey(catalog: Catalog): string {
  let key = catalogKeys.get(catalog);
  if (key === undefined) {
    const { namespaces, publicDtds, systemDtds, properties } = catalog;
    key = digest(JSON.stringify([namespaces, publicDtds, systemDtds, properties].map((map) => [...map])));
    catalogKeys.set(catalog, key);
  }
  return key;
}

/** What is learnt by parsing stored documents: views and selected properties, cached by the file's version. */
export class Contents {
  readonly #running = new SharedWork<Answer<unknown>>();
  #dtdWrittenAt = -Infinity;

  constructor(readonly options: Options) {}

  settingOf(path: string, catalog: Catalog, filing: Filing | undefined): Setting {
    const { namespaces, publicDtds, systemDtds } = catalog;
    return {
      folder: this.options.folder.folder,
      path,
      schema: filing?.schema,
      namespaces,
      publicDtds,
      systemDtds,
    };
  }

  /** Call it after writing a DTD file: others' edits are noticed within a second, our own at once. */
  dtdWritten(): void {
    this.#dtdWrittenAt = performance.now();
    this.#running.forget();
  }

  async isXml(target: StoredFile): Promise<boolean> {
    const byName = isXmlByName(target.path);
    if (byName !== undefined) return byName;
    const key = `xml ${target.version} ${target.file}`;
    const known = this.options.memory.get(key) as { xml: boolean } | undefined;
    if (known) return known.xml;
    const [settled, xml] = [isSettled(target.stats), await beginsLikeXml(target)];
    if (settled) this.options.memory.set(key, { xml }, 0);
    return xml;
  }

  /** The file's values, with those that the catalog selects from its content. */
  async values(target: Target, catalog: Catalog, filing: Filing): Promise<Values> {
    if (target.kind !== 'file' || !(await this.isXml(target)))
      return withContent(
        filing,
        filing.selected.map(() => []),
      );
    const xpaths = filing.selected.map(({ select = '' }) => select);
    const { value, failure } = await this.#cached(
      target,
      catalog,
      filing,
      `select ${xpaths.join('\0')}`,
      async (input) => {
        const answer = await this.options.pool.run('select', { ...input, xpaths });
        if (answer.failure) return { answer, bytes: 0 };
        const bytes = answer.value.flat().reduce((sum, text) => sum + 100 + 4 * (text?.length ?? 0), 0);
        return { answer: { ...answer, value: withContent(filing, answer.value) }, bytes };
      },
    );
    if (!failure) {
      // The cached values also hold the catalog's own, which a reload may have changed.
      const pick = (side: keyof Values): Values['exact'] =>
        filing.values[side].map((held, slot) => (held === null ? value[side][slot] : held));
      return { exact: pick('exact'), folded: pick('folded') };
    }
    const refusal = this.#fail('read the properties of', target, failure);
    if (failure.limit || failure.kind === 'transient') throw refusal;
    return filing.values;
  }

  /** `whole` says that a whole-document allow holds. Refuses with 500 if the view cannot be built. */
  async view(
    target: StoredFile,
    catalog: Catalog,
    filing: Filing,
    whole: boolean,
    rules: readonly Rule[],
  ): Promise<View> {
    // In a fixed order, so that readers with the same rights share a view however the AP files are sorted.
    const keys = rules.map(({ allow, xpaths }) => `${allow ? '+' : '-'}${xpaths.join('\0')}`);
    const sorted = [...new Set(keys)].sort();
    const question = `view ${whole} ${sorted.join('\0\0')}`;
    const { value, failure } = await this.#cached(target, catalog, filing, question, async (input) => {
      const ordered = sorted.map((key) => rules[keys.indexOf(key)] as Rule);
      const answer = await this.options.pool.run('view', { ...input, whole, rules: ordered });
      return { answer, bytes: answer.value?.body?.bytes.length ?? 0 };
    });
    if (failure) throw this.#fail('build a view of', target, failure);
    const effective = keys.map((key) => value.effective[sorted.indexOf(key)] === true);
    return { outcome: value.outcome, body: value.body, effective };
  }

  #fail(doing: string, target: StoredFile, failure: Failure): Refusal {
    const { hint, limit } = failure;
    const faults = failure.faults.slice(0, 3).map((fault) => ({ ...fault, file: target.file, hint }));
    const code = limit ? 'ERR_CBAC_LIMIT' : 'ERR_CBAC_DOCUMENT';
    this.options.report(new CbacError(code, `Cannot ${doing} ${quote(target.path)}:`, { faults }));
    // A parser's message can quote hidden content, so only our own words on limits go to the client.
    const cause = limit ? `: ${describeFailure(failure)}` : '';
    return new Refusal(
      500,
      `This document cannot be prepared for you${cause}. The administrator has been told.`,
      { limit },
    );
  }

  #stillHolds(cached: Cached<unknown>): boolean {
    const { dependencies } = cached.answer;
    if (dependencies.length === 0) return true;
    const now = performance.now();
    if (now - cached.checkedAt < RECHECK_MS && cached.checkedAt > this.#dtdWrittenAt) return true;
    const unchanged = ({ path, version }: Dependency): boolean => {
      const found = this.options.folder.locate(path);
      return (found?.kind === 'file' ? found.version : undefined) === version;
    };
    if (!dependencies.every(unchanged)) return false;
    cached.checkedAt = now;
    return true;
  }

  async #cached<T>(
    target: StoredFile,
    catalog: Catalog,
    filing: Filing,
    question: string,
    ask: (input: {
      source: { file: string; version: string };
      setting: Setting;
    }) => Promise<{ answer: Answer<T>; bytes: number }>,
  ): Promise<Answer<T>> {
    const { memory, parseBytes } = this.options;
    const { file, version, path, stats } = target;
    if (stats.size > parseBytes) {
      const faults = [{ message: `it is larger than parseBytes (${parseBytes} bytes)` }];
      const hint = 'Split the document, or raise limits.parseBytes.';
      return { dependencies: [], failure: { kind: 'transient', faults, hint, limit: 'parseBytes' } };
    }
    const key = `parsed ${version} ${file}\0${catalogKey(catalog)}\0${filing.schema?.file ?? ''}\0${question}`;
    const cached = memory.get(key) as Cached<T> | undefined;
    if (cached && this.#stillHolds(cached)) return cached.answer;

    const settled = isSettled(stats);
    const work = async (): Promise<Answer<T>> => {
      const checkedAt = performance.now();
      const { answer, bytes } = await ask({
        source: { file, version },
        setting: this.settingOf(path, catalog, filing),
      });
      if (answer.failure?.kind === 'changed') throw new FileChanged();
      const { dependencies, failure } = answer;
      const lasting = settled && failure?.kind !== 'transient' && dependencies.every((one) => one.settled);
      if (lasting)
        memory.set(key, { answer, checkedAt } satisfies Cached<T>, bytes + 300 * dependencies.length);
      return answer;
    };
    return settled ? (this.#running.run(key, work) as Promise<Answer<T>>) : work();
  }
}
