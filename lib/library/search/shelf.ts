import { rest, tired } from '../../common/pace';
import { indexAfter, sortByName } from '../../common/sorting';
import type { Folder } from '../../documents/folder';
import type { About } from '../../documents/index/renditions';
import { parentOf } from '../../policy/catalog';
import type { Core } from '../core';
import { namesIn, type Name } from '../folder-names';
import { byName, entryOf, mayList, pageOf, type ListedEntry, type Listing, type Order } from '../listing';
import type { Visit } from '../visit';
import { renditionOf } from './confirm';
import { startIndexing } from './indexers';
import type { Narrowing, Scope } from './scope';

export const SORTS = ['name', 'title', 'author', 'date'] as const;
export type Sort = (typeof SORTS)[number];

export interface Shelf extends Listing<ListedEntry & Partial<About>> {
  /** Whether some titles are not known yet. */
  readonly building: boolean;
}

const MOST_ATTEMPTS = 3;
const KEY_LENGTH = 80;

/** "Ada King" and "King, Ada" both come under K. */
function bySurname(author: string): string {
  return author.includes(',') ? author : author.replace(/^(.*) (\S+)$/, '$2, $1');
}

const KEYS: Record<Exclude<Sort, 'name'>, (about: About) => string | undefined> = {
  title: ({ title }) => title?.replace(/^[^\p{L}\p{N}]+/u, ''),
  author: ({ authors: [first] }) => first && bySurname(first),
  date: ({ date }) => date,
};

/** Folders, then the files that have a key, then the rest. A mark is a group's number and a label in it. */
async function orderOf(
  names: readonly Name[],
  keyOf: (name: Name) => string | undefined,
  descending: boolean,
): Promise<Order> {
  const unsorted: { name: string; of: Name }[][] = [[], [], []];
  for (const of of names) {
    const key = of.folder ? undefined : keyOf(of);
    // A tab sorts before every letter.
    const label = key
      ? `${[...key.replaceAll('/', ' ')].slice(0, KEY_LENGTH).join('')}\t${of.name}`
      : of.name;
    unsorted[of.folder ? 0 : key ? 1 : 2]?.push({ name: label, of });
    if (tired()) await rest();
  }
  const groups: typeof unsorted = [];
  for (const group of unsorted) groups.push(await sortByName(group));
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
      const [before, at] = [groups.slice(0, number).flat().length, indexAfter(group, label)];
      return before + (isReversed(number) ? group.length - at + Number(group[at - 1]?.name === label) : at);
    },
  };
}

/** A listing with each file's title, authors and date as this reader has them. Nothing if it is not listed. */
export async function shelfOf(
  core: Core,
  visit: Visit,
  folder: Folder,
  {
    sort = 'name',
    descending = false,
    after = '',
  }: { sort?: Sort; descending?: boolean; after?: string } = {},
): Promise<Shelf | undefined> {
  if (!mayList(core, visit)) return undefined;
  const [indexer, since] = [startIndexing(core), performance.now()];
  const { stock } = indexer;
  const names = await namesIn(core, folder);
  const below = (path: string, name: string): string => (path === '' ? name : `${path}/${name}`);
  const linked = new Map<string, string | undefined>();
  for (const { name } of names.filter((one) => !one.plain && !one.folder))
    linked.set(name, (await core.documents.find(below(folder.diskPath, name)))?.path);
  const targets = new Set(linked.values());
  const narrowing: Narrowing = {
    key: `shelf ${folder.path}`,
    holds: (path) => parentOf(path) === folder.path || targets.has(path),
  };
  const textOf = ({ texts }: Scope, path = ''): Scope['texts'][number] => texts[stock.get(path)?.slot ?? -1];

  const order = (scope: Scope): Promise<Order> => {
    if (sort === 'name') return descending ? orderOf(names, ({ name }) => name, true) : byName(core, folder);
    const keyOf = ({ name, plain }: Name): string | undefined => {
      const text = textOf(scope, plain ? below(folder.path, name).normalize('NFC') : linked.get(name));
      return typeof text === 'object' ? KEYS[sort](text.about) : undefined;
    };
    return orderOf(names, keyOf, descending);
  };

  for (let attempt = 1; ; attempt++) {
    const { scope, building } = await indexer.scopeOf(visit, narrowing, since);
    const page = await pageOf(core, visit, folder, await order(scope), after);
    if (!page) return undefined;
    const entries: Shelf['entries'][number][] = [];
    let isSound = true;
    for (const found of page.entries) {
      const text = 'ruling' in found ? await renditionOf(indexer, visit, found, since) : undefined;
      entries.push({ ...entryOf(found), ...text?.about });
      if (text || !('ruling' in found)) continue;
      const { path } = found.target;
      const [item, wasKnown] = [stock.get(path), typeof textOf(scope, path) === 'object'];
      await (wasKnown ? indexer.doubt(path) : stock.see(found.target));
      isSound &&= stock.get(path) === item;
    }
    if (isSound || attempt === MOST_ATTEMPTS)
      return { entries, next: page.next, building: building || !isSound };
  }
}
