import { passOver } from '../../documents/index/background';
import type { StoredFile } from '../../documents/folder';
import type { Rendition } from '../../documents/index/renditions';
import type { Item } from '../../documents/index/stock';
import { rule, type Ruling } from '../rule';
import type { Visit } from '../visit';
import type { Indexer } from './indexer';
import { planOf } from './plans';

export interface Ruled {
  readonly target: StoredFile;
  readonly ruling: Ruling;
}

/** What the reader would get of an indexed document now; nothing if it has gone or cannot be judged. */
export async function ruleOnItem({ core }: Indexer, visit: Visit, item: Item): Promise<Ruled | undefined> {
  const target = await core.documents.find(item.diskPath);
  if (target?.kind !== 'file' || target.path !== item.path || target.version !== item.version)
    return undefined;
  const ruling = await rule(core, visit, 'read', target).catch(passOver);
  return ruling ? { target, ruling } : undefined;
}

/** The text of the very bytes that this ruling gives, if the index has it, as the files were at `since`. */
export async function renditionOf(
  { renditions }: Indexer,
  { warehouse: { catalog } }: Visit,
  { target, ruling }: Ruled,
  since: number,
): Promise<Rendition | undefined> {
  const [plan, { filing }] = [planOf(ruling), ruling];
  const text = plan && filing && (await renditions.get({ target, catalog, filing }, plan, since));
  const isPartial = ruling.outcome === 'partial';
  if (!text || typeof text !== 'object' || isPartial !== (text.etag !== undefined)) return undefined;
  return !isPartial || text.etag === ruling.view?.etag ? text : undefined;
}
