import { Mistake, quote } from '../common/errors';
import { suggest } from '../common/nearest';

export const KINDS = ['string', 'integer', 'decimal', 'boolean', 'date'] as const;
export type Kind = (typeof KINDS)[number];

/** A date is its ISO text, which orders correctly. */
export type Scalar = string | number | boolean;

/** `undefined` is an absent value; `null` is one that could not be found out. */
export type Held = Scalar | ReadonlySet<Scalar> | undefined | null;

export interface Property {
  readonly name: string;
  /** Its index in `Values`; the same in every subtype. */
  readonly slot: number;
  readonly kind: Kind;
  readonly many: boolean;
  readonly optional: boolean;
  readonly values?: readonly Scalar[];
  readonly min?: Scalar;
  readonly max?: Scalar;
}

/** Property values by slot: as written, and folded once so that no comparison has to. */
export interface Values {
  readonly exact: readonly Held[];
  readonly folded: readonly Held[];
}

const NOTHING: ReadonlySet<Scalar> = new Set();
const FORMS: Readonly<Record<Kind, string>> = {
  string: 'Remove the control characters.',
  integer: 'Write a whole number, such as 3.',
  decimal: 'Write a number with a point and no separators, such as 2.5.',
  boolean: 'Write true or false.',
  date: 'Write a real date as year-month-day, such as 2027-01-31.',
};
const NOT_XML_TEXT = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** Ignores case, outer spaces and Unicode composition, as LDAP does. */
export function fold<T extends Scalar>(value: T): T | string {
  if (typeof value !== 'string') return value;
  return value.trim().toLowerCase().replaceAll('ς', 'σ').replaceAll('ß', 'ss').normalize('NFC');
}

/** The same value, as the one copy that V8 keeps of a property name: two such compare by address. */
export function interned<T extends Held>(value: T): T {
  return typeof value === 'string' ? (Object.keys({ [value]: 0 })[0] as T) : value;
}

export function isDate(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) return false;
  const date = new Date(`${text}T00:00:00Z`);
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text);
}

function convert(kind: Kind, text: string): Scalar | undefined {
  switch (kind) {
    case 'string':
      return NOT_XML_TEXT.test(text) ? undefined : text.normalize('NFC');
    case 'integer':
      return /^[+-]?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
    case 'decimal':
      return /^[+-]?(\d+(\.\d*)?|\.\d+)$/.test(text) && Number.isFinite(Number(text))
        ? Number(text)
        : undefined;
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.length === 4 : undefined;
    case 'date':
      return isDate(text) ? text : undefined;
  }
}

export function parseScalar(name: string, kind: Kind, text: string): Scalar {
  const value = convert(kind, text.trim());
  if (value === undefined)
    throw new Mistake(`${name} is ${quote(text)}, which is not a valid ${kind}`, FORMS[kind]);
  return value;
}

/** The text of a value, in a form that `parseScalar` and XPath both read: never with an exponent. */
export function scalarText(value: Scalar): string {
  if (typeof value !== 'number' || !String(value).includes('e')) return String(value);
  return value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 21 });
}

export function checkChoice({ name, values }: Property, value: Scalar): void {
  if (!values || values.some((choice) => fold(choice) === fold(value))) return;
  const text = scalarText(value);
  throw new Mistake(
    `${quote(text)} is not one of the values of ${name}`,
    suggest(text, values.map(scalarText)),
  );
}

export function parseValue(property: Property, text: string): Scalar {
  const { name, kind, min, max } = property;
  const value = parseScalar(name, kind, text);
  checkChoice(property, value);
  if (min !== undefined && value < min) {
    throw new Mistake(`${name} is ${quote(text)}, which is too low`, `The least is ${min}.`);
  }
  if (max !== undefined && value > max) {
    throw new Mistake(`${name} is ${quote(text)}, which is too high`, `The most is ${max}.`);
  }
  return value;
}

/** What a property holds, given its texts. Empty ones count as absent. */
export function parseHeld(property: Property, texts: readonly string[], parse = parseValue): Held {
  const values = texts.filter((text) => text.trim() !== '').map((text) => parse(property, text));
  if (property.many) return values.length > 0 ? new Set(values) : NOTHING;
  if (values.length > 1) {
    const hint = 'Keep one, or declare the property with many="true".';
    throw new Mistake(`${property.name} has ${values.length} values, but takes one`, hint);
  }
  if (values.length === 0 && !property.optional) {
    throw new Mistake(`${property.name} is missing`, 'Give it a value, or declare it with optional="true".');
  }
  return values[0];
}

function foldHeld(held: Held): Held {
  if (held === undefined || held === null) return held;
  if (typeof held !== 'object') return fold(held);
  return held.size === 0 ? held : new Set([...held].map(fold));
}

export function valuesOf(exact: readonly Held[]): Values {
  return { exact, folded: exact.map(foldHeld) };
}
