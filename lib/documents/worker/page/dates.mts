import { squeeze, type Element } from './element.mjs';

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const NUMERIC = /(?<!\d)(\d{4})(?:-(\d\d?)(?:-(\d\d?))?(?!\d)|(\d\d)(\d\d)(?!\d)|(?!\d))/;
const SPELT = /(?:\b(\d\d?)\w{0,2}\.? )?\b([a-z]{3,9})\.? (?:(\d\d?)\w{0,2},? )?(\d{4})\b/i;

function monthOf(text: string): number {
  const name = text.toLowerCase();
  return Number(text) || MONTHS.findIndex((one) => name.length > 2 && one.toLowerCase().startsWith(name)) + 1;
}

/** As much of `YYYY-MM-DD` as makes sense. */
function isoOf(year: string, monthText = '', dayText = ''): string {
  const [month, day] = [monthOf(monthText), Number(dayText)];
  const padded = (number: number): string => `-${String(number).padStart(2, '0')}`;
  if (!Number.isInteger(month) || month < 1 || month > 12) return year;
  return year + padded(month) + (Number.isInteger(day) && day >= 1 && day <= 31 ? padded(day) : '');
}

/** The first date in a text. */
export function dateIn(text: string): string | undefined {
  const start = squeeze(text).slice(0, 200);
  const [spelt, numeric] = [SPELT.exec(start), NUMERIC.exec(start)];
  if (spelt && monthOf(spelt[2] ?? '') > 0) return isoOf(spelt[4] ?? '', spelt[2], spelt[1] ?? spelt[3]);
  return numeric ? isoOf(numeric[1] ?? '', numeric[2] ?? numeric[4], numeric[3] ?? numeric[5]) : undefined;
}

/** The date that an element gives in an attribute, in children such as `year`, or in its text. */
export function dateOf(element: Element, text: string): string | undefined {
  const given = dateIn(element.get('when', 'iso-8601-date', 'normal', 'standarddate', 'from') ?? '');
  if (given) return given;
  const [year, month, day] = ['year', 'month', 'day'].map((part) =>
    element.elements.find(({ name }) => name === part)?.text.trim(),
  );
  return year && /^\d{4}$/.test(year) ? isoOf(year, month, day) : dateIn(text);
}

export function spellDate(iso: string): string {
  const [year, month, day] = iso.split('-');
  return [Number(day), MONTHS[Number(month) - 1], year].filter(Boolean).join(' ');
}
