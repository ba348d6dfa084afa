import { rest, tired } from './pace';

interface Named {
  readonly name: string;
}

/** About as many as can be sorted within one slice of the event loop. */
const RUN = 256;
const collator = new Intl.Collator('en', { numeric: true });

/** As people expect, with 2 before 10; and never a tie, so that a name can mark a place in a list. */
function compare(a: string, b: string): number {
  return collator.compare(a, b) || (a < b ? -1 : a > b ? 1 : 0);
}

async function merge<T extends Named>(left: readonly T[], right: readonly T[]): Promise<T[]> {
  const merged: T[] = [];
  let [l, r] = [0, 0];
  while (l < left.length && r < right.length) {
    const leftFirst = compare((left[l] as T).name, (right[r] as T).name) <= 0;
    merged.push((leftFirst ? left[l++] : right[r++]) as T);
    if (merged.length % RUN === 0 && tired()) await rest();
  }
  return merged.concat(left.slice(l), right.slice(r));
}

/** A merge sort that lets waiting requests through, which `Array.sort` cannot. */
export async function sortByName<T extends Named>(items: readonly T[]): Promise<T[]> {
  if (tired()) await rest();
  if (items.length <= RUN) return items.toSorted((a, b) => compare(a.name, b.name));
  const half = items.length >> 1;
  return merge(await sortByName(items.slice(0, half)), await sortByName(items.slice(half)));
}

/** The place of the first item behind `name`, which need not be among them. */
export function indexAfter(sorted: readonly Named[], name: string): number {
  let start = 0;
  for (let end = sorted.length; start < end;) {
    const middle = (start + end) >> 1;
    if (compare(sorted[middle]?.name ?? '', name) > 0) end = middle;
    else start = middle + 1;
  }
  return start;
}
