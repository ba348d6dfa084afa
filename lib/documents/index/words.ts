// What a word is, for the index, for queries and for snippets alike.

/** Stands in a text where markup that may or may not end a word lies between two letters. */
export const JOINT = '\u2063';

const IN_WORD = /[\p{L}\p{N}\p{M}]/u;
/** Scripts with no spaces between words: each character is a word, and a run of them a phrase. */
const ALONE =
  /[\u3099-\u309a\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}ーｰﾞﾟ]/u;
/** Accents, Hebrew and Arabic points, and what is never seen. The vowel signs of Indic scripts are letters. */
const IGNORED =
  /(?![\u3099-\u309a\u200b\u2063])[\p{sc=Inherited}\p{DI}\u0640]|(?=[\p{sc=Hebr}\p{sc=Arab}\p{sc=Cyrl}])\p{M}/gu;
/** Letters that Unicode does not take apart, as people type them. */
const PLAIN = new Map(
  Object.entries({ ς: 'σ', ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ħ: 'h', ı: 'i' }),
);
/** Letters to Unicode, and apostrophes to everyone else. */
const APOSTROPHE = /[ʻʼʽ]/;

interface Letter {
  /** Empty for an accent. */
  readonly folded: string;
  readonly alone: boolean;
}

/** By code point; null for what ends a word. */
const letters = new Map<number, Letter | null>();

function letterOf(character: string): Letter | null {
  if (character.replace(IGNORED, '') === '') return { folded: '', alone: false };
  if (!IN_WORD.test(character) || APOSTROPHE.test(character)) return null;
  const bare = character.normalize('NFKD').replace(IGNORED, '').toLowerCase();
  const parts = [...bare].filter((part) => IN_WORD.test(part)).map((part) => PLAIN.get(part) ?? part);
  const alone = ALONE.test(character);
  // A kana's voicing mark is a word of its own, as it is where the text spells it apart.
  return { folded: parts.join(alone ? ' ' : ''), alone };
}

function letterAt(code: number): Letter | null {
  let letter = letters.get(code);
  if (letter === undefined) letters.set(code, (letter = letterOf(String.fromCodePoint(code))));
  return letter;
}

function isAsciiLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || (code >= 48 && code <= 57);
}

/** Whether this character would be one word with a letter beside it. */
export function mayJoin(code: number): boolean {
  return code < 128 ? isAsciiLetter(code) : letterAt(code)?.alone === false;
}

/** Calls `visit` with each word from `first` on, blind to case and accents, and its place; until that gives true. */
export function eachWord(
  text: string,
  visit: (word: string, start: number, end: number) => boolean | void,
  first = 0,
): void {
  const { length } = text;
  for (let at = first; at < length;) {
    const start = at;
    let word = '';
    let letter: Letter | null = null;
    let width = 1;
    while (at < length) {
      const from = at;
      while (at < length && isAsciiLetter(text.charCodeAt(at))) at++;
      if (at > from) word += text.slice(from, at).toLowerCase();
      const code = text.codePointAt(at) ?? 0;
      letter = code < 128 ? null : letterAt(code);
      width = code > 0xffff ? 2 : 1;
      if (!letter || letter.alone) break;
      word += letter.folded;
      at += width;
    }
    if (word && visit(word, start, at)) return;
    if (letter?.alone)
      for (const part of letter.folded.split(' ')) if (part && visit(part, at, at + width)) return;
    at += width;
  }
}

export function wordsOf(text: string): string[] {
  const words: string[] = [];
  eachWord(text, (word) => void words.push(word));
  return words;
}

/** Folds and parts all but ASCII, which FTS5's ascii tokenizer does by itself. So most text needs no work. */
export function foldBeyondAscii(text: string): string {
  return text.replace(/[^\0-\x7f]+/g, (run) => {
    let words = '';
    for (const character of run) {
      const letter = letterAt(character.codePointAt(0) ?? 0);
      words += !letter ? ' ' : letter.alone ? ` ${letter.folded} ` : letter.folded;
    }
    return words;
  });
}

/** A text in which that tokenizer finds just the words that `eachWord` does, and their number. */
export function forIndex(text: string): { folded: string; count: number } {
  const folded = foldBeyondAscii(text);
  let count = 0;
  for (let at = 0, wasLetter = false; at < folded.length; at++) {
    const code = folded.charCodeAt(at);
    const isLetter = code > 127 || isAsciiLetter(code);
    if (isLetter && !wasLetter) count++;
    wasLetter = isLetter;
  }
  return { folded, count };
}
