import { Mistake, quote } from '../../common/errors';

export interface Token {
  readonly kind: 'word' | 'text' | 'number' | 'sign' | 'end';
  /** As written, but for `text`, which is unquoted. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

const TOKEN =
  /\s*(?:(?<number>[+-]?\d+(?:\.\d+)?(?![\p{L}\d.-]))|(?<word>[\p{L}_][\p{L}\p{M}\p{N}_.-]*)|(?<sign>(?:<=|>=|!=|[=<>])(?![=<>])|[(),])|(?<quote>['"])|(?<end>$))/uy;

const HABITS: readonly (readonly [RegExp, string])[] = [
  [/^&+/, 'Write "and".'],
  [/^\|+/, 'Write "or".'],
  [/^(<>|!==)/, 'Write "!=".'],
  [/^=[<>]/, 'Write "&lt;=" or ">=".'],
  [/^=+/, 'Write a single "=".'],
  [/^!/, 'Write "not".'],
  [/^[‘’“”„«»`´]/, "Use straight quotes, as in 'physics'; a word processor may have curled them."],
  [/^\d{4}-\d\d-\d\d/, "Put a date in quotes, as in '2027-01-31'."],
  [/^\$\S*/, 'In a condition, write names without "$".'],
  [/^[[\]]/, "Write a list in round brackets, as in ('a', 'b')."],
];

function unexpected(rest: string): Mistake {
  for (const [pattern, hint] of HABITS) {
    const found = pattern.exec(rest);
    if (found) return new Mistake(`${quote(found[0])} is not part of the condition language`, hint);
  }
  return new Mistake(`cannot read the condition at ${quote(rest)}`, "Put text in quotes, as in 'physics'.");
}

/** Where the text that opens at `start` ends; a doubled quote stands for itself. */
function endOfText(source: string, start: number, mark: string): number {
  for (let at = source.indexOf(mark, start + 1); at >= 0; at = source.indexOf(mark, at + 2)) {
    if (source[at + 1] !== mark) return at + 1;
  }
  const hint = "Close it with a straight quote, and double a quote inside it: 'O''Neill'.";
  throw new Mistake(`the text ${quote(source.slice(start))} is never closed`, hint);
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; tokens.at(-1)?.kind !== 'end';) {
    TOKEN.lastIndex = at;
    const groups = TOKEN.exec(source)?.groups;
    if (!groups) throw unexpected(source.slice(at).trimStart());
    const { number, word, sign, quote: mark } = groups;
    let value = number ?? word ?? sign ?? mark ?? '';
    at = TOKEN.lastIndex;
    const start = at - value.length;
    if (mark) {
      at = endOfText(source, start, mark);
      value = source.slice(start + 1, at - 1).replaceAll(mark + mark, mark);
    }
    const kind = number ? 'number' : word ? 'word' : sign ? 'sign' : mark ? 'text' : 'end';
    tokens.push({ kind, value, start, end: at });
  }
  return tokens;
}
