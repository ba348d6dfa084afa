import { isSettled, versionOf } from '../../common/files';
import type { Folder } from '../../documents/folder';
import type { About, Rendition } from '../../documents/index/renditions';
import { parentOf } from '../../policy/catalog';
import type { Services } from '../core';
import { namesIn, type Name } from '../folder-names';
import { byName, entryOf, mayList, pageOf, type ListedEntry, type Listing, type Order } from '../listing';
import type { Visit } from '../visit';
import { renditionOf } from './confirm';
import type { Indexer } from './indexer';
import { startIndexing } from './indexers';
import type { Scope } from './scope';
import { KEYS, orderOf } from './shelf-order';

export const SORTS = ['name', 'title', 'author', 'date'] as const;
export type Sort = (typeof SORTS)[number];

export interface Shelf extends Listing<ListedEntry & Partial<About>> {
  /** Whether some titles are not known yet. */
  readonly building: boolean;
}

interface Browsing {
  readonly sort?: Sort;
  readonly descending?: boolean;
  readonly after?: string;
}

/** A page is made again while it shows that the index is out of date. */
const MOST_ATTEMPTS = 3;
/** A listing answers soon, so it waits for the titles of only so many documents. */
const FEW = 200;
const BYTES_PER_NAME = 400;

const below = (path: string, name: string): string => (path === '' ? name : `${path}/${name}`);

function textOf({ stock }: Indexer, { texts }: Scope, path = ''): Rendition | undefined {
  const text = texts[stock.get(path)?.slot ?? -1];
  return typeof text === 'object' ? text : undefined;
}

/** The paths that a folder's links lead to, by name. */
async function linksIn(core: Services, folder: Folder): Promise<Map<string, string | undefined>> {
  const links = new Map<string, string | undefined>();
  for (const { name } of (await namesIn(core, folder)).filter((one) => !one.plain && !one.folder))
    links.set(name, (await core.documents.find(below(folder.diskPath, name)))?.path);
  return links;
}

/** Kept, since every further page needs it again. */
async function sorted(
  indexer: Indexer,
  scope: Scope,
  { folder, links }: { folder: Folder; links: Map<string, string | undefined> },
  { sort = 'name', descending = false }: Browsing,
): Promise<Order> {
  const { core } = indexer;
  if (sort === 'name' && !descending) return byName(core, folder);
  const place = `${versionOf(folder.stats)} ${folder.file}\0${[...links.values()].join('\0')}`;
  const key = `shelf ${scope.readable.edition} ${sort} ${descending} ${place}`;
  const known = core.memory.get(key) as Order | undefined;
  if (known) return known;
  const keyOf = ({ name, plain }: Name): string | undefined => {
    if (sort === 'name') return name;
    const text = textOf(indexer, scope, plain ? below(folder.path, name).normalize('NFC') : links.get(name));
    return text && KEYS[sort](text.about);
  };
  const settled = isSettled(folder.stats);
  const order = await orderOf(await namesIn(core, folder), keyOf, descending);
  if (settled) core.memory.set(key, order, BYTES_PER_NAME * order.names.length);
  return order;
}

/** A listing with each file's title, authors and date as this reader has them. Nothing if it is not listed. */
export async function shelfOf(
  core: Services,
  visit: Visit,
  folder: Folder,
  browsing: Browsing = {},
): Promise<Shelf | undefined> {
  if (!mayList(core, visit)) return undefined;
  const [indexer, since] = [startIndexing(core), performance.now()];
  const { stock } = indexer;
  const links = await linksIn(core, folder);
  const linked = new Set(links.values());
  const holds = (path: string): boolean => parentOf(path) === folder.path || linked.has(path);

  for (let attempt = 1; ; attempt++) {
    const { scope, building } = await indexer.scopeOf(
      visit,
      { key: `shelf ${folder.path}`, holds },
      { since, few: FEW },
    );
    const order = await sorted(indexer, scope, { folder, links }, browsing);
    const page = await pageOf(core, visit, folder, order, browsing.after ?? '');
    if (!page) return undefined;
    const entries: Shelf['entries'][number][] = [];
    let isSound = true;
    for (const found of page.entries) {
      const text = 'ruling' in found ? await renditionOf(indexer, visit, found, since) : undefined;
      entries.push({ ...entryOf(found), ...text?.about });
      if (text || !('ruling' in found)) continue;
      const { path } = found.target;
      const item = stock.get(path);
      await (textOf(indexer, scope, path) ? indexer.doubt(path) : stock.see(found.target));
      isSound &&= stock.get(path) === item;
    }
    if (isSound || attempt === MOST_ATTEMPTS)
      return { entries, next: page.next, building: building || !isSound };
  }
}
