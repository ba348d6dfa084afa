import { isRefusal } from '../../common/errors';
import { rest, tired } from '../../common/pace';
import { IndexLost } from '../../documents/index/thread';
import { BACKGROUND, breathe, passOver, pause } from '../../documents/index/background';
import type { Rendered, Renditions } from '../../documents/index/renditions';
import type { Item, Stock } from '../../documents/index/stock';
import type { Waiter } from '../../documents/pool';
import { topicSearch, type Catalog } from '../../policy/catalog';
import { isSearched, type Plan, type Planner } from './plans';

const ROUND = 16;
/** Long enough for the coarsest file times to tick. */
const [RETRIES, RETRY_MS] = [50, 50];

export interface Surroundings {
  readonly stock: Stock;
  readonly renditions: Renditions;
  readonly catalog: Catalog;
  readonly waiter: Waiter;
  /** Gives each round of work its turn. */
  readonly inTurn: (work: () => Promise<unknown>) => Promise<unknown>;
  /** Whether the policies or the index that it was made for are gone. */
  readonly isOutdated: () => boolean;
}

/** A part of the library. Equal keys mean equal parts. */
export interface Narrowing {
  readonly key: string;
  readonly holds: (path: string) => boolean;
}

export const EVERYTHING: Narrowing = { key: '', holds: () => true };

let editions = 0;

export interface Readable {
  /** Names this reader's texts as they are now. */
  readonly edition: number;
  /** The id of each slot's text, or 0. */
  readonly ids: Uint32Array;
  /** A 1 at each of those ids. */
  readonly mask: Uint8Array;
}

/** The text that one reader has of each document, under one warehouse. */
export class Scope {
  /** By slot. */
  readonly texts: (Rendered | undefined)[] = [];
  /** What has yet to be indexed for this reader, the latest news last. */
  readonly #missing = new Set<number>();
  readonly #asked = new WeakMap<Item, Plan>();
  readonly #lanes = new Map<string, { queue: Item[]; done?: Promise<void> }>();
  #readable: Readable | undefined;
  #seenAt = 0;

  constructor(
    readonly around: Surroundings,
    readonly planner: Planner,
  ) {}

  get readable(): Readable {
    if (this.#readable) return this.#readable;
    const ids = new Uint32Array(this.texts.length);
    this.texts.forEach((text, slot) => (ids[slot] = typeof text === 'object' ? text.id : 0));
    const mask = new Uint8Array(1 + ids.reduce((most, id) => Math.max(most, id), 0));
    for (const id of ids) if (id) mask[id] = 1;
    return (this.#readable = { edition: ++editions, ids, mask });
  }

  /** Takes in what has happened to the stock. */
  async refresh(yielding = rest): Promise<void> {
    const [{ clock, touchedAt }, since] = [this.around.stock, this.#seenAt];
    if (clock === since) return;
    for (let slot = 0; slot < touchedAt.length; slot++) {
      if ((touchedAt[slot] as number) <= since) continue;
      this.#place(slot);
      if (slot % ROUND === 0 && tired()) await yielding();
    }
    this.#seenAt = Math.max(this.#seenAt, clock);
  }

  missing({ holds }: Narrowing): Item[] {
    const { items } = this.around.stock;
    return [...this.#missing].flatMap((slot) => (items[slot] && holds(items[slot].path) ? items[slot] : []));
  }

  /** Indexes what is missing. Callers share the work, and a reader's begins with the latest news. */
  fill(narrowing: Narrowing): Promise<void> {
    const lane = this.#lanes.get(narrowing.key) ?? { queue: [] };
    lane.queue = this.missing(narrowing);
    this.#lanes.set(narrowing.key, lane);
    return (lane.done ??= this.#work(lane, narrowing).finally(() => this.#lanes.delete(narrowing.key)));
  }

  async #work(lane: { queue: Item[] }, narrowing: Narrowing): Promise<void> {
    const { inTurn, isOutdated, waiter } = this.around;
    // From opposite ends, so that the background and a reader who waits do not parse the same documents.
    const next = (): Item[] =>
      waiter === BACKGROUND ? lane.queue.splice(0, ROUND) : lane.queue.splice(-ROUND);
    const drain = async (): Promise<void> => {
      while (lane.queue.length > 0 && !isOutdated()) {
        await inTurn(() => Promise.all(next().map(({ slot }) => this.#index(slot))));
        await breathe();
      }
    };
    for (let retries = 0; lane.queue.length > 0 && retries <= RETRIES; retries++) {
      if (retries > 0) await pause(RETRY_MS);
      // Two at once, so that one round is parsed while the other is stored.
      await Promise.all([drain(), drain()]);
      lane.queue = isOutdated() ? [] : this.missing(narrowing);
    }
  }

  #planOf(item: Item): Plan | undefined {
    if (!isSearched(this.around.catalog, item.path)) return null;
    return this.#asked.has(item) ? this.#asked.get(item) : this.planner.foresee(item);
  }

  /** Gives whether the slot is missing. */
  #place(slot: number): boolean {
    const { stock, renditions, catalog } = this.around;
    const target = stock.items[slot];
    const filing = target && topicSearch(catalog, target.path);
    const plan = filing ? this.#planOf(target) : null;
    const text = filing && plan ? renditions.peek({ target, catalog, filing }, plan) : undefined;
    if (text !== this.texts[slot]) this.#readable = undefined;
    this.texts[slot] = text;
    this.#missing.delete(slot);
    if (plan !== null && !text) this.#missing.add(slot);
    return this.#missing.has(slot);
  }

  async #index(slot: number): Promise<void> {
    const { stock, renditions, catalog, waiter, isOutdated } = this.around;
    const item = stock.items[slot];
    if (!this.#place(slot) || !item || isOutdated()) return;
    try {
      const target = await stock.contents.options.folder.find(item.diskPath);
      const filing = topicSearch(catalog, item.path);
      if (!filing || target?.kind !== 'file' || target.path !== item.path || target.version !== item.version)
        return await stock.notice(item.path);
      if (this.#planOf(item) === undefined) this.#asked.set(item, await this.planner.ask(target));
      const plan = this.#planOf(item);
      if (!plan || !this.#place(slot)) return;
      await renditions.make({ target, catalog, filing, waiter }, plan);
      stock.touch(item.path);
    } catch (error) {
      if (error instanceof IndexLost) throw error;
      if (isRefusal(error, 'broken')) this.#asked.set(item, null);
      else passOver(error);
    } finally {
      this.#place(slot);
    }
  }
}
