import { digest } from '../common/digest';
import { CbacError, quote, Refusal, type Report } from '../common/errors';
import { isSettled } from '../common/files';
import type { Catalog, Filing } from '../policy/catalog';
import { Answers } from './answers';
import { FileChanged, type DocumentFolder, type StoredFile } from './folder';
import type { Checked } from './freshness';
import {
  describeFailure,
  tooLarge,
  type Answer,
  type Failure,
  type Rule,
  type Setting,
  type Source,
} from './jobs';
import { isXmlByName, kindOfBytes, kindOfFile, type Kind } from './kinds';
import type { Memory } from './memory';
import type { Waiter, WorkerPool } from './pool';

/** How long it is remembered that a document overran or stopped a worker. A work's fragments may be mended unseen. */
const SPARED_MS = { document: 300_000, work: 2000 };

interface Options {
  readonly folder: DocumentFolder;
  readonly pool: WorkerPool;
  readonly memory: Memory;
  readonly parseBytes: number;
  readonly report: Report;
}

/** A file, with what the catalog says of it. */
export interface Cataloged<File = StoredFile> {
  readonly target: File;
  readonly catalog: Catalog;
  readonly filing: Filing;
  readonly waiter?: Waiter;
  /** Asks for an answer that rests on the files as they are now, not as they were up to a second ago. */
  readonly recheck?: boolean;
}

interface JobInput {
  readonly source: { file: string; version: string };
  readonly setting: Setting;
}

type Resolving = Pick<Catalog, 'namespaces' | 'publicDtds' | 'systemDtds' | 'imports'>;
const NO_CATALOG: Resolving = {
  namespaces: new Map(),
  publicDtds: new Map(),
  systemDtds: new Map(),
  imports: [],
};
const catalogKeys = new WeakMap<Resolving, string>();

/** The same for catalogs that read documents alike, so that views outlive a reload. */
function catalogKey(catalog: Resolving & Partial<Catalog>): string {
  let key = catalogKeys.get(catalog);
  if (key === undefined) {
    const { namespaces, publicDtds, systemDtds, imports, properties = [] } = catalog;
    const all = [namespaces, publicDtds, systemDtds, imports, properties];
    key = digest(JSON.stringify(all.map((each) => [...each])));
    catalogKeys.set(catalog, key);
  }
  return key;
}

/** What is learnt by parsing stored documents, cached by the file's version. */
export class Contents {
  readonly #answers: Answers;

  constructor(readonly options: Options) {
    this.#answers = new Answers(options.memory, options.folder);
  }

  settingOf(
    path: string,
    catalog: Resolving & Partial<Catalog>,
    filing: Pick<Filing, 'schema'> | undefined,
  ): Setting {
    const { namespaces, publicDtds, systemDtds, imports, works } = catalog;
    const { folder, parseBytes } = this.options;
    return {
      folder: folder.folder,
      path,
      schema: filing?.schema,
      namespaces,
      publicDtds,
      systemDtds,
      imports,
      key: catalogKey(catalog),
      parseBytes,
      work: works?.get(path),
    };
  }

  /** Call it after writing or deleting a file: others' edits are noticed within a second, our own at once. */
  written(path: string): void {
    this.#answers.written(path);
  }

