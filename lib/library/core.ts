import { CbacError } from '../common/errors';
import { optionError } from '../common/option-checks';
import { BUNDLED, workerFile } from '../documents/bundling';
import { Contents } from '../documents/contents';
import { DocumentFolder } from '../documents/folder';
import { Memory } from '../documents/memory';
import { MuchRead } from '../documents/much-read';
import { WorkerPool } from '../documents/pool';
import { Properties } from '../documents/properties';
import { RecentFiles } from '../documents/recent-files';
import { checkXPaths, parseInWorker } from '../documents/warehouse-tools';
import { Authenticator } from '../identity/authenticate';
import { CredentialMining } from '../identity/credential-mining';
import { Throttle } from '../identity/throttle';
import type { Outcome } from '../types';
import { ApKeeper } from '../warehouse/ap-keeper';
import { FolderStore } from '../warehouse/folder-store';
import { FolderUsers } from '../warehouse/folder-users';
import { treeParser } from '../warehouse/formats/tree';
import { IdleJob } from '../warehouse/idle-job';
import { LiveWarehouse } from '../warehouse/live';
import type { LoadTools, Warehouse } from '../warehouse/load';
import { OPEN, type UserStore, type WarehouseStore } from '../warehouse/store';
import { Budget } from './budget';
import { Clock } from './clock';
import { EventHub } from './events';
import type { Settings } from './settings';

const WAREHOUSE_PARSE_MS = 120_000;

/** The parts of one guard, wired together. The command line and the pages work through it too. */
export class Core {
  readonly events = new EventHub();
  readonly clock: Clock;
  readonly documents: DocumentFolder;
  readonly recentFiles: RecentFiles;
  readonly memory: Memory;
  readonly muchRead: MuchRead;
  readonly pool: WorkerPool;
  readonly contents: Contents;
  readonly properties: Properties;
  readonly tools: LoadTools;
  readonly store: WarehouseStore;
  readonly users: UserStore;
  readonly mining: CredentialMining;
  readonly throttle: Throttle;
  readonly authenticator: Authenticator;
  readonly warehouse: LiveWarehouse;
  readonly idleJob: IdleJob;
  /** Where error pages send a reader; set by the pages that answer there. */
  readonly links: { subscribe?: string } = {};
  readonly decisions: Record<Outcome, number> = { granted: 0, partial: 0, denied: 0 };
  readonly uploads: Budget;
  /** Hear the path of each file that is stored or removed here. They must not throw. */
  readonly onWritten: ((path: string) => void)[] = [];
  closed = false;
  /** What parts that are made on first use must do when the library closes. */
  readonly onClose: (() => Promise<void>)[] = [];

  // A worker of its own, so that neither a reload nor a login waits behind a large view.
  readonly #warehousePool = new WorkerPool(1, WAREHOUSE_PARSE_MS, Infinity);
  readonly #keeper: ApKeeper;
  #closing: Promise<void> | undefined;

  /** A `passive` core writes no state: it is for looking, beside a server that may be running. */
  constructor(
    readonly settings: Settings,
    readonly passive = false,
  ) {
    const { limits, warehouse, users, strategy } = settings;
    const { report } = this.events;
    this.clock = new Clock(settings.timeZone);
    const folder = (this.documents = new DocumentFolder(settings.documents));
    const memory = (this.memory = new Memory(limits.cacheBytes));
    const pool = (this.pool = new WorkerPool(settings.workers, limits.parseMs));
    this.uploads = new Budget(limits.inFlightBytes);
    this.recentFiles = new RecentFiles(folder);
    this.muchRead = new MuchRead(memory, folder.pace);
    this.contents = new Contents({ folder, pool, memory, parseBytes: limits.parseBytes, report });
    this.properties = new Properties(this.contents, passive ? undefined : settings.state);
    this.onClose.push(() => this.properties.close());

    const parse = treeParser((text) => parseInWorker(this.#warehousePool, text));
    const tools = (this.tools = {
      parse,
      checkXPaths: (xpaths, namespaces) => checkXPaths(this.#warehousePool, xpaths, namespaces),
      inspect(path) {
        const found = folder.locate(path);
        return found && { kind: found.kind, path: found.path };
      },
    });
    const store: WarehouseStore = (this.store =
      typeof warehouse === 'string' ? new FolderStore(warehouse) : warehouse[OPEN]({ parse, report }));
    const people =
      typeof users === 'string'
        ? new FolderUsers(users, parse)
        : (users?.[OPEN]({ parse, report }) ?? store.users);
    if (!people) throw optionError('this warehouse holds no people, so the option "users" is needed.');
    this.users = people;
    this.mining = new CredentialMining(people, report);
    this.throttle = new Throttle(limits);
    this.authenticator = new Authenticator(this.mining, this.throttle, settings);

    const keeper = (this.#keeper = new ApKeeper({
      folder: settings.state,
      strategy,
      shared: store.counts,
      parse,
      report,
    }));
    // Not at once, so that the host can listen for it.
    if (!workerFile('worker', 'main.mjs'))
      queueMicrotask(() => report(new CbacError('ERR_CBAC_OPTION', BUNDLED)));
    let starting = true;
    const loaded = async ({ revision, catalog }: Warehouse): Promise<void> => {
      if (!this.closed) this.properties.follow(catalog);
      const announce = !starting;
      await this.#save(false);
      if (announce) this.events.emit('reload', { revision });
    };
    this.warehouse = new LiveWarehouse({ store, keeper, tools, report, loaded });
    this.warehouse.ready.finally(() => (starting = false)).catch(() => undefined);
    this.idleJob = new IdleJob(passive ? undefined : settings.timing, async () => {
      if (keeper.hasNews()) await this.#reorder();
    });
  }

  async #save(sorting: boolean): Promise<void> {
    const { last } = this.warehouse;
    if (last && !this.passive) await this.#keeper.save(() => this.warehouse.last ?? last, sorting);
  }

  async #reorder(): Promise<void> {
    await this.#save(true);
    this.events.emit('reorder', { strategy: this.settings.strategy });
  }

  async reorder(): Promise<void> {
    if (!this.warehouse.last) await this.warehouse.current();
    await this.#reorder();
  }

  async reload(): Promise<void> {
    this.mining.forget();
    await this.warehouse.reload();
  }

  close(): Promise<void> {
    this.closed = true;
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    this.idleJob.stop();
    await Promise.allSettled(this.onClose.map((close) => close()));
    await this.warehouse.close();
    await this.#keeper.idle();
    if (this.#keeper.hasNews()) await this.#save(false);
    await Promise.all([
      this.pool.close(),
      this.#warehousePool.close(),
      this.store.close(),
      this.users.close(),
    ]);
    this.mining.forget();
    this.memory.clear();
  }
}

/** What an operation on documents is handed. Logins, people and the stores are out of its reach. */
export type Services = Pick<
  Core,
  | ('settings' | 'passive' | 'closed' | 'onClose' | 'clock' | 'warehouse')
  | ('documents' | 'memory' | 'pool' | 'contents' | 'properties')
  | ('events' | 'decisions' | 'onWritten')
>;

const cores = new WeakMap<object, Core>();

export function attachCore(guard: object, core: Core): void {
  cores.set(guard, core);
}

/** The core behind what `xmlCbac()` gave. `caller` names who is asking, for the error. */
export function coreOf(guard: unknown, caller: string): Core {
  const core = cores.get(guard as object);
  if (!core) throw optionError(`${caller} takes what xmlCbac() returned as its first argument.`);
  return core;
}
