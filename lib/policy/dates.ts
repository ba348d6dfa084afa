import type { Truth } from './conditions/compile';
import type { Relation } from './conditions/syntax';
import { isDate } from './properties';

// A date that a document gives is held as `2016-02-04`, or as `2016-02` or `2016`: some day of that span.

const TIME = String.raw`(?:[T ]\d\d?(?::?\d\d){0,2}(?:[.,]\d+)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?)?`;
const SPELLINGS = [
  new RegExp(String.raw`^(\d{4})-(\d\d?)-(\d\d?)${TIME}$`, 'i'),
  new RegExp(String.raw`^(\d{4})(\d\d)(\d\d)${TIME}$`, 'i'),
  /^(\d{4})(?:-(\d\d?))?$/,
];
const DAY_MS = 86_400_000;

export function firstDay(span: string): string {
  return span.length === 10 ? span : `${span}-01-01`.slice(0, 10);
}

export function lastDay(span: string): string {
  if (span.length !== 7) return span.length === 10 ? span : `${span}-12-31`;
  return ['31', '30', '29'].map((day) => `${span}-${day}`).find(isDate) ?? `${span}-28`;
}

/** The day, month or year that a document's text stands for. A time of day and its zone are dropped. */
export function readSpan(text: string): string | undefined {
  const found = SPELLINGS.map((spelling) => spelling.exec(text.trim())).find(Boolean);
  const pieces: (string | undefined)[] = found?.slice(1) ?? [];
  const span = pieces.flatMap((piece) => piece?.padStart(2, '0') ?? []).join('-');
  return isDate(firstDay(span)) ? span : undefined;
}

type Spans = ReadonlySet<string>;

const not = (truth: Truth): Truth => (truth === undefined ? undefined : !truth);
const some = (truths: readonly Truth[]): Truth =>
  truths.includes(true) || (truths.includes(undefined) ? undefined : false);

function before(a: string, b: string): Truth {
  if (lastDay(a) < firstDay(b)) return true;
  return firstDay(a) >= lastDay(b) ? false : undefined;
}

function same(a: string, b: string): Truth {
  if (a.length === 10 && b.length === 10) return a === b;
  return a.startsWith(b) || b.startsWith(a) ? undefined : false;
}

function among(span: string, spans: Spans): Truth {
  const near = [...spans].filter((one) => same(span, one) !== false);
  if (near.length === 0) return false;
  const days = (Date.parse(lastDay(span)) - Date.parse(firstDay(span))) / DAY_MS + 1;
  return near.filter((one) => one.length === 10).length === days ? true : undefined;
}

const eachAmong = (these: Spans, those: Spans): Truth[] => [...these].map((span) => among(span, those));

/** Each is unknown where it would differ from one day of a span to another. */
export const SPAN_RELATIONS: Readonly<Record<Relation, (left: never, right: never) => Truth>> = {
  '=': same,
  '!=': (left: string, right: string) => not(same(left, right)),
  '<': before,
  '<=': (left: string, right: string) => not(before(right, left)),
  '>': (left: string, right: string) => before(right, left),
  '>=': (left: string, right: string) => not(before(left, right)),
  in: among,
  'contains any': (left: Spans, right: Spans) => some([...eachAmong(left, right), ...eachAmong(right, left)]),
  'contains all': (left: Spans, right: Spans) => not(some(eachAmong(right, left).map(not))),
};
