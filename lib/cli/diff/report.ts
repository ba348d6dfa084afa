import { rowsOf, type ChangeRow, type Difference } from '../../analysis/diff';
import type { Block } from '../../analysis/diff/changes';
import { opensUp, requestOf, sentenceOf, type Line } from '../../analysis/diff/summary';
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

type Item = readonly [sentence: string, ...details: string[]];

function section(title: string, colour: 'red' | 'yellow' | 'bold', items: readonly Item[]): string[] {
  if (items.length === 0) return [];
  const lines = items
    .slice(0, MOST_LINES)
    .flatMap(([sentence, ...details]) => [
      harmless(`  ${sentence}`),
      ...details.map((one) => paint('dim', `    ${one}`)),
    ]);
  const more = items.length - MOST_LINES;
  return [
    '',
    paint(colour, title),
    ...lines,
    ...(more > 0 ? [`  And ${figure(more)} more: --json has them all.`] : []),
  ];
}

function itemOf({ sentence, examples }: Line): Item {
  return [sentence, ...examples.map(({ user, path }) => (user === null ? path : `${user}: ${path}`))];
}

export const TEXT_PRINTER: Printer = {
  end({ lines, possible }) {
    const examples = possible.flatMap((one) => ('gaveUp' in one ? [] : one));
    const madeUp = (wanted: boolean): Item[] =>
      examples.filter((one) => opensUp(one) === wanted).map((one) => [sentenceOf(one), requestOf(one)]);
    const gains = lines.filter(({ direction }) => direction === 'gain');
    const text = [
      ...section('Becomes public', 'red', [
        ...gains.filter(({ isPublic }) => isPublic).map(itemOf),
        ...madeUp(true),
      ]),
      ...section('Gains', 'yellow', gains.filter(({ isPublic }) => !isPublic).map(itemOf)),
      ...section('Losses', 'bold', lines.filter(({ direction }) => direction === 'loss').map(itemOf)),
      ...section('Possible, though no record shows it', 'bold', madeUp(false)),
      ...section(
        'Given up',
        'yellow',
        possible.flatMap((one): Item[] => ('gaveUp' in one ? [[sentenceOf(one)]] : [])),
      ),
    ];
    printPainted(text.length > 0 ? text.slice(1) : ['Nobody gains or loses anything.']);
  },
};
