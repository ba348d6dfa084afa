import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import { awaitUpTo, BACKGROUND, breathe, passOver, Routine } from '../../documents/index/background';
import { Renditions } from '../../documents/index/renditions';
import { Stock } from '../../documents/index/stock';
import type { Waiter } from '../../documents/pool';
import type { Warehouse } from '../../warehouse/load';
import type { Services } from '../core';
import type { Visit } from '../visit';
import { commonPlanners, readerPlanner, type Planner } from './plans';
import { EVERYTHING, Scope, type Narrowing, type Surroundings } from './scope';
import { readingStandings } from './standings';
import type { SearchStatus } from './types';

const SURVEY_EVERY_MS = 20_000;
const MOST_SCOPES = 200;
/** All readers' indexing takes its turns at the workers as one asker. */
const FOR_READERS: Waiter = { who: 'search' };
/** A reader waits for a few documents to be indexed, but not for a library. */
const [FEW_MS, MANY_MS] = [5000, 1000];

/** What is kept for as long as a warehouse is in force. */
interface Era {
  readonly warehouse: Warehouse;
  /** The first is of whole documents. */
  readonly common: Scope[];
  readonly readers: LRUCache<string, Scope>;
  readonly standingOf: (visit: Visit) => string;
}

/** Keeps the text index in step with the documents and the policies. */
export class Indexer {
  readonly stock: Stock;
  readonly renditions: Renditions;
  readonly surveying: Routine;
  readonly filling: Routine;
  /** Counts the times that the index was lost. Ids of texts mean nothing from one to the next. */
  losses = 0;
  readonly #inTurn = pLimit(2);
  readonly #started: Promise<void>;
  readonly #madeAt = performance.now();
  #isStarted = false;
  #noticing: Promise<void> = Promise.resolve();
  #era: Era | undefined;
  /** The era that was last indexed to its end. */
  #filled: Era | undefined;

  constructor(readonly core: Services) {
    const { contents, passive, settings } = core;
    this.stock = new Stock(contents);
    this.renditions = new Renditions(contents, passive ? undefined : settings.state, () => this.#lost());
    const { failed } = this.renditions.thread;
    this.surveying = new Routine(SURVEY_EVERY_MS, () => this.#survey(), failed);
    this.filling = new Routine(SURVEY_EVERY_MS, () => this.#fill().catch(passOver), failed);
    this.#started = this.surveying.now();
    core.onWritten.push((path) => this.#written(path));
    core.events.on('reload', () => void this.filling.now());
    core.onClose.push(() => this.#close());
  }

  get status(): SearchStatus {
    const [era, { last }] = [this.#era, this.core.warehouse];
    const texts = era?.common[0]?.texts.filter(Boolean) ?? [];
    const [missing = 0, ...ofViews] = era?.common.map((scope) => scope.missing(EVERYTHING).length) ?? [];
    const isFilled = era !== undefined && era === this.#filled && era.warehouse === last;
    return {
      documents: texts.length + missing,
      indexed: texts.length,
      failed: texts.filter((text) => text === 'failed').length,
      building: !isFilled || missing > 0 || ofViews.some(Boolean),
    };
  }

  /** The reader's scope, with as much indexed as is worth waiting for in a call that began at `since`. */
  async scopeOf(
    visit: Visit,
    narrowing: Narrowing,
    { since, few }: { since: number; few: number },
  ): Promise<{ scope: Scope; building: boolean }> {
    const waitFor = (work: Promise<unknown>, ms: number): Promise<void> =>
      awaitUpTo(Math.max(0, since + ms - performance.now()), work);
    if (!this.#isStarted) await waitFor(this.#started, Math.max(MANY_MS, this.#madeAt + FEW_MS - since));
    await waitFor(this.#noticing, FEW_MS);
    const era = this.#eraOf(visit.warehouse);
    const key = era.standingOf(visit);
    let scope = era.readers.get(key);
    if (!scope) {
      const planner = readerPlanner(this.core, { ...visit, waiter: FOR_READERS });
      era.readers.set(key, (scope = this.#scope(visit.warehouse, planner, FOR_READERS, this.#inTurn)));
    }
    await scope.refresh();
    const missing = this.#isStarted ? scope.missing(narrowing).length : 0;
    if (missing > 0)
      await waitFor(
        scope.fill(narrowing).catch(this.renditions.thread.failed),
        missing > few ? MANY_MS : FEW_MS,
      );
    return { scope, building: !this.#isStarted || scope.missing(narrowing).length > 0 };
  }

  /** Call it when what the index has of a document proves out of date. Others may be so too. */
  async doubt(path: string): Promise<void> {
    await this.stock.notice(path);
    this.stock.renew(path);
    void this.surveying.now();
  }

  #scope(warehouse: Warehouse, planner: Planner, waiter: Waiter, inTurn: Surroundings['inTurn']): Scope {
    const { core, stock, renditions, losses } = this;
    const isOutdated = (): boolean =>
      core.closed || core.warehouse.last !== warehouse || this.losses !== losses;
    return new Scope({ stock, renditions, catalog: warehouse.catalog, waiter, inTurn, isOutdated }, planner);
  }

  #eraOf(warehouse: Warehouse): Era {
    if (this.#era?.warehouse === warehouse) return this.#era;
    const era: Era = {
      warehouse,
      common: commonPlanners(this.core, warehouse).map((planner) =>
        this.#scope(warehouse, planner, BACKGROUND, (work) => work()),
      ),
      readers: new LRUCache({ max: MOST_SCOPES }),
      standingOf: readingStandings(warehouse.policies),
    };
    if (warehouse === this.core.warehouse.last) this.#era = era;
    return era;
  }

  /** Plans rest on selected properties, which rest on the same files as texts do. */
  async #review(path?: string): Promise<boolean> {
    await this.core.properties.index?.ledger.review(path);
    return this.renditions.ledger.review(path);
  }

  #prune(): Promise<void> {
    const { stock, renditions } = this;
    return renditions.ledger.prune(
      ({ path, version }) => stock.get(path)?.version === version,
      (path) => stock.renew(path),
    );
  }

  async #survey(): Promise<void> {
    const { stock, renditions, surveying } = this;
    await Promise.all([renditions.ledger.loaded, stock.take(() => surveying.stopped)]);
    if (surveying.stopped) return;
    await this.#review();
    await this.#prune();
    this.#isStarted = true;
    void this.filling.now();
    await renditions.tidy().catch(passOver);
  }

  async #fill(): Promise<void> {
    const warehouse = await this.core.warehouse.current();
    if (!this.#isStarted) return;
    const era = this.#eraOf(warehouse);
    for (const scope of era.common) {
      await scope.refresh(breathe);
      await scope.fill(EVERYTHING);
    }
    this.#filled = era;
  }

  #written(path: string): void {
    const notice = async (): Promise<void> => {
      await this.stock.notice(path);
      if (!this.#isStarted) return;
      if (await this.#review(path)) await this.#prune();
      void this.filling.now();
    };
    this.#noticing = this.#noticing.then(notice).catch(this.renditions.thread.failed);
  }

  #lost(): void {
    // An index that is lost before it was ever full waits for the next survey, so that failing cannot spin.
    if (this.#filled) void this.filling.now();
    this.losses++;
    this.#era = this.#filled = undefined;
  }

  #close(): Promise<void> {
    this.surveying.stop();
    this.filling.stop();
    return this.renditions.ledger.close();
  }
}
