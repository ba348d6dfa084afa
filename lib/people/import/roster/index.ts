import { Mistake, quote } from '../../../common/errors';
import { fold, type Property } from '../../../policy/properties';
import { checkUserId } from '../../../warehouse/formats/credentials';
import { STATUSES, type Status } from '../../../warehouse/store';
import type { Entry } from '../../entry';
import { checkPassword } from '../../passwords';
import { attempt, checkHash, looksHashed, type Listed, type Listing } from '../listing';
import { CellReader, checkNotDamaged, narrowed, type Spellings } from './cells';
import { Headers, type Columns, type Target } from './columns';
import type { Row } from './packed-rows';
import { soundRows } from './rows';
import { readTable, type Table } from './table';

export interface RosterFlags extends Spellings {
  readonly column?: readonly string[];
}

const EXPIRES: Property = { name: 'expires', slot: -1, kind: 'date', many: false, optional: true };
const PASS_OVER = 'If the column means something else, pass it over: --column "HEADER=".';

const cellsOf = ({ cells }: Row, places: readonly number[] = []): string[] =>
  places.map((at) => cells[at] ?? '');

function idIn(cell: string): string {
  if (cell === '') throw new Mistake('this row has no id', 'Give it one, or delete the row.');
  checkNotDamaged('the id', cell);
  // Spreadsheets curl a typed apostrophe.
  return checkUserId(narrowed(cell).replaceAll('’', "'"));
}

/** An empty cell says nothing, so that it never lets a disabled person back in. */
function statusIn(cell: string): Status | undefined {
  const status = STATUSES.find((one) => one === fold(cell));
  if (status || cell === '') return status;
  throw new Mistake(`the status ${quote(cell)} is none of ${STATUSES.join(', ')}`, PASS_OVER);
}

function passwordIn(cell: string): Pick<Listed, 'hash' | 'clearText'> {
  if (cell === '') return {};
  if (looksHashed(cell)) return { hash: checkHash(cell) };
  checkPassword(cell);
  return { clearText: cell };
}

function checkType(cell: string, { type }: Entry): void {
  if (cell === '' || fold(cell) === fold(type?.name ?? '')) return;
  throw new Mistake(
    `the type is ${quote(cell)}, not what --type says`,
    `Import one type at a time. ${PASS_OVER}`,
  );
}

/** Adds to `mistakes` all that is wrong with the row, and then gives nothing. */
function personIn(
  row: Row,
  { places }: Columns,
  reader: CellReader,
  given: Entry,
  mistakes: Mistake[],
): Listed | undefined {
  const { line } = row;
  const known = mistakes.length;
  const read = <T>(target: Target, convert: (cell: string, all: string[]) => T): T | undefined => {
    const cells = cellsOf(row, places.get(target));
    return cells[0] === undefined ? undefined : attempt(mistakes, line, () => convert(cells[0] ?? '', cells));
  };
  const id = read('id', idIn);
  // Notes and units are no people, and one fault for such a row is enough.
  if (cellsOf(row, places.get('id'))[0] === '') return undefined;
  const properties = new Map(given.properties);
  for (const property of given.type?.properties.values() ?? []) {
    const texts = read(property, (_, cells) => reader.read(property, cells));
    if (texts) properties.set(property.name, texts);
  }
  const expires = read('expires', (_, cells) => reader.read(EXPIRES, cells)[0] ?? '') ?? given.expires;
  const entry = { type: given.type, properties, expires, status: read('status', statusIn) };
  const password = read('password', passwordIn);
  read('type', (cell) => checkType(cell, given));
  return id === undefined
    ? undefined
    : { line, id, entry: mistakes.length > known ? undefined : entry, ...password };
}

function passedOver({ above, header, rows }: Table, { unknown }: Columns): string[] {
  const filled = new Set<number>();
  for (const { cells } of unknown.length > 0 ? rows : [])
    for (const at of unknown) if (cells[at]) filled.add(at);
  const used = unknown.filter((at) => filled.has(at));
  const names = used.map((at) => (header.cells[at] ? quote(header.cells[at]) : `number ${at + 1}`));
  return [
    ...(above.length > 0
      ? [`the header is on line ${header.line}; what stands above it is passed over.`]
      : []),
    ...names.map((name) => `the column ${name} is passed over, since it names no property.`),
  ];
}

/** The people in a sheet saved as text. `given` is what flags say of all of them. */
export function readRoster(text: string, given: Entry, flags: RosterFlags): Listing {
  const headers = new Headers(given.type, flags.column ?? []);
  const table = readTable(text, headers.score);
  if (!table) {
    const hint =
      'A roster has a header row, with commas, semicolons or tabs between its cells. Head one column "id", or name it: --column "HEADER=id".';
    throw new Mistake('no header was found', hint);
  }
  const { header, delimiter } = table;
  const columns = headers.match(header.cells, [
    ...given.properties.keys(),
    ...(given.expires === undefined ? [] : ['expires']),
  ]);
  if (columns.mistakes.length > 0) {
    const found = columns.mistakes.map(({ message, hint }) => new Mistake(message, hint, header.line));
    return { count: 0, people: (mistakes) => (mistakes.push(...found), []), warnings: () => [] };
  }

  const idAt = columns.places.get('id')?.[0] ?? 0;
  const reader = new CellReader(flags, delimiter);
  const unsound: Mistake[] = [];
  let count = 0;
  for (const row of soundRows(table, idAt, unsound)) {
    count++;
    for (const [target, places] of columns.places) {
      const property = target === 'expires' ? EXPIRES : target;
      if (typeof property === 'string') continue;
      for (const cell of cellsOf(row, places)) reader.learn(property, cell, row.line);
    }
  }
  if (count + unsound.length === 0)
    throw new Mistake('there is nobody below the header', 'Export it again, with its rows.');
  const unused = passedOver(table, columns);
  return {
    count,
    *people(mistakes) {
      for (const row of soundRows(table, idAt, mistakes)) {
        const person = personIn(row, columns, reader, given, mistakes);
        if (person) yield person;
      }
    },
    warnings: () => [...unused, ...reader.inferred],
  };
}
