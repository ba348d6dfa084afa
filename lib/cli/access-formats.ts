import { stringify } from 'csv-stringify/sync';
import type { AccessRow } from '../analysis/access';
import { harmless, paint } from './output';

/** Turns rows into text a batch at a time: people times documents may not fit in memory. */
export interface Format {
  /** `first` is set on the first batch. No batch is empty. */
  readonly rows: (rows: readonly AccessRow[], first: boolean) => string;
  readonly end: (empty: boolean) => string;
}

const HEADER = ['path', 'user', 'mode', 'outcome', 'policies'];
/** No id has brackets. */
export const ANONYMOUS = '(anonymous)';
/** After a semicolon too, where spreadsheets in many languages begin a new cell. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

function cellsOf({ path, user, mode, outcome, policies }: AccessRow): string[] {
  return [path, user ?? ANONYMOUS, mode, outcome, policies.join(' ')].map(harmless);
}

export const JSON_FORMAT: Format = {
  rows: (rows, first) =>
    `${first ? '[' : ','}\n${rows.map((row) => harmless(JSON.stringify(row))).join(',\n')}`,
  end: (empty) => (empty ? '[]\n' : '\n]\n'),
};

/** Records whose cells no spreadsheet takes for formulas. */
export function csvOf(records: readonly (readonly string[])[]): string {
  return stringify(records.map((cells) => cells.map((cell) => harmless(cell).replace(FORMULA_START, "$1'"))));
}

export const CSV_FORMAT: Format = {
  rows: (rows, first) => csvOf([...(first ? [HEADER] : []), ...rows.map(cellsOf)]),
  end: (empty) => (empty ? stringify([HEADER]) : ''),
};

export function tableFormat(paths: readonly string[], users: readonly (string | undefined)[]): Format {
  const widest = (texts: readonly string[]): number =>
    texts.reduce((most, text) => Math.max(most, harmless(text).length), 'path'.length);
  const widths = [
    widest(paths),
    widest(users.map((user) => user ?? ANONYMOUS)),
    'write'.length,
    'outcome'.length,
  ];
  const line = (cells: readonly string[]): string =>
    cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ');
  return {
    rows: (rows, first) =>
      `${[...(first ? [paint('bold', line(HEADER))] : []), ...rows.map((row) => line(cellsOf(row)))].join('\n')}\n`,
    end: (empty) => (empty ? 'No access.\n' : ''),
  };
}
