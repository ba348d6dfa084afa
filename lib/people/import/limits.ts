import { Mistake } from '../../common/errors';
import { figure } from '../../common/words';

// Within these, an import fits a heap of 256 MB. docs/people.md states them.

const MIB = 1024 * 1024;
export const MOST_BYTES = 48 * MIB;
export const MOST_LINES = 300_000;
/** Some sheets are saved with a million. */
const MOST_WITH_EMPTY = 2_000_000;
export const MOST_ROW_LENGTH = 64 * 1024;
/** A spreadsheet has 16,384. */
export const MOST_COLUMNS = 20_000;
export const MOST_FAULTS = 1000;

const SPLIT = 'Split it, and import each part.';

export function checkBytes(count: number): void {
  if (count > MOST_BYTES)
    throw new Mistake(`the file is larger than the limit of ${MOST_BYTES / MIB} MiB`, SPLIT);
}

export function checkLines(text: string): void {
  const limits = [
    [/[^\s,;"][^\n]*/g, MOST_LINES, 'lines'],
    [/\n/g, MOST_WITH_EMPTY, 'lines, counting empty ones'],
  ] as const;
  for (const [line, most, what] of limits) {
    for (let count = 0; line.test(text); count++) {
      if (count === most)
        throw new Mistake(`the file has more than the limit of ${figure(most)} ${what}`, SPLIT);
    }
  }
}

export function rowTooLong(line: number): Mistake {
  const message = `this row is longer than the limit of ${figure(MOST_ROW_LENGTH)} characters`;
  return new Mistake(
    message,
    'Check that its quotes are closed, and that the file is a list of people.',
    line,
  );
}

/** Each line that is not empty, with no list made of them all. */
export function* linesOf(text: string): Generator<{ line: number; start: number; content: string }> {
  for (let line = 1, start = 0; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    if (end - start > MOST_ROW_LENGTH) throw rowTooLong(line);
    if (end > start) yield { line, start, content: text.slice(start, end) };
    start = end + 1;
  }
}
