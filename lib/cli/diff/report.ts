import { rowsOf, type ChangeRow, type Difference } from '../../analysis/diff';
import type { Block } from '../../analysis/diff/changes';
import type { Possible } from '../../analysis/diff/possible';
import { requestOf, sectionsOf, sentenceOf, type Line } from '../../analysis/diff/summary';
import { figure } from '../../common/words';
import { ANONYMOUS, csvOf } from '../access-formats';
import { harmless, paint, pour, printPainted } from '../output';

/** Prints rows as they are found, and then what is known only at the end. */
export interface Printer {
  readonly found?: (block: Block) => Promise<void>;
  readonly end: (difference: Difference) => unknown;
}

const HEADER = ['user', 'path', 'mode', 'before', 'after', 'policies'];
const MOST_LINES = 40;

function streaming(
  text: (rows: ChangeRow[], first: boolean) => string,
  end: (difference: Difference, empty: boolean) => string,
): Printer {
  let [empty, heard] = [true, true];
  return {
    async found(block) {
      for (const rows of rowsOf(block)) {
        // The exit code must be right even if nobody reads to the end.
        if (!heard) return;
        heard = await pour(text(rows, empty));
        empty = false;
      }
    },
    end: (difference) => heard && pour(end(difference, empty)),
  };
}

const jsonLines = (values: readonly unknown[]): string =>
  values.map((value) => `\n${harmless(JSON.stringify(value))}`).join(',');

export function jsonPrinter(): Printer {
  const start = '{"changes":[';
  return streaming(
    (rows, first) => (first ? start : ',') + jsonLines(rows),
    ({ possible }, empty) => `${empty ? start : '\n'}],"possible":[${jsonLines(possible)}]}\n`,
  );
}

export function csvPrinter(): Printer {
  const cellsOf = ({ user, path, mode, before, after, policies }: ChangeRow): string[] => [
    ...[user ?? ANONYMOUS, path, mode, before, after, policies.join(' ')],
  ];
  return streaming(
    (rows, first) => csvOf([...(first ? [HEADER] : []), ...rows.map(cellsOf)]),
    (_, empty) => (empty ? csvOf([HEADER]) : ''),
  );
}

function linesOf(item: Line | Possible): string[] {
  const examples =
    'examples' in item
      ? item.examples.map(({ user, path }) => (user === null ? path : `${user}: ${path}`))
      : 'gaveUp' in item
        ? []
        : [requestOf(item)];
  return [harmless(`  ${sentenceOf(item)}`), ...examples.map((one) => paint('dim', `    ${one}`))];
}

export const TEXT_PRINTER: Printer = {
  end(difference) {
    const text = sectionsOf(difference).flatMap(({ title, items }) => [
      '',
      paint('bold', title),
      ...items.slice(0, MOST_LINES).flatMap(linesOf),
      ...(items.length > MOST_LINES
        ? [`  And ${figure(items.length - MOST_LINES)} more: --json has them all.`]
        : []),
    ]);
    printPainted(text.length > 0 ? text.slice(1) : ['Nobody gains or loses anything.']);
  },
};
