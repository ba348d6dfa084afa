import { Mistake, quote } from '../../../common/errors';
import { fold, isDate } from '../../../policy/properties';
import type { Readings } from './habit';

export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const LANGUAGES = ['en', 'en-GB', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'el'];
/** A time with a zone is another day elsewhere, so only midnight is taken with one. */
const TIME =
  /(?:T|,? )(?:\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?|00:00(?::00(?:\.0+)?)? ?(?:Z|[+-]\d\d:?\d\d))$/i;
const HINT = 'Give the column a date format with a four-digit year, such as 2027-01-31, and save it again.';

const monthKey = (name: string): string => fold(name).normalize('NFD').replace(/\P{L}/gu, '');
let months: Map<string, number> | undefined;

function monthNamed(name: string): number | undefined {
  months ??= new Map(
    LANGUAGES.flatMap((language) =>
      (['short', 'long'] as const).flatMap((month) => {
        const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        return Array.from(
          { length: 12 },
          (_, at) => [monthKey(format.format(Date.UTC(2000, at))), at + 1] as const,
        );
      }),
    ),
  );
  return months.get(monthKey(name));
}

function iso(year: string, month: string | number | undefined, day: string): string | undefined {
  const text = [year, ...[month ?? 0, day].map((part) => String(part).padStart(2, '0'))].join('-');
  return isDate(text) ? text : undefined;
}

function withoutTime(text: string): string {
  return text.normalize('NFKC').replace(TIME, '');
}

function partsOf(date: string): string[] {
  const compact = /^(\d{4})(\d\d)(\d\d)$/.exec(date);
  return (
    compact?.slice(1) ??
    date
      .replace(/(?<=\d)(st|nd|rd|th)\b| de /gi, ' ')
      .split(/[\s,./年月日-]+/)
      .filter(Boolean)
  );
}

/** The ISO dates that a text could mean. */
export function dateReadings(text: string): Readings<DateOrder> {
  const date = withoutTime(text);
  const [a = '', b = '', c = '', more] = partsOf(date);
  const always = (reading: string | undefined): Readings<DateOrder> => ({ dmy: reading, mdy: reading });
  if (more !== undefined || (/^\W/.test(date) && !/^\p{L}/u.test(date))) return {};
  if (/^\d{4}$/.test(a)) return always(iso(a, /^\d+$/.test(b) ? b : monthNamed(b), c));
  if (!/^\d+$/.test(a)) return always(iso(c, monthNamed(a), b));
  if (!/^\d+$/.test(b)) return always(iso(c, monthNamed(b), a));
  // No spreadsheet puts the month first between points.
  return { dmy: iso(c, b, a), mdy: iso(c, a, b), usual: date.includes('.') ? 'dmy' : undefined };
}

/** Why a text with no reading has none. */
export function notADate(name: string, text: string): Mistake {
  const date = withoutTime(text);
  const parts = partsOf(date);
  const said = `${name} is ${quote(text)}`;
  if (/^\d{5}([.,]\d+)?$/.test(date)) {
    return new Mistake(`${said}, a day number, which spreadsheets count from either 1900 or 1904`, HINT);
  }
  if (parts.length === 3 && parts.every((part) => !/\d{3}/.test(part)) && /^\d\d$/.test(parts[2] ?? '')) {
    return new Mistake(`${said}, whose year has no century`, HINT);
  }
  return new Mistake(`${said}, which is not a real date`, 'Write it as year-month-day, such as 2027-01-31.');
}
