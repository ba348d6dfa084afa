import { quote } from '../common/errors';
import { Entry } from './entries';
import { ServerFailure } from './failures';

// Active Directory gives a long attribute in pieces: "memberOf;range=0-1499", and so on up to one that ends in "*".

type Read = (dn: string, attribute: string) => Promise<Entry | undefined>;

interface Piece {
  readonly name: string;
  readonly from: number;
  readonly isLast: boolean;
  readonly values: readonly string[];
}

const RANGE = /;range=(\d+)-(\d+|\*)/;
const ATTEMPTS = 3;
const MOST_VALUES = 1_000_000;

function piecesOf(entry: Entry | undefined): Piece[] {
  return (entry?.names() ?? []).flatMap((label) => {
    const [option, from, to] = RANGE.exec(label) ?? [];
    if (!entry || !option) return [];
    return {
      name: label.replace(option, ''),
      from: Number(from),
      isLast: to === '*',
      values: entry.all(label),
    };
  });
}

/**
 * Nothing if the pieces do not fit. Each is asked to begin with the last value of the one before: a value
 * deleted meanwhile moves the rest up, and one of them, perhaps a group that is denied, would be passed over.
 */
async function joined(
  first: Piece | undefined,
  ask: (from: number) => Promise<Piece | undefined>,
): Promise<string[] | undefined> {
  if (first?.from !== 0) return undefined;
  const values = [...first.values];
  for (let piece: Piece | undefined = first; !piece.isLast;) {
    const overlap: number = piece.values.length > 1 ? 1 : 0;
    const from = values.length - overlap;
    piece = await ask(from);
    if (piece?.from !== from || (overlap && piece.values[0] !== values.at(-1))) return undefined;
    for (const value of piece.values.slice(overlap)) values.push(value);
    if (values.length > MOST_VALUES) return undefined;
  }
  return values;
}

async function allValues(dn: string, first: Piece, read: Read): Promise<string[]> {
  const ask = async (from: number): Promise<Piece | undefined> =>
    piecesOf(await read(dn, `${first.name};range=${from}-*`)).find(({ name }) => name === first.name);
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const values = await joined(attempt === 0 ? first : await ask(0), ask);
    if (values) return values;
  }
  throw new ServerFailure(`it gives only some values of ${first.name} in ${quote(dn)}.`);
}

/** The entries with every value of every attribute, or a failure: never with some of them. */
export async function withAllRanges(entries: Entry[], read: Read): Promise<Entry[]> {
  for (const [at, entry] of entries.entries()) {
    const pieces = piecesOf(entry);
    if (pieces.length === 0) continue;
    const plain = entry.names().filter((name) => !RANGE.test(name));
    const attributes = new Map(plain.map((name) => [name, entry.all(name)]));
    for (const piece of pieces) attributes.set(piece.name, await allValues(entry.dn, piece, read));
    entries[at] = new Entry({ ...Object.fromEntries(attributes), dn: entry.dn });
  }
  return entries;
}
