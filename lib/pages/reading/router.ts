import express, { type Router } from 'express';
import { exchangeOf, guarded, type Exchange } from '../../http/exchange';
import { redirectToListing, sendListing } from '../../http/folders';
import { surround } from '../../http/page';
import type { Core } from '../../library/core';
import { whileChanging } from '../../library/rule';
import { sendDocument } from './document';
import type { ReadingRoomOptions } from './options';

async function answer(exchange: Exchange, options: ReadingRoomOptions): Promise<void> {
  const { core, path } = exchange;
  const target = await core.recentFiles.find(path);
  const folder = target?.kind === 'folder' ? target : undefined;
  if (path.endsWith('/')) return sendListing(exchange, folder);
  if (folder && (await redirectToListing(exchange, folder))) return;
  return sendDocument(exchange, options, target);
}

/** Other methods go on to the host. */
export function readingRouter(core: Core, options: ReadingRoomOptions): Router {
  const read = guarded(core, async (req, res) => {
    const exchange = await exchangeOf(core, req, res);
    surround(res, { user: exchange.visit.asker.id ?? null });
    return whileChanging(() => answer(exchange, options));
  });
  return express
    .Router()
    .use((req, res, next) => (req.method === 'GET' || req.method === 'HEAD' ? read(req, res, next) : next()));
}
