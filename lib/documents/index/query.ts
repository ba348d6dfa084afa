import { wordsOf } from './words';

/** Words that must follow one another. */
export interface Term {
  readonly words: readonly string[];
  /** Whether the last word need only begin so. */
  readonly prefix: boolean;
}

export interface Query {
  readonly all: readonly Term[];
  readonly without: readonly Term[];
}

// These bound what one query can cost. What lies beyond them is left out.
const MOST_CHARACTERS = 2000;
const MOST_WORDS = 64;
const MOST_PREFIXES = 8;

/** A phrase in any kind of double quotes, where the closing one may be missing; or a run without spaces. */
const PIECE =
  /(-?)(?:["“”„«»「」『』]([^"“”„«»「」『』]*)["“”„«»「」『』]?(\*?)|([^\s"“”„«»「」『』，。、；：！？]+))/gu;

/** Any text is a query: what has no meaning in it only parts words. */
export function parseQuery(text: string): Query {
  const [all, without] = [new Map<string, Term>(), new Map<string, Term>()];
  let [room, prefixes] = [MOST_WORDS, 0];
  for (const [, minus, quoted, star, bare] of text.slice(0, MOST_CHARACTERS).matchAll(PIECE)) {
    const written = quoted ?? bare ?? '';
    const words = wordsOf(written).slice(0, room);
    const term = { words, prefix: Boolean(star) || /\*[^\p{L}\p{N}]*$/u.test(written) };
    const [terms, key] = [minus ? without : all, expressionOf(term)];
    if (words.length === 0 || terms.has(key) || (term.prefix && ++prefixes > MOST_PREFIXES)) continue;
    terms.set(key, term);
    room -= words.length;
  }
  return { all: [...all.values()], without: [...without.values()] };
}

/** In FTS5's syntax. A word holds only letters, so none can end the quotes. */
export function expressionOf({ words, prefix }: Term): string {
  return `"${words.join(' ')}"${prefix ? '*' : ''}`;
}
