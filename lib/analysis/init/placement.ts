import { append } from '../../policy/ap-files';
import { commonFolder } from '../survey/finder';

/** What a document asks of the catalog. */
export interface Wish {
  readonly path: string;
  readonly value: string | undefined;
  /** It asks for nothing, and `none` would change nothing for it. */
  readonly indifferent: boolean;
  /** A value that changes nothing for it either, or `ANY`. */
  readonly tolerates?: string;
}

/** One attribute, on a folder or a document. */
export interface Placement {
  readonly kind: 'folder' | 'document';
  readonly path: string;
  readonly value: string;
  /** The documents that asked for it. */
  readonly members: readonly string[];
  /** Those below it that did not, and need `none`. */
  readonly exceptions: readonly string[];
}

export const ANY = '*';

/** A folder takes a value if it has at least this many documents that ask for it to each that does not. */
const MAJORITY = 4;

function onFolder(top: string, wishes: readonly Wish[]): Placement | undefined {
  const asking = wishes.filter(({ indifferent }) => !indifferent);
  const value = asking[0]?.value;
  if (value === undefined || asking.some((wish) => wish.value !== value)) return undefined;
  const members = asking.map(({ path }) => path);
  const path = top === '' ? top : commonFolder(members);
  const others = wishes.filter(
    (wish) => wish.indifferent && (path === '' || wish.path.startsWith(`${path}/`)),
  );
  const exceptions =
    value === 'none'
      ? []
      : others.filter(({ tolerates }) => tolerates !== value && tolerates !== ANY).map((wish) => wish.path);
  if (exceptions.length * MAJORITY > members.length) return undefined;
  return { kind: 'folder', path, value, members, exceptions };
}

/** As few attributes as give each document below `top` what it asks for. One on a folder holds for new files too. */
export function place(top: string, wishes: readonly Wish[]): Placement[] {
  const whole = onFolder(top, wishes);
  if (whole) return [whole];
  const start = top === '' ? 0 : top.length + 1;
  const [loose, byFolder] = [[] as Placement[], new Map<string, Wish[]>()];
  for (const wish of wishes) {
    const { path, value } = wish;
    const end = path.indexOf('/', start);
    if (end >= 0) append(byFolder, path.slice(0, end), wish);
    else if (value !== undefined)
      loose.push({ kind: 'document', path, value, members: [path], exceptions: [] });
  }
  return [...loose, ...[...byFolder].flatMap(([folder, below]) => place(folder, below))];
}
