import { digest } from '../common/digest';
import { CbacError, quote, Refusal, type Report } from '../common/errors';
import { isSettled } from '../common/files';
import { SharedWork } from '../common/shared-work';
import type { Catalog, Filing } from '../policy/catalog';
import { FileChanged, type DocumentFolder, type StoredFile } from './folder';
import { describeFailure, type Answer, type Dependency, type Failure, type Setting } from './jobs';
import { beginsLikeXml, isXmlByName } from './kinds';
import type { Memory } from './memory';
import type { Waiter, WorkerPool } from './pool';

const RECHECK_MS = 1000;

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
}

interface Checked {
  readonly dependencies: readonly Dependency[];
  /** When they were last seen unchanged. */
  checkedAt: number;
}

interface Cached<T> extends Checked {
  readonly answer: Answer<T>;
}

interface JobInput {
  readonly source: { file: string; version: string };
  readonly setting: Setting;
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

/** What is learnt by parsing stored documents, cached by the file's version. */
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

  stillHolds(cached: Checked): boolean {
    const { dependencies } = cached;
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

  /** All that the catalog adds to a file's bytes when it is read. The lasting indexes are keyed by it too. */
  readingKey(catalog: Catalog, filing: Filing, path: string): string {
    return `${catalogKey(catalog)}\0${filing.schema?.file ?? ''}\0${catalog.works.get(path)?.fragments.join('\0') ?? ''}`;
  }

  /** A worker's answer, which is not kept. */
  async fresh<T>(
    { target, catalog, filing }: Cataloged,
    ask: (input: JobInput) => Promise<Answer<T>>,
  ): Promise<Answer<T>> {
    const { parseBytes } = this.options;
    const { file, version, path, stats } = target;
    if (stats.size > parseBytes) {
      const faults = [{ message: `it is larger than parseBytes (${parseBytes} bytes)` }];
      const hint = 'Split the document, or raise limits.parseBytes.';
      return { dependencies: [], failure: { kind: 'transient', faults, hint, limit: 'parseBytes' } };
    }
    const answer = await ask({ source: { file, version }, setting: this.settingOf(path, catalog, filing) });
    if (answer.failure?.kind === 'changed') throw new FileChanged();
    return answer;
  }

  /** A worker's answer to `question`, kept while the file and all else that the worker read are unchanged. */
  async cached<T>(
    document: Cataloged,
    question: string,
    ask: (input: JobInput) => Promise<{ answer: Answer<T>; bytes: number }>,
  ): Promise<Answer<T>> {
    const { memory } = this.options;
    const { file, version, path, stats } = document.target;
    const key = `parsed ${version} ${file}\0${this.readingKey(document.catalog, document.filing, path)}\0${question}`;
    const cached = memory.get(key) as Cached<T> | undefined;
    if (cached && this.stillHolds(cached)) return cached.answer;

    const settled = isSettled(stats);
    const work = async (): Promise<Answer<T>> => {
      const checkedAt = performance.now();
      let bytes = 0;
      const answer = await this.fresh(document, async (input) => {
        const asked = await ask(input);
        bytes = asked.bytes;
        return asked.answer;
      });
      const { dependencies, failure } = answer;
      const lasting = settled && failure?.kind !== 'transient' && dependencies.every((one) => one.settled);
      if (lasting)
        memory.set(
          key,
          { answer, dependencies, checkedAt } satisfies Cached<T>,
          bytes + 300 * dependencies.length,
        );
      return answer;
    };
    return settled ? (this.#running.run(key, work) as Promise<Answer<T>>) : work();
  }
}
