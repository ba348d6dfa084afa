import type { Services } from '../core';
import { Indexer } from './indexer';
import type { SearchStatus } from './types';

const indexers = new WeakMap<Services, Indexer>();

/** Until this is called, there is no text index. */
export function startIndexing(core: Services): Indexer {
  let indexer = indexers.get(core);
  if (!indexer) indexers.set(core, (indexer = new Indexer(core)));
  return indexer;
}

export function searchStatus(core: Services): SearchStatus | null {
  return indexers.get(core)?.status ?? null;
}
