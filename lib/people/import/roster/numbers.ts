import { Mistake, quote } from '../../../common/errors';
import { scalarText } from '../../../policy/properties';
import type { Readings } from './habit';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** Groups are of three digits, or in India of two before the last. */
const numberWith = (mark: string, group: string): RegExp =>
  new RegExp(
    `^(?<sign>[+-]?)(?=${mark}?\\d)(?<whole>\\d*|[1-9]\\d{0,2}(?<group>[${group} '’])(?:(?:\\d{3}\\k<group>)*|(?:\\d\\d\\k<group>)+)\\d{3})` +
      `(?:${mark}(?<fraction>\\d*))?(?<exponent>e[+-]?\\d+)?$`,
    'i',
  );
const FORMS = { point: numberWith('\\.', ','), comma: numberWith(',', '.') };

function reading(text: string, mark: DecimalMark): string | undefined {
  const parts = FORMS[mark].exec(text)?.groups;
  if (!parts || (parts.group && parts.exponent)) return undefined;
  const value = Number(
    `${parts.sign}0${parts.whole?.replace(/\D/g, '')}.${parts.fraction ?? ''}${parts.exponent ?? ''}`,
  );
  return Number.isFinite(value) ? scalarText(value) : undefined;
}

/** The numbers that a text could mean. */
export function numberReadings(text: string): Readings<DecimalMark> {
  // Not NFKC, which would make 10² into 102.
  const plain = text.replace(/[！-～\u2009]/g, (wide) => wide.normalize('NFKC')).replace('−', '-');
  return { point: reading(plain, 'point'), comma: reading(plain, 'comma') };
}

/** Spreadsheets save a number of twelve digits or more as they show it, with its last digits gone. */
export function checkNotRounded(name: string, text: string): void {
  const [, fraction = '', exponent] = /^\d(?:[.,](\d+))?E\+(\d\d)$/i.exec(text) ?? [];
  if (Number(exponent) >= 11 && fraction.length < Number(exponent)) {
    const hint = 'Give the column the format Text or 0, check its digits, and save it again.';
    throw new Mistake(`${name} is ${quote(text)}, a long number that the spreadsheet has rounded`, hint);
  }
}
