import { Mistake, quote } from '../../../common/errors';
import { isUserId } from '../../../warehouse/formats/credentials';
import { MOST_FAULTS } from '../limits';
import type { Row } from './packed-rows';
import { filled, type Table } from './table';

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|totale|totaal)$/i;
const CODE_FENCE = '```';

/** The rows that stand for people. Each other row that cannot safely be passed over adds to `mistakes`. */
export function* soundRows(table: Table, idAt: number, mistakes: Mistake[]): Generator<Row> {
  const { header, delimiter } = table;
  const width = header.cells.length;
  const named = header.cells.findLastIndex(Boolean) + 1;

  const mistakeIn = (row: Row): Mistake | undefined => {
    const { cells, line } = row;
    // Even an empty cell too many: an unquoted delimiter may have pushed it out.
    if (cells.length > width || cells.length < named) {
      const hint = `Give it one cell for each column, and put quotes around a value that holds ${quote(delimiter)}.`;
      return new Mistake(`the header has ${width} cells, but this row has ${cells.length}`, hint, line);
    }
    if (cells.some((cell) => cell.includes('\n') && cell.split(delimiter).length >= width)) {
      return new Mistake('a quoted value runs on into the next row', 'Close its quote on this line.', line);
    }
    if (line === table.rows.last?.line && TOTAL.test(cells[idAt] ?? '')) {
      return new Mistake(
        'this looks like a row of totals',
        'Delete it. If it is a person, move it up.',
        line,
      );
    }
    return undefined;
  };

  // Sorting a whole sheet moves its header down among the people.
  const misplaced = table.above
    .filter((row) => row.cells.length === width && isUserId(row.cells[idAt] ?? ''))
    .filter((row) => filled(row) * 2 > named && filled(row) >= Math.min(named, 3) && named > 1)
    .map(
      ({ line }) =>
        new Mistake(
          `this looks like a person, but the header is on line ${header.line}`,
          'Move the header above it, or delete this line.',
          line,
        ),
    );
  mistakes.push(...misplaced);
  for (const row of table.rows) {
    if (mistakes.length > MOST_FAULTS) return;
    // Files that were joined repeat their header.
    if (row.cells.every((cell, at) => cell === (header.cells[at] ?? '')) && filled(row) === filled(header))
      continue;
    if (row.cells.join('') === CODE_FENCE) continue;
    const mistake = mistakeIn(row);
    if (mistake) mistakes.push(mistake);
    else yield row;
  }
  if (table.broken) mistakes.push(table.broken);
}
