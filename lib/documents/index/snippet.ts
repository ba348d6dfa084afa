import type { Term } from './query';
import { eachWord, foldBeyondAscii, JOINT } from './words';

const [LENGTH, LEAD, PROSE] = [220, 60, 80];
/** How far behind the first match a passage with more of the terms is looked for. */
const REACH = 20_000;

export type Mark = [start: number, end: number];

export interface Snippet {
  /** Plain text. */
  readonly snippet: string;
  /** Where the terms stand in it, in order and apart. */
  readonly marks: Mark[];
}

interface Match {
  readonly term: number;
  readonly start: number;
  readonly end: number;
}

const termsIn = (matches: readonly Match[]): number => new Set(matches.map(({ term }) => term)).size;

/** Whether a match lies in running text, which says more than a keyword or a name on a line of its own. */
function isInProse(text: string, { start, end }: Match): boolean {
  const [before, after] = [text.slice(Math.max(0, start - PROSE), start), text.slice(end, end + PROSE)];
  return before.length - before.lastIndexOf('\n') + `${after}\n`.indexOf('\n') > PROSE;
}

/** Where the first block begins whose folded text passes a test. Asking so is far quicker than going word by word. */
function firstBlock(text: string, test: (block: string) => boolean): number | undefined {
  for (let start = 0, end: number; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    if (test(foldBeyondAscii(text.slice(start, end)).toLowerCase())) return start;
  }
  return undefined;
}

/** The matches in the first passage that has as many of the terms as any, in running text if it can be. */
function passageFrom(first: number, text: string, terms: readonly Term[]): Match[] {
  const words: string[] = [];
  const starts: number[] = [];
  let [near, best]: [Match[], Match[]] = [[], []];
  let [most, stopAt] = [0, Infinity];
  const endsHere = ({ words: wanted, prefix }: Term, word: string): boolean => {
    const last = wanted[wanted.length - 1] as string;
    if (prefix ? !word.startsWith(last) : word !== last) return false;
    return wanted.every((one, at) => at === wanted.length - 1 || words.at(at - wanted.length) === one);
  };
  const visit = (word: string, from: number, end: number): boolean => {
    if (from > stopAt) return true;
    words.push(word);
    starts.push(from);
    for (let term = 0; term < terms.length; term++) {
      const wanted = terms[term] as Term;
      if (!endsHere(wanted, word)) continue;
      const match = { term, start: starts.at(-wanted.words.length) ?? from, end };
      near = [...near.filter(({ start }) => end - start <= LENGTH - LEAD), match];
      const count = termsIn(near) + (isInProse(text, match) ? 0.5 : 0);
      if (count > most) [most, best] = [count, [...near]];
      else if (end - (best[0]?.start ?? 0) <= LENGTH) best.push(match);
      stopAt = Math.min(stopAt, from + (most > terms.length ? LENGTH : REACH));
    }
    return false;
  };
  eachWord(text, visit, first);
  return best.sort((a, b) => a.start - b.start);
}

/** Near the first match, unless the terms only come together far on. */
function bestPassage(text: string, terms: readonly Term[]): Match[] {
  const openings = terms.map(({ words: [first = ''] }) => first);
  const first = firstBlock(text, (block) => openings.some((word) => block.includes(word)));
  const early = first === undefined ? [] : passageFrom(first, text, terms);
  if (termsIn(early) === terms.length || text.length < REACH) return early;
  const together = firstBlock(text, (block) => openings.every((word) => block.includes(word)));
  const late = together === undefined ? [] : passageFrom(together, text, terms);
  return termsIn(late) > termsIn(early) ? late : early;
}

/** Never between the halves of a character. */
function whole(text: string, at: number): number {
  return /[\udc00-\udfff]/.test(text[at] ?? '') ? at - 1 : at;
}

/** From the start of the block or of a word before the match, to the end of a word. */
function boundsOf(text: string, { start, end }: Omit<Match, 'term'>): Mark {
  const earliest = whole(text, Math.max(0, start - LEAD));
  const before = text.slice(earliest, start);
  const opening = before.lastIndexOf('\n') + 1 || (earliest > 0 ? before.indexOf(' ') + 1 : 0);
  const from = earliest + opening;
  const latest = whole(text, Math.max(end, from + LENGTH));
  if (latest >= text.length) return [from, text.length];
  const gap = text.slice(end, latest + 1).search(/\s\S{0,30}$/);
  return [from, gap < 0 ? latest : end + gap];
}

/** The passage of a text that best shows why it was found; its beginning if only the title matched. */
export function snippetOf(stored: string, terms: readonly Term[]): Snippet {
  let text = stored;
  let matches = bestPassage(text, terms);
  if (matches.length === 0 && stored.includes(JOINT))
    matches = bestPassage((text = stored.replaceAll(JOINT, '')), terms);
  const [from, to] = boundsOf(text, matches[0] ?? { start: 0, end: 0 });
  const isCut = (at: number): boolean => (text[at] ?? '\n') !== '\n';
  const shown = (end: number): string =>
    (isCut(from - 1) ? '…' : '') + text.slice(from, end).replaceAll(JOINT, '').replaceAll('\n', ' · ');
  const marks: Mark[] = [];
  for (const { start, end } of matches.filter((match) => match.end <= to)) {
    const [mark, last] = [[shown(start).length, shown(end).length] as Mark, marks.at(-1)];
    if (last && mark[0] <= last[1]) last[1] = Math.max(last[1], mark[1]);
    else marks.push(mark);
  }
  return { snippet: shown(to) + (isCut(to) ? '…' : ''), marks };
}
