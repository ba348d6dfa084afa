import type { Core } from '../core';
import { Indexer } from './indexer';
import type { SearchStatus } from './types';

const indexers = new WeakMap<Core, Indexer>();

/** Until this is called, there is no text index. */
export function startIndexing(core: Core): Indexer {
  let indexer = indexers.get(core);
  if (!indexer) indexers.set(core, (indexer = new Indexer(core)));
  return indexer;
}

export function searchStatus(core: Core): SearchStatus | null {
  return indexers.get(core)?.status ?? null;
}
