import { rest, tired } from '../../common/pace';
import { indexAfter, sortByName } from '../../common/sorting';
import type { About } from '../../documents/index/renditions';
import type { Name } from '../folder-names';
import type { Order } from '../listing';

const KEY_LENGTH = 80;

/** "Ada King" and "King, Ada" both come under K. */
function bySurname(author: string): string {
  return author.includes(',') ? author : author.replace(/^(.*) (\S+)$/, '$2, $1');
}

export const KEYS = {
  title: ({ title }: About) => title?.replace(/^[^\p{L}\p{N}]+/u, ''),
  author: ({ authors: [first] }: About) => first && bySurname(first),
  date: ({ date }: About) => date,
};

/** A tab sorts before every letter. */
function labelOf(key: string, name: string): string {
  const short = key.slice(0, KEY_LENGTH).replace(/[\ud800-\udbff]$/, '');
  return `${short.replaceAll('/', ' ')}\t${name}`;
}

/** Folders, then the files that have a key, then the rest. A mark is a group's number and a label in it. */
export async function orderOf(
  names: readonly Name[],
  keyOf: (name: Name) => string | undefined,
  descending: boolean,
): Promise<Order> {
  const unsorted: { name: string; of: Name }[][] = [[], [], []];
  for (const of of names) {
    const key = of.folder ? undefined : keyOf(of);
    unsorted[of.folder ? 0 : key ? 1 : 2]?.push({ name: key ? labelOf(key, of.name) : of.name, of });
    if (tired()) await rest();
  }
  const [folders = [], keyed = [], others = []] = unsorted;
  const groups = [folders, await sortByName(keyed), others];
  const isReversed = (number: number): boolean => descending && number === 1;
  const rows = groups.flatMap((group, number) =>
    (isReversed(number) ? group.toReversed() : group).map(({ name, of }) => ({
      mark: `${number}${name}`,
      of,
    })),
  );
  return {
    names: rows.map(({ of }) => of),
    markAt: (at) => rows[at]?.mark ?? '',
    indexAfter(mark) {
      const [number, label] = [Number(mark[0]), mark.slice(1)];
      const group = groups[number];
      if (!group) return 0;
      const before = groups.slice(0, number).reduce((sum, { length }) => sum + length, 0);
      const at = indexAfter(group, label);
      return before + (isReversed(number) ? group.length - at + Number(group[at - 1]?.name === label) : at);
    },
  };
}
