import { CbacError, messageOf, Refusal, type Fault, type Report } from '../common/errors';
import type { ApKeeper } from './ap-keeper';
import { isLight } from './limits';
import { loadModel, warningsOf, type LoadTools, type Warehouse } from './load';
import type { WarehouseSource, WarehouseStore } from './store';

interface Options {
  readonly store: WarehouseStore;
  readonly keeper: ApKeeper;
  readonly tools: LoadTools;
  readonly report: Report;
  /** Runs each time that a warehouse comes into force. It must not reject. */
  readonly loaded: (warehouse: Warehouse) => Promise<void>;
}

const READ_ATTEMPTS = 20;

function asProblem(cause: unknown): CbacError {
  if (cause instanceof CbacError) return cause;
  return new CbacError('ERR_CBAC_UNAVAILABLE', `Cannot read the warehouse: ${messageOf(cause)}`, { cause });
}

/** Holds the warehouse in force, and replaces it when the store changes. */
export class LiveWarehouse {
  /** The last good warehouse, however old. Requests use `current()`. */
  last: Warehouse | undefined;
  /** Why what the store holds is not in force. */
  faulty: CbacError | undefined;
  /** Why the store could not be asked, the last time. */
  unreachable: CbacError | undefined;
  warnings: readonly Fault[] = [];
  /** When the warehouse in force came into force, by `Date.now()`. */
  loadedAt: number | undefined;
  /** Set by whoever wants `replaced`. */
  keepsReplaced = false;
  /** What was in force before the last edit, and until when. A large warehouse is not kept. */
  replaced: { readonly revision: string; readonly at: number; readonly warehouse?: Warehouse } | undefined;

  readonly #timer: NodeJS.Timeout;
  #start: Promise<void>;
  #startFailed = false;
  #turn: Promise<unknown> = Promise.resolve();
  #polling: Promise<void> | undefined;
  #aftermath: Promise<void> = Promise.resolve();
  /** The stamp last acted on, and the one last seen. */
  #handled: string | undefined;
  #seen: string | undefined;
  #confirmedAt = -Infinity;
  #closed = false;

  constructor(readonly options: Options) {
    this.#start = this.#tryToStart();
    this.#timer = setInterval(() => void this.#poll(), options.store.pollMs).unref();
  }

  #tryToStart(): Promise<void> {
    this.#startFailed = false;
    const start = this.last ? this.#aftermath : this.reload();
    start.catch(() => (this.#startFailed = true));
    return start;
  }

  /** Resolves once a warehouse is in force. After it has rejected, reading it again tries again. */
  get ready(): Promise<void> {
    if (this.#startFailed && !this.#closed) this.#start = this.#tryToStart();
    return this.#start;
  }

  /** When the store was last seen to hold nothing newer that loads, by `Date.now()`. */
  get confirmedAt(): number | undefined {
    return this.last && Math.round(Date.now() - (performance.now() - this.#confirmedAt));
  }

  /** The warehouse, if there is one that may be relied on. */
  fresh(): Warehouse | undefined {
    const { ttlMs } = this.options.store;
    return ttlMs === Infinity || performance.now() - this.#confirmedAt <= ttlMs ? this.last : undefined;
  }

  /** As `fresh`, but waits for the first load or an overdue poll, and else refuses with 503. */
  async current(): Promise<Warehouse> {
    if (!this.fresh() && !this.unreachable && !this.#closed) await (this.last ? this.#poll() : this.#turn);
    const warehouse = this.fresh();
    if (warehouse) return warehouse;
    throw new Refusal('unavailable', 'The access policies are not available. Try again shortly.', {
      retrySeconds: 2,
    });
  }

  async reload(): Promise<void> {
    await this.#inTurn(() => this.#load(true));
    await this.#aftermath;
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    await this.#turn;
    await this.#aftermath;
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const turn = this.#turn.then(async () => {
      try {
        if (!this.#closed) await work();
        this.unreachable = undefined;
      } catch (error) {
        const problem = asProblem(error);
        const state = problem.code === 'ERR_CBAC_WAREHOUSE' ? 'faulty' : 'unreachable';
        const known = state === 'faulty' ? this.faulty?.message === problem.message : this.unreachable;
        this.unreachable = undefined;
        this[state] = problem;
        if (!known) this.options.report(problem);
        throw problem;
      }
    });
    this.#turn = turn.catch(() => undefined);
    return turn;
  }

  #poll(): Promise<void> {
    const { store } = this.options;
    this.#polling ??= this.#inTurn(async () => {
      const askedAt = performance.now();
      const stamp = await store.stamp();
      const settled = store.atomic || stamp === this.#seen;
      this.#seen = stamp;
      if (stamp === this.#handled) this.#confirmedAt = askedAt;
      else if (settled) await this.#load(false, stamp);
    })
      .catch(() => undefined)
      .finally(() => (this.#polling = undefined));
    return this.#polling;
  }

  /** The store's content, if it stood still while it was read. */
  async #read(
    expected?: string,
  ): Promise<{ source: WarehouseSource; stamp: string; at: number } | undefined> {
    const { store } = this.options;
    const stamp = expected ?? (await store.stamp());
    const [outcome] = await Promise.allSettled([store.read()]);
    const at = performance.now();
    if ((await store.stamp()) !== stamp) return undefined;
    if (outcome.status === 'rejected') throw outcome.reason;
    const source = outcome.value;
    return (source.stamp ?? stamp) === stamp ? { source, stamp, at } : undefined;
  }

  async #load(asked: boolean, expected?: string): Promise<void> {
    const { tools, keeper } = this.options;
    let read = await this.#read(expected);
    for (let attempt = 1; asked && !read; attempt++) {
      if (attempt === READ_ATTEMPTS)
        throw new CbacError('ERR_CBAC_UNAVAILABLE', 'The warehouse keeps changing.');
      read = await this.#read();
    }
    if (!read) return;
    const { source, stamp, at } = read;
    const confirm = (): void => {
      [this.#handled, this.#confirmedAt] = [stamp, at];
    };
    const untouched =
      source.revision === this.last?.revision && source.faults.length + source.warnings.length === 0;
    if (untouched && !asked && !this.faulty && this.warnings.length === 0) return confirm();

    const { model, references } = await loadModel(source, tools, this.last?.weight).catch(
      (error: unknown) => {
        if (asProblem(error).code === 'ERR_CBAC_WAREHOUSE') confirm();
        throw error;
      },
    );
    const changed = asked || this.faulty !== undefined || model.revision !== this.last?.revision;
    const warehouse = changed ? await keeper.build(model) : undefined;
    if (warehouse) this.#putInForce(warehouse);
    this.faulty = undefined;
    confirm();
    // The next edit need not wait for these.
    this.#aftermath = this.#aftermath.then(async () => {
      const announced = warehouse && this.options.loaded(warehouse);
      this.#warn(await warningsOf(references, tools).catch(() => references.warnings), changed);
      await announced;
    });
  }

  #putInForce(warehouse: Warehouse): void {
    const [old, at] = [this.last, Date.now()];
    if (old && this.keepsReplaced && old.revision !== warehouse.revision)
      this.replaced = { revision: old.revision, at, warehouse: isLight(old.weight) ? old : undefined };
    [this.last, this.loadedAt] = [warehouse, at];
  }

  #warn(faults: readonly Fault[], again: boolean): void {
    const news = again || JSON.stringify(faults) !== JSON.stringify(this.warnings);
    this.warnings = faults;
    if (!news || faults.length === 0) return;
    this.options.report(
      new CbacError('ERR_CBAC_WARNING', 'The warehouse is in force, but has warnings:', { faults }),
    );
  }
}
