import { indexAfter } from '../common/sorting';
import type { Folder } from '../documents/folder';
import type { Services } from './core';
import { namesIn, type Name } from './folder-names';
import { seal, unseal } from './listing-cursor';
import { ENDLESS, NoPatience, PagePatience, Walk, type Open, type Patience } from './listing-walk';
import type { Visit } from './visit';

export type ListedEntry =
  | { readonly name: string; readonly kind: 'folder' }
  | {
      readonly name: string;
      readonly kind: 'file';
      /** Of what this subject would get. */
      readonly size: number;
      readonly modified: string;
      /** Whether policies trim it for this subject. */
      readonly partial: boolean;
    };

export interface Listing<Entry = ListedEntry> {
  readonly entries: readonly Entry[];
  /** The `after` of the next page, if there may be one. Until it is absent, a page may be short or empty. */
  readonly next: string | undefined;
}

/** A folder's names in some order. Each has a mark, with no slash in it, that keeps its place if it goes. */
export interface Order {
  readonly names: readonly Name[];
  markAt(at: number): string;
  indexAfter(mark: string): number;
}

const PAGE_SIZE = 200;

export function mayList(core: Services, { asker }: Visit): boolean {
  return core.settings.listings && !('lockedOut' in asker);
}

export function entryOf(found: Open & Name): ListedEntry {
  const { name } = found;
  if (!('ruling' in found)) return { name, kind: 'folder' };
  const { target, ruling } = found;
  return {
    name,
    kind: 'file',
    size: ruling.view?.bytes.length ?? target.stats.size,
    modified: target.stats.mtime.toISOString(),
    partial: ruling.outcome === 'partial',
  };
}

/** Whether `folder/` would be listed for this subject. If patience runs out, it would be: by a short page. */
export async function isListed(
  core: Services,
  visit: Visit,
  folder: Folder,
  patience: Patience = ENDLESS,
): Promise<boolean> {
  if (!mayList(core, visit)) return false;
  if (folder.path === '' && visit.asker.id !== undefined) return true;
  return (await new Walk(core, visit, patience).holdsAny(folder)) !== false;
}

export async function byName(core: Services, folder: Folder): Promise<Order> {
  const names = await namesIn(core, folder);
  return { names, markAt: (at) => names[at]?.name ?? '', indexAfter: (mark) => indexAfter(names, mark) };
}

/** `after` is the mark of the last entry shown; after a short page, a slash and the sealed stop follow. */
export async function pageOf(
  core: Services,
  visit: Visit,
  folder: Folder,
  order: Order,
  after: string,
): Promise<Listing<Open & Name> | undefined> {
  const purpose = JSON.stringify([visit.asker.id, folder.path]);
  const [given = '', sealed] = after.split('/');
  const stop = sealed === undefined ? undefined : await unseal(core, purpose, sealed);
  const [last = given, ...deeper] = stop ?? [];
  let at = last === '' ? 0 : order.indexAfter(last);
  if (deeper.length > 0 && at > 0 && order.markAt(at - 1) === last) at--;

  const walk = new Walk(core, visit, new PagePatience());
  const entries: (Open & Name)[] = [];
  for (let shown = given; at < order.names.length; at++) {
    const name = order.names[at] as Name;
    const found = await walk.look(folder, name, deeper.length > 0 && order.markAt(at) === last ? deeper : []);
    if (!found) continue;
    if ('way' in found)
      return { entries, next: `${shown}/${await seal(core, purpose, [order.markAt(at), ...found.way])}` };
    if (entries.length === PAGE_SIZE) return { entries, next: shown };
    entries.push({ ...name, ...found });
    shown = order.markAt(at);
    if (walk.patience.isOver && at < order.names.length - 1)
      return { entries, next: `${shown}/${await seal(core, purpose, [shown])}` };
  }
  if (entries.length > 0) return { entries, next: undefined };
  // Asked last, so that no page pays again for the hidden names before it. Short pages end in an empty one.
  const listed = await isListed(core, visit, folder, stop ? new NoPatience() : walk.patience);
  return listed ? { entries, next: undefined } : undefined;
}

/** One page of exactly what this subject could GET, behind `after`. Nothing if it is not listed. */
export async function listFolder(
  core: Services,
  visit: Visit,
  folder: Folder,
  after: string,
): Promise<Listing | undefined> {
  if (!mayList(core, visit)) return undefined;
  const page = await pageOf(core, visit, folder, await byName(core, folder), after);
  return page && { entries: page.entries.map(entryOf), next: page.next };
}
