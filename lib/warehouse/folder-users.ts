import { readFileSync, statSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import limit from 'p-limit';
import { replaceFile, syncFolder, withLock } from '../common/atomic';
import { decodeXml } from '../common/decode';
import { CbacError, hasCode, messageOf, Mistake, quote, Refusal } from '../common/errors';
import { isSettled, statIfPresent, versionOf } from '../common/files';
import { eachPaced, rest, tired } from '../common/pace';
import { SharedWork } from '../common/shared-work';
import { append } from '../policy/ap-files';
import {
  checkUserId,
  faultyCredentials,
  isUserId,
  readUserRecord,
  writeUserRecord,
} from './formats/credentials';
import type { ParseTree } from './formats/tree';
import type { Change, UserRecord, UserStore } from './store';

/** File names by lower-case id. */
type Index = ReadonlyMap<string, readonly string[]>;

const MOST_BYTES = 1024 * 1024;
const SMALL_BYTES = 16 * 1024;
const MOST_TAGS = 40_000;
const TOO_LARGE = 'larger than the limit of 1 MiB and 40,000 tags';

function isTooLarge(bytes: Buffer): boolean {
  let tags = 0;
  for (let at = bytes.indexOf('<'); at >= 0; at = bytes.indexOf('<', at + 1)) tags++;
  return bytes.length > MOST_BYTES || tags > MOST_TAGS;
}

const idOf = (name: string): string => name.slice(0, -'.xml'.length);

function onlyRead(why: string): Refusal {
  return new Refusal(
    'conflict',
    `the credentials folder is ${why}, so people cannot be changed here. Change them at its source.`,
  );
}

/** Both from one opening, so that a swapped link cannot pair one file's bytes with another's version. */
async function readWithVersion(file: string): Promise<{ bytes: Buffer; version?: string }> {
  const handle = await open(file);
  try {
    const stats = await handle.stat();
    const bytes = stats.size > MOST_BYTES ? undefined : await handle.readFile();
    if (!bytes || isTooLarge(bytes)) throw new Mistake(`the file is ${TOO_LARGE}`, 'Mend or remove it.');
    return { bytes, version: isSettled(stats) ? versionOf(stats) : undefined };
  } finally {
    await handle.close();
  }
}

/** One file for each person, read only when that person is asked for. */
export class FolderUsers implements UserStore {
  readonly ttlMs = 1500;
  readonly #versions = new WeakMap<UserRecord, string>();
  readonly #indexing = new SharedWork<Index>();
  #indexed: { version: string; index: Index } | undefined;

  constructor(
    readonly folder: string,
    readonly parse: ParseTree,
  ) {}

  async #index(): Promise<Index> {
    try {
      const stats = await statIfPresent(this.folder);
      if (!stats) return new Map();
      const [version, settled] = [versionOf(stats), isSettled(stats)];
      if (this.#indexed?.version === version) return this.#indexed.index;
      const build = async (): Promise<Index> => {
        const index = new Map<string, string[]>();
        await eachPaced(await readdir(this.folder), (name) => {
          if (/\.xml$/i.test(name) && isUserId(idOf(name))) append(index, idOf(name).toLowerCase(), name);
        });
        if (settled) this.#indexed = { version, index };
        return index;
      };
      return await (settled ? this.#indexing.run(version, build) : build());
    } catch (cause) {
      throw new CbacError('ERR_CBAC_UNAVAILABLE', `Cannot read the credentials: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  async #read(index: Index, typed: string, known?: UserRecord): Promise<UserRecord | undefined> {
    const [name, twin] = (isUserId(typed) && index.get(typed.toLowerCase())) || [];
    if (name === undefined) return undefined;
    const file = join(this.folder, name);
    try {
      if (twin) throw new Mistake(`${name} and ${twin} differ only by case`, 'Keep one of them.');
      const stats = await statIfPresent(file);
      if (!stats?.isFile()) throw new Mistake(`${name} is not a file`, 'Mend or remove it.');
      if (known && this.#versions.get(known) === versionOf(stats)) return known;
      const { bytes, version } = await readWithVersion(file);
      const record = readUserRecord(await this.parse(bytes), idOf(name), file);
      if (version) this.#versions.set(record, version);
      return record;
    } catch (error) {
      if (hasCode(error, 'EACCES', 'ELOOP')) {
        throw faultyCredentials(idOf(name), [
          { file, message: messageOf(error), hint: 'Let the server read it.' },
        ]);
      }
      if (error instanceof Mistake) {
        throw faultyCredentials(idOf(name), [
          { file, line: error.line, message: error.message, hint: error.hint },
        ]);
      }
      if (error instanceof CbacError) throw error;
      throw new CbacError('ERR_CBAC_UNAVAILABLE', `Cannot read ${file}: ${messageOf(error)}`, {
        cause: error,
      });
    }
  }

  async find(id: string, known?: UserRecord): Promise<UserRecord | undefined> {
    return this.#read(await this.#index(), id, known);
  }

  /** On this thread, between requests: the five trips to the pool that `find` makes cost far more. */
  async all(): Promise<UserRecord[]> {
    const [index, records] = [await this.#index(), [] as UserRecord[]];
    const quickly = async ([name = '', twin]: readonly string[]): Promise<UserRecord | undefined> => {
      const file = join(this.folder, name);
      const stats = statSync(file);
      if (twin || !stats.isFile() || stats.size > SMALL_BYTES) return undefined;
      return readUserRecord(await this.parse(readFileSync(file)), idOf(name), file);
    };
    for (const [id, names] of index) {
      try {
        // Anything unusual goes the long way, which knows what it means.
        const record = (await quickly(names).catch(() => undefined)) ?? (await this.#read(index, id));
        if (record) records.push(record);
      } catch (error) {
        if (!hasCode(error, 'ERR_CBAC_CREDENTIALS')) throw error;
      }
      if (tired()) await rest();
    }
    return records;
  }

  async ids(): Promise<string[]> {
    return [...(await this.#index()).values()].map(([name = '']) => idOf(name));
  }

  /** One lock for the folder, since a new id must differ from all others. */
  async #locked<T>(work: (index: Index) => Promise<T>): Promise<T> {
    // A file in place of one of its links would outlive every later update, such as one that disables them.
    if (await statIfPresent(join(this.folder, '..data'))) throw onlyRead('a mounted ConfigMap or Secret');
    try {
      await mkdir(this.folder, { recursive: true });
      return await withLock(join(this.folder, 'credentials'), async () => {
        const result = await work(await this.#index());
        await syncFolder(this.folder);
        return result;
      });
    } catch (error) {
      throw hasCode(error, 'EROFS') ? onlyRead('mounted read-only') : error;
    }
  }

  /** Gives the step that stores it. A file that could not be read again would lock its owner out. */
  async #draft(record: UserRecord, stored: UserRecord | undefined): Promise<() => Promise<unknown>> {
    const file = stored?.origin ?? join(this.folder, `${record.id}.xml`);
    const before = stored ? decodeXml(await readFile(file), true) : '';
    const comments = before
      .match(/<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->/g)
      ?.filter((one) => one.startsWith('<!--'));
    const bytes = Buffer.from(writeUserRecord(record, comments));
    if (isTooLarge(bytes))
      throw new Refusal('too-large', `the record of ${quote(record.id)} would be ${TOO_LARGE}.`);
    return () => replaceFile(file, bytes, { mode: 0o640 });
  }

  edit(ids: readonly string[], change: Change): Promise<void> {
    return this.#locked(async (index) => {
      const planned = new Map<string, () => Promise<unknown>>();
      for (const id of ids) {
        const stored = await this.#read(index, checkUserId(id));
        const record = change(id, stored);
        if (record)
          planned.set(id.toLowerCase(), await this.#draft({ ...record, id: stored?.id ?? id }, stored));
      }
      const fewAtOnce = limit(4);
      const outcomes = await Promise.allSettled([...planned.values()].map((write) => fewAtOnce(write)));
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    });
  }

  remove(id: string): Promise<boolean> {
    return this.#locked(async (index) => {
      const names = (isUserId(id) && index.get(id.toLowerCase())) || [];
      const name = names.find((one) => idOf(one) === id) ?? names[0];
      if (name !== undefined) await rm(join(this.folder, name));
      return name !== undefined;
    });
  }

  async close(): Promise<void> {}
}
