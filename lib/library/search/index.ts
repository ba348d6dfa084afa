import { posix } from 'node:path';
import type { Folder } from '../../documents/folder';
import { keepingAlive } from '../../documents/index/background';
import type { Hits } from '../../documents/index/operations';
import { parseQuery, type Query } from '../../documents/index/query';
import type { About, Rendition } from '../../documents/index/renditions';
import type { Snippet } from '../../documents/index/snippet';
import type { Item } from '../../documents/index/stock';
import { IndexLost } from '../../documents/index/thread';
import { isUnder, topicSearch } from '../../policy/catalog';
import type { Services } from '../core';
import type { Visit } from '../visit';
import { renditionOf, ruleOnItem } from './confirm';
import type { Indexer } from './indexer';
import { startIndexing } from './indexers';
import type { Narrowing, Scope } from './scope';
import { inTurn } from './turns';

export { startIndexing };

const PAGE_SIZE = 20;
/** A page is made again while its hits prove out of date. */
const MOST_ATTEMPTS = 4;
/** So many documents that are not yet indexed are worth waiting for. */
const FEW = 2000;

export interface Finding extends About, Snippet {
  readonly path: string;
  /** The file's name, if the view has no title. */
  readonly title: string;
}

export interface Findings {
  readonly results: readonly Finding[];
  readonly more: boolean;
  /** Whether the index still lacks something that this reader may read. */
  readonly building: boolean;
}

export interface Where {
  readonly folder?: Pick<Folder, 'path'>;
  readonly topic?: string;
  /** From 1. */
  readonly page?: number;
}

interface Hit {
  readonly item: Item;
  readonly text: Rendition;
  readonly score: number;
}

const byRank = (a: Hit, b: Hit): number => b.score - a.score || (a.item.path < b.item.path ? -1 : 1);

function narrowingOf({ warehouse: { catalog } }: Visit, { folder, topic }: Where): Narrowing {
  const place = folder?.path ?? '';
  const inTopic = (path: string): boolean =>
    !topic || topicSearch(catalog, path)?.topic.lineage.has(topic) === true;
  return { key: JSON.stringify([place, topic]), holds: (path) => isUnder(place, path) && inTopic(path) };
}

class Search {
  readonly #since = performance.now();
  readonly #refuted = new Set<Rendition>();
  /** Whether a hit was left out that could be neither confirmed nor made again. */
  #isShort = false;

  constructor(
    readonly indexer: Indexer,
    readonly visit: Visit,
    readonly query: Query,
    readonly narrowing: Narrowing,
  ) {}

  /** The results behind the first `skipped`. Those that are out of date are left out, and `isSound` is false. */
  async attempt(skipped: number): Promise<Findings & { isSound: boolean }> {
    const { indexer, query } = this;
    const [{ thread }, { losses }] = [indexer.renditions, indexer];
    const call: typeof thread.call = (name, input) =>
      indexer.losses === losses ? thread.call(name, input) : Promise.reject(new IndexLost());
    const { scope, building } = await indexer.scopeOf(this.visit, this.narrowing, {
      since: this.#since,
      few: FEW,
    });
    const { mask } = scope.readable;
    if (mask.length === 1) return { results: [], more: false, building, isSound: true };

    const scores = await inTurn(this.visit, () => call('find', { query, readable: mask }));
    const hits = this.#best(scope, scores, skipped + PAGE_SIZE + 1).slice(skipped);
    // The snippets are cut while the hits are judged.
    const texts = hits.slice(0, PAGE_SIZE).map(({ text: { id, sum } }) => ({ id, sum }));
    const [snippets, confirmed] = await Promise.all([
      hits.length > 0 ? call('snippets', { texts, terms: query.all }) : [],
      this.#confirm(hits),
    ]);
    const results = hits.flatMap(({ item: { path } }, at) => {
      const [about, snippet] = [confirmed[at]?.about, snippets[at]];
      return about && snippet
        ? { ...about, ...snippet, path, title: about.title ?? posix.basename(path) }
        : [];
    });
    const more = confirmed[PAGE_SIZE] !== undefined;
    const isSound = results.length + Number(more) === hits.length;
    return { results, more, building: building || this.#isShort, isSound };
  }

  #best({ texts, readable: { ids } }: Scope, scores: Hits, count: number): Hit[] {
    const { items } = this.indexer.stock;
    let best: Hit[] = [];
    let last: Hit | undefined;
    for (let slot = 0; slot < texts.length; slot++) {
      const score = scores[ids[slot] ?? 0];
      if (!score || (last && score < last.score) || !items[slot]) continue;
      const text = texts[slot] as Rendition;
      const hit = { item: items[slot] as Item, text, score };
      if ((last && byRank(hit, last) > 0) || !this.narrowing.holds(hit.item.path)) continue;
      if (this.#refuted.has(text)) this.#isShort = true;
      else best.push(hit);
      if (best.length < 2 * count) continue;
      best = best.sort(byRank).slice(0, count);
      last = best.at(-1);
    }
    return best.sort(byRank).slice(0, count);
  }

  async #confirm(hits: readonly Hit[]): Promise<(Rendition | undefined)[]> {
    const { indexer, visit } = this;
    const rulings = await Promise.all(hits.map(({ item }) => ruleOnItem(indexer, visit, item)));
    const confirmed: (Rendition | undefined)[] = [];
    for (const [at, { item, text }] of hits.entries()) {
      const ruled = rulings[at];
      const current = ruled && (await renditionOf(indexer, visit, ruled, this.#since));
      confirmed.push(current?.sum === text.sum ? current : undefined);
      if (confirmed[at]) continue;
      this.#refuted.add(text);
      await indexer.doubt(item.path);
    }
    return confirmed;
  }
}

/** A page of the documents whose text, as this reader has it, matches `text`. No query is refused. */
export function search(core: Services, visit: Visit, text: string, where: Where = {}): Promise<Findings> {
  const [indexer, query, { page = 1 }] = [startIndexing(core), parseQuery(text), where];
  let found: Findings = { results: [], more: false, building: false };
  if (query.all.length === 0 || !(page >= 1)) return Promise.resolve(found);
  const searching = new Search(indexer, visit, query, narrowingOf(visit, where));
  return keepingAlive(async () => {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      try {
        const { isSound, ...findings } = await searching.attempt((Math.floor(page) - 1) * PAGE_SIZE);
        if (isSound) return findings;
        found = findings;
      } catch (error) {
        if (!(error instanceof IndexLost)) throw error;
      }
    }
    return { ...found, building: true };
  });
}
