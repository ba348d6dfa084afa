import { digest } from '../../../common/digest';
import type { Hits, Text, TextRef } from '../operations';
import { expressionOf, type Query, type Term } from '../query';
import { snippetOf, type Snippet } from '../snippet';
import type { Store } from './store';

/** No word folds to this. It is the one word of the row that `#lengthWeight` measures by. */
const YARDSTICK = '¦';
/** A row that has no text, and so is in no reader's mask. */
const YARDSTICK_ID = 0;

const SET_UP = `
  CREATE TABLE IF NOT EXISTS texts (id INTEGER PRIMARY KEY AUTOINCREMENT, sum TEXT, length INTEGER, text TEXT);
  CREATE INDEX IF NOT EXISTS sums ON texts (sum, length);
  CREATE VIRTUAL TABLE IF NOT EXISTS words USING fts5
    (title, body, joined, content = '', contentless_delete = 1, tokenize = ascii);
  REPLACE INTO words (rowid, joined) VALUES (${YARDSTICK_ID}, '${YARDSTICK}')`;

/** What one match counts, by column. The title's is so large that the counts can be told apart again. */
const [TITLE, BODY, JOINED] = [2 ** 20, 4, 1];
const FIXED_POINT = 1e9;
/**
 * bm25() rests on every row, hidden ones too, so it may not rank. But it is FTS5's only quick way to
 * count a phrase in a row. It gives idf · 2.2 · wf / (wf + K), for f matches of weight w, where K is
 * 0.3 + c · the row's length. A tiny w against a huge one leaves f / K, and c is measured apart.
 */
const COUNT_OVER_K = `bm25(words, ${TITLE}e-40, ${BODY}e-40, ${JOINED}e-40) / bm25(words, 1e40, 1e40, 1e40) * 1e40`;
const K_OF_NOTHING = 0.3;
const IN_MASK = "words MATCH ?1 AND substr(?2, rowid + 1, 1) = x'01'";
const MATCHING = `SELECT json_group_array(rowid) AS list FROM words WHERE ${IN_MASK}`;
// LIMIT keeps the subquery apart, where bm25() may be called.
const COUNTING = `SELECT json_group_array(id) AS ids, json_group_array(ratio) AS ratios FROM (
  SELECT rowid AS id, CAST(${COUNT_OVER_K} * ${FIXED_POINT} AS INTEGER) AS ratio FROM words WHERE ${IN_MASK} LIMIT -1)`;

/** Further terms must match too, but do not bear on the order. */
const MOST_RANKED = 8;
const USUAL_WORDS = 2000;

/** A match in the title outweighs any number in the body. Nothing but this one text goes into it. */
function scoreOf(count: number, length: number): number {
  const inBody = (count % TITLE) / BODY;
  return Number(count >= TITLE) + inBody / (inBody + 0.6 + (0.6 * length) / USUAL_WORDS);
}

const listOf = (json: unknown): number[] => JSON.parse(json as string) as number[];

/** The texts of documents and of their views, each kept once, with their words in FTS5. */
export class Texts {
  /** The number of words, by id. */
  readonly #lengths = new Map<number, number>();
  /** Given out since the last `keep`, so perhaps not yet known to whoever calls that. */
  #recent = new Set<number>();
  #weight: number | undefined;

  constructor(readonly store: Store) {
    store.exec(SET_UP);
    for (const { id, length } of store.sql('SELECT id, length FROM texts').all())
      this.#lengths.set(id as number, length as number);
  }

  add({ text, sum, words: { title, body, joined, length } }: Text): number {
    const { store } = this;
    let id = store.sql('SELECT id FROM texts WHERE sum = ?').all(sum)[0]?.id as number | undefined;
    if (id === undefined) {
      this.#change();
      const row = [sum, length, text];
      id = Number(
        store.sql('INSERT INTO texts (sum, length, text) VALUES (?, ?, ?)').run(row).lastInsertRowid,
      );
      store
        .sql('INSERT INTO words (rowid, title, body, joined) VALUES (?, ?, ?, ?)')
        .run([id, title, body, joined]);
      this.#lengths.set(id, length);
    }
    this.#recent.add(id);
    return id;
  }

  keep(wanted: ReadonlySet<number>): void {
    for (const id of this.#lengths.keys()) {
      if (wanted.has(id) || this.#recent.has(id)) continue;
      this.#change();
      this.store.sql('DELETE FROM texts WHERE id = ?').run(id);
      this.store.sql('DELETE FROM words WHERE rowid = ?').run(id);
      this.#lengths.delete(id);
    }
    this.#recent = new Set();
  }

  find(query: Query, readable: Uint8Array): Hits {
    const scores = new Float64Array(readable.length);
    const mask = query.all.length + query.without.length > 1 ? this.#matching(query, readable) : readable;
    if (!mask.includes(1)) return scores;
    const weight = this.#lengthWeight();
    for (const term of query.all.slice(0, MOST_RANKED)) {
      const [row] = this.store.sql(COUNTING).all([expressionOf(term), mask]);
      const ratios = listOf(row?.ratios);
      listOf(row?.ids).forEach((id, at) => {
        const length = this.#lengths.get(id) ?? NaN;
        const count = Math.round(((ratios[at] ?? NaN) / FIXED_POINT) * (K_OF_NOTHING + weight * length));
        if (!(count > 0)) throw new Error('The counts are torn.');
        scores[id] = (scores[id] ?? 0) + scoreOf(count, length);
      });
    }
    return scores;
  }

  /** Nothing for a text that has been dropped meanwhile. */
  snippet({ id, sum }: TextRef, terms: readonly Term[]): Snippet | undefined {
    const text = this.store.sql('SELECT text FROM texts WHERE id = ?').all(id)[0]?.text as string | undefined;
    if (text === undefined) return undefined;
    if (!sum.startsWith(digest(text).slice(0, 22))) throw new Error('A text is torn.');
    return snippetOf(text, terms);
  }

  #matching({ all, without }: Query, readable: Uint8Array): Uint8Array {
    const expression = [`(${all.map(expressionOf).join(' AND ')})`, ...without.map(expressionOf)].join(
      ' NOT ',
    );
    const mask = new Uint8Array(readable.length);
    for (const id of listOf(this.store.sql(MATCHING).all([expression, readable])[0]?.list)) mask[id] = 1;
    return mask;
  }

  /** The c above, from the row whose f and length are both 1. */
  #lengthWeight(): number {
    if (this.#weight !== undefined) return this.#weight;
    const [row] = this.store
      .sql(`SELECT ${COUNT_OVER_K} AS ratio FROM words WHERE words MATCH '"${YARDSTICK}"'`)
      .all();
    return (this.#weight = JOINED / (row?.ratio as number) - K_OF_NOTHING);
  }

  #change(): void {
    this.store.begin();
    this.#weight = undefined;
  }
}
