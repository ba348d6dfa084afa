import express, { type Router } from 'express';
import { exchangeOf, guarded, type Exchange } from '../../http/exchange';
import { redirectToListing } from '../../http/folders';
import { queryOf } from '../../http/headers';
import { surround } from '../../http/page';
import type { Core } from '../../library/core';
import { whileChanging } from '../../library/rule';
import { startIndexing } from '../../library/search';
import { sendDocument } from './document';
import { sendFolder } from './folder';
import { wantsJson } from './frame';
import { asksForStyle, sendStyle } from './look';
import type { ReadingRoomOptions } from './options';
import { sendSearch } from './search';

async function answer(exchange: Exchange, options: ReadingRoomOptions): Promise<void> {
  const { core, req, path } = exchange;
  const target = await core.recentFiles.find(path);
  const folder = target?.kind === 'folder' ? target : undefined;
  if (path.endsWith('/')) {
    const query = queryOf(req).get('q');
    // A form that was sent empty leads back to the folder.
    const isSearch = query !== null && (query.trim() !== '' || wantsJson(req));
    return isSearch ? sendSearch(exchange, folder) : sendFolder(exchange, folder);
  }
  if (folder && (await redirectToListing(exchange, folder))) return;
  return sendDocument(exchange, options, target);
}

/** Other methods go on to the host. */
export function readingRouter(core: Core, options: ReadingRoomOptions): Router {
  startIndexing(core);
  const read = guarded(core, async (req, res) => {
    const exchange = await exchangeOf(core, req, res);
    surround(res, { user: exchange.visit.asker.id ?? null });
    return whileChanging(() => answer(exchange, options));
  });
  return express.Router().use((req, res, next) => {
    if (req.method !== 'GET' && req.method !== 'HEAD') return next();
    return asksForStyle(req) ? sendStyle(req, res) : read(req, res, next);
  });
}
