import { parse, type Options } from 'csv-parse/sync';
import { hasCode, Mistake } from '../../../common/errors';
import { MOST_COLUMNS, MOST_ROW_LENGTH, rowTooLong } from '../limits';
import { PackedRows, type Row } from './packed-rows';

export interface Table {
  readonly delimiter: string;
  readonly above: readonly Row[];
  readonly header: Row;
  /** Without the empty ones. */
  readonly rows: PackedRows;
  /** What kept the rest of the file from being read. */
  readonly broken?: Mistake;
}

const DELIMITERS = [',', ';', '\t'];
const HEAD_LINES = 50;
const LENIENT: Options = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  // In bytes, of which a character may have three.
  max_record_size: 3 * MOST_ROW_LENGTH,
  ignore_last_delimiters: MOST_COLUMNS,
};

export const filled = ({ cells }: Row): number => cells.filter(Boolean).length;

/** Without what pasting and exporting leave around a value. `="007"` is how exports keep leading zeros. */
function tidy(cell: string): string {
  const spaced = cell.replace(/[\u00a0\u202f]/g, ' ').replace(/[\u200b\ufeff]/g, '');
  return spaced
    .trim()
    .replace(/^="([^"]*)"$/, '$1')
    .normalize('NFC');
}

/** Hands over each row that is not empty, and gives what kept the rest from being read. */
function readRows(
  text: string,
  firstLine: number,
  options: Options,
  take: (row: Row) => void,
): Mistake | undefined {
  let line = firstLine;
  const keep = (cells: string[]): null => {
    if (cells.some((cell) => cell.trim())) take({ line, cells: cells.map(tidy) });
    line += cells.join('').split('\n').length;
    return null;
  };
  try {
    parse(text, { ...LENIENT, ...options, on_record: keep });
    return undefined;
  } catch (error) {
    if (hasCode(error, 'CSV_MAX_RECORD_SIZE')) return rowTooLong(line);
    const what = hasCode(error, 'CSV_QUOTE_NOT_CLOSED') ? 'is never closed' : 'is out of place';
    const hint = 'Close it. Inside a quoted value, write a quote twice.';
    return new Mistake(`a quote ${what}, so nothing after it can be read`, hint, line);
  }
}

/**
 * Finds the header and its delimiter together: the row near the top that `score` rates highest, and
 * of those the fullest. A title may hold any delimiter, or a stray quote, so each line is tried alone.
 */
export function readTable(text: string, score: (cells: readonly string[]) => number): Table | undefined {
  const lines = text.split('\n', 2 * HEAD_LINES);
  const rowAt = (at: number, delimiter: string): Row[] => {
    const found: Row[] = [];
    readRows(lines.slice(at, at + HEAD_LINES).join('\n'), at + 1, { delimiter, to: 1 }, (row) =>
      found.push(row),
    );
    return found;
  };
  const head = lines.slice(0, HEAD_LINES);
  const [best] = head
    .flatMap((_, at) =>
      DELIMITERS.flatMap((delimiter) => rowAt(at, delimiter).map((row) => ({ row, delimiter }))),
    )
    .map((one) => ({ ...one, points: score(one.row.cells) }))
    .filter(({ points }) => points > 0)
    .sort((a, b) => b.points - a.points || filled(b.row) - filled(a.row));
  if (!best) return undefined;
  const { delimiter, row: header } = best;
  const start = head.slice(0, header.line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  const rows = new PackedRows();
  const broken = readRows(text.slice(start), header.line, { delimiter }, (row) => {
    if (row.line > header.line) rows.push(row);
  });
  const above = head.slice(0, header.line - 1).flatMap((_, at) => rowAt(at, delimiter));
  return { delimiter, above, header, rows, broken };
}
