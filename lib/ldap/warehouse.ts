import type { SourceFiles, WarehouseSource, WarehouseStore } from '../warehouse/store';
import { mapFew } from './batches';
import type { Connection } from './connection';
import { LdapCounts } from './counts';
import { failedWith, ServerFailure } from './failures';
import { readGeneration, readOriginal, type Original, type StoredFile } from './generation';
import { readPointer, requirePointer, serialOf, type Pointer } from './layout';
import type { Access } from './options';
import { LdapPeople } from './people';
import { Servers } from './servers';

/** Looking for edits by hand takes no more than this share of the time. */
const AUDIT_SHARE = 1 / 50;

const nameOf = (path: string): string => path.replace(/^[^/]*/, (top) => top.toLowerCase());
const isTest = (path: string): boolean => nameOf(path).startsWith('tests/');

/**
 * A warehouse in a directory. A generation that is not whole counts as a store that is down, not as
 * a fault: after a fault, the last good warehouse would stay in force for any length of time.
 */
export class LdapWarehouse implements WarehouseStore {
  readonly atomic = true;
  readonly ttlMs: number;
  readonly pollMs: number;
  readonly servers: Servers;
  readonly users: LdapPeople;
  readonly counts: LdapCounts;
  #newest = 0;
  #auditAt = Infinity;
  #failedAudits = 0;

  constructor(readonly access: Access) {
    this.ttlMs = access.ttlMs;
    this.pollMs = Math.min(access.ttlMs / 4, 2500);
    this.servers = new Servers(access);
    this.users = new LdapPeople(this.servers);
    this.counts = new LdapCounts(this.servers);
  }

  /** Never an older one than before: a replica that lags must not bring a revoked policy back. */
  async #pointer(connection: Connection): Promise<Pointer> {
    const newest = this.#newest;
    const pointer = await requirePointer(connection, this.access.base);
    if (serialOf(pointer.generation) < newest) {
      throw new ServerFailure(
        'it has an older warehouse than one already seen. If it was restored from a backup, restart this process.',
      );
    }
    this.#newest = Math.max(this.#newest, serialOf(pointer.generation));
    return pointer;
  }

  /** Reads again if a push has replaced the generation, and may have deleted it, in mid-read. */
  async #withCurrent<T>(
    connection: Connection,
    use: (files: StoredFile[], pointer: Pointer) => T | Promise<T>,
  ): Promise<T> {
    const { base } = this.access;
    const pointer = await this.#pointer(connection);
    try {
      return await use(await readGeneration(connection, base, pointer), pointer);
    } catch (error) {
      if (!failedWith(error, 'content')) throw error;
      if ((await readPointer(connection, base))?.generation === pointer.generation) throw error;
      return this.#withCurrent(connection, use);
    }
  }

  async stamp(): Promise<string> {
    const { generation, digest, revision } = await this.servers.read((connection) =>
      this.#pointer(connection),
    );
    if (performance.now() > this.#auditAt) {
      // An edit by hand leaves the pointer as it is. A new stamp makes the loader read, and find it.
      this.#auditAt = Infinity;
      this.read().catch(() => this.#failedAudits++);
    }
    return `${generation} ${digest} ${revision} ${this.#failedAudits}`;
  }

  async read(): Promise<WarehouseSource> {
    const began = performance.now();
    const source = await this.servers.read((connection) =>
      this.#withCurrent(connection, (stored, { revision }) => {
        const files = stored
          .filter(({ path }) => !isTest(path))
          .map(({ path, entry, elements }) => {
            const name = nameOf(path);
            const root = name.replace(/(\/[^]*|\.xml)$/, '');
            return {
              name,
              origin: entry.dn,
              content: { name: root, attributes: new Map(), text: '', children: elements },
            };
          });
        return { revision, files, faults: [], warnings: [] };
      }),
    );
    this.#auditAt = began + Math.max(this.ttlMs, (performance.now() - began) / AUDIT_SHARE);
    return source;
  }

  /** The files as they were pushed, all from one generation. */
  originals(
    wanted: (path: string) => boolean,
  ): Promise<{ revision: string; files: (Original & { dn: string })[] }> {
    return this.servers.read((connection) =>
      this.#withCurrent(connection, async (stored, { revision }) => {
        const files = await mapFew(
          stored.filter(({ path }) => wanted(path)),
          async (file) => ({ ...(await readOriginal(connection, file)), dn: file.entry.dn }),
        );
        return { revision, files };
      }),
    );
  }

  async readTests(): Promise<SourceFiles> {
    const { files } = await this.originals(isTest);
    const tests = files.map(({ path, dn, bytes }) => ({ name: nameOf(path), origin: dn, content: bytes }));
    return { files: tests, faults: [], warnings: [] };
  }

  close(): Promise<void> {
    return Promise.resolve(this.servers.close());
  }
}