  /** Settles whether a page is XML. One that could not be tried is taken for XML, which fails closed. */
  async #settle(kind: Kind, path: string, source: Source, waiter?: Waiter): Promise<Kind | undefined> {
    if (kind !== 'page') return kind;
    const setting = this.settingOf(path, NO_CATALOG, undefined);
    const { value } = await this.options.pool.run('wellFormed', { source, setting }, waiter);
    return value === undefined ? undefined : value ? 'xml' : 'page';
  }

  async #kindOf(target: StoredFile, waiter?: Waiter): Promise<Kind> {
    const { path, file, version, stats } = target;
    const key = `kind ${version} ${file}`;
    const known = this.options.memory.get(key) as { kind: Kind } | undefined;
    if (known) return known.kind;
    const settled = isSettled(stats);
    const kind = await this.#settle(await kindOfFile(target), path, { file, version }, waiter);
    if (settled && kind) this.options.memory.set(key, { kind }, 0);
    return kind ?? 'xml';
  }

  async isXml(target: StoredFile, waiter?: Waiter): Promise<boolean> {
    return isXmlByName(target.path) ?? (await this.#kindOf(target, waiter)) === 'xml';
  }

  /** What `isXml` will say once these bytes are stored at this path. */
  async holdsXml(path: string, bytes: Buffer, waiter?: Waiter): Promise<boolean> {
    return ((await this.#settle(kindOfBytes(path, bytes), path, { bytes }, waiter)) ?? 'xml') === 'xml';
  }

  /** A page that is not well-formed has no views, so it is refused to a reader who would lose a part of it. */
  async checkPage(document: Cataloged, rules: readonly Rule[]): Promise<void> {
    const { target, waiter } = document;
    const denies = rules.filter(({ allow }) => !allow);
    if (denies.length === 0 || (await this.#kindOf(target, waiter)) === 'other') return;
    const { value, failure } = await this.cached(
      document,
      `soup ${JSON.stringify(denies)}`,
      async (input) => ({
        answer: await this.options.pool.run('soup', { ...input, rules: denies }, waiter),
        bytes: 0,
      }),
    );
    if (value === false) return;
    const faults = [{ message: 'it holds a denied part, and is not well-formed XML' }];
    const hint = 'Make it well-formed, or deny it whole.';
    throw this.fail('build a view of', target, failure ?? { kind: 'malformed', faults, hint });
  }

  /** The real paths of the fragments that a work includes, sorted. Refuses if it cannot be expanded. */
  async included(document: Cataloged, wholly = false): Promise<readonly string[]> {
    if (!document.catalog.works.has(document.target.path)) return [];
    const { value, failure } = await this.cached(document, `included ${wholly}`, async (input) => {
      const answer = await this.options.pool.run('included', { ...input, wholly }, document.waiter);
      return { answer, bytes: 200 * (answer.value?.length ?? 0) };
    });
    if (failure) throw this.fail('expand', document.target, failure);
    return value;
  }

  /** Whether the catalog imports this path, directly or through other OASIS catalogs. In doubt, it does. */
  async isOasisCatalog(catalog: Catalog, path: string, waiter?: Waiter): Promise<boolean> {
    if (catalog.imports.length === 0) return false;
    const key = `oasis ${catalogKey(catalog)}`;
    const { value } = await this.#answers.get(
      key,
      { settled: true, recheck: true, sparedMs: 0 },
      async () => {
        const setting = this.settingOf('', catalog, undefined);
        return { answer: await this.options.pool.run('oasisCatalogs', { setting }, waiter), bytes: 0 };
      },
    );
    return value?.includes(path) ?? true;
  }

  /** Reports why a document could not be parsed, and gives what its reader may be told. */
  fail(doing: string, target: StoredFile, failure: Failure): Refusal {
    const { hint, limit } = failure;
    const faults = failure.faults.slice(0, 3).map((fault) => ({ ...fault, file: target.file, hint }));
    const code = limit ? 'ERR_CBAC_LIMIT' : 'ERR_CBAC_DOCUMENT';
    this.options.report(new CbacError(code, `Cannot ${doing} ${quote(target.path)}:`, { faults }));
    // A parser's message can quote hidden content, so only our own words on limits go to the client.
    const cause = limit ? `: ${describeFailure(failure)}` : '';
    return new Refusal(
      'broken',
      `This document cannot be prepared for you${cause}. The administrator has been told.`,
      { limit },
    );
  }

  stillHolds(checked: Checked): Promise<boolean> {
    return this.#answers.freshness.confirm(checked);
  }

  /** All that the catalog adds to a file's bytes when it is read. The lasting indexes are keyed by it too. */
  readingKey(catalog: Catalog, filing: Filing, path: string): string {
    const fragments = JSON.stringify(catalog.works.get(path)?.fragments ?? null);
    return `${catalogKey(catalog)} ${this.options.parseBytes}\0${filing.schema?.file ?? ''}\0${fragments}`;
  }

  /** A worker's answer, which is not kept. */
  async fresh<T>(
    { target, catalog, filing }: Cataloged,
    ask: (input: JobInput) => Promise<Answer<T>>,
  ): Promise<Answer<T>> {
    const { parseBytes } = this.options;
    const { file, version, path, stats } = target;
    if (stats.size > parseBytes)
      return { dependencies: [], failure: { ...tooLarge('it is', parseBytes), kind: 'transient' } };
    const answer = await ask({ source: { file, version }, setting: this.settingOf(path, catalog, filing) });
    if (answer.failure?.kind === 'changed') throw new FileChanged();
    return answer;
  }

  /** A worker's answer to `question`, kept while the file and all else that the worker read are unchanged. */
  cached<T>(
    document: Cataloged,
    question: string,
    ask: (input: JobInput) => Promise<{ answer: Answer<T>; bytes: number }>,
  ): Promise<Answer<T>> {
    const { target, catalog, filing, recheck } = document;
    const { file, version, path, stats } = target;
    const key = `parsed ${version} ${file}\0${this.readingKey(catalog, filing, path)}\0${question}`;
    const sparedMs = catalog.works.has(path) ? SPARED_MS.work : SPARED_MS.document;
    return this.#answers.get(key, { settled: isSettled(stats), recheck, sparedMs }, async () => {
      let bytes = 0;
      const answer = await this.fresh(document, async (input) => {
        const asked = await ask(input);
        bytes = asked.bytes;
        return asked.answer;
      });
      return { answer, bytes };
    });
  }
}
