import { Mistake, quote } from '../../../common/errors';
import { isUserId } from '../../../warehouse/formats/credentials';
import { filled, type Row, type Table } from './table';

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|totale|totaal)$/i;

/** The rows that stand for people, and a mistake for each other row that cannot safely be passed over. */
export function soundRows(table: Table, idAt: number): { rows: Row[]; mistakes: Mistake[] } {
  const { header, delimiter } = table;
  const width = header.cells.length;
  const named = header.cells.findLastIndex(Boolean) + 1;
  // An unquoted delimiter pushes an empty last cell out too, but hardly in every row alike.
  const padded = table.rows.length > 1 && new Set(table.rows.map(({ cells }) => cells.length)).size === 1;

  const mistakeIn = (row: Row): Mistake | undefined => {
    const { cells, line } = row;
    const spills = cells.length > width && (!padded || cells.slice(width).some(Boolean));
    if (spills || cells.length < named) {
      const hint = `Give it one cell for each column, and put quotes around a value that holds ${quote(delimiter)}.`;
      return new Mistake(`the header has ${named} cells, but this row has ${cells.length}`, hint, line);
    }
    if (cells.some((cell) => cell.includes('\n') && cell.split(delimiter).length >= width)) {
      return new Mistake('a quoted value runs on into the next row', 'Close its quote on this line.', line);
    }
    if (row === table.rows.at(-1) && TOTAL.test(cells[idAt] ?? '')) {
      return new Mistake(
        'this looks like a row of totals',
        'Delete it. If it is a person, move it up.',
        line,
      );
    }
    return undefined;
  };

  // Sorting a whole sheet moves its header down among the people.
  const mistakes = table.above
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
  const rows: Row[] = [];
  for (const row of table.rows) {
    // Files that were joined repeat their header.
    if (row.cells.every((cell, at) => cell === (header.cells[at] ?? '')) && filled(row) === filled(header))
      continue;
    const mistake = mistakeIn(row);
    if (mistake) mistakes.push(mistake);
    else rows.push(row);
  }
  return { rows, mistakes: table.broken ? [...mistakes, table.broken] : mistakes };
}
