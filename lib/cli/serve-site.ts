import express, { type RequestHandler, type Router } from 'express';
import { LRUCache } from 'lru-cache';
import { HttpRefusal } from '../http/answers';
import { guarded } from '../http/exchange';
import { prefixOf } from '../http/proxies';
import { coreOf, type Core } from '../library/core';
import { adminConsole, loginPages, readingRoom, subscriptionPages } from '../pages';
import type { XmlCbac } from '../types';

const LIBRARY_URL = '/library/';

interface Site {
  readonly cbac: XmlCbac;
  /** The guard, and what follows it. */
  readonly documents: readonly RequestHandler[];
  readonly admins: readonly string[];
  readonly secret: string;
}

/** Anyone may ask, so it tells nothing of who reads or of what is held. */
function health(cbac: XmlCbac): Router {
  return express.Router().get('/', (_req, res) => {
    const { ok, revision } = cbac.status();
    res
      .set('Cache-Control', 'no-store')
      .status(ok ? 200 : 503)
      .json({ ok, revision });
  });
}

/**
 * At `/`, the room's link to a folder named like a route would lead to that route. While there is such a
 * folder, readers go to the room at `/read/`, where every name is free. The routes never move: programs rely on them.
 */
function whileNamesClash({ documents }: Core, names: readonly string[]): RequestHandler {
  const isTaken = async (name: string): Promise<boolean> =>
    ((await documents.find(`/${name}`))?.kind ?? 'missing') !== 'missing';
  const clashes = new LRUCache<'', boolean>({
    max: 1,
    ttl: 1000,
    fetchMethod: async () => (await Promise.all(names.map(isTaken))).includes(true),
  });
  return (req, res, next) => {
    clashes.fetch('').then((clash) => {
      if (!clash || !['GET', 'HEAD'].includes(req.method)) return next();
      res
        .set('Cache-Control', 'no-store')
        .redirect(302, `${prefixOf(req)}/read${req.path}${/\?.*/s.exec(req.url)?.[0] ?? ''}`);
    }, next);
  };
}

/** The room passes on all but reads. */
function readOnly(core: Core): RequestHandler {
  return guarded(core, (req) => {
    const detail = `These pages can only be read. The documents are at ${prefixOf(req)}${LIBRARY_URL}.`;
    return Promise.reject(new HttpRefusal('method', detail, { Allow: 'GET, HEAD' }));
  });
}

/** What `serve --site` serves. */
export function siteOf({ cbac, documents, admins, secret }: Site): Router {
  const core = coreOf(cbac, 'serve');
  const room = readingRoom(cbac, { libraryUrl: LIBRARY_URL });
  const libraryUrl = '/';
  const routes = {
    library: documents,
    read: [room],
    login: [loginPages(cbac, { url: '/login', secret, libraryUrl })],
    subscribe: [subscriptionPages(cbac, { url: '/subscribe', libraryUrl })],
    healthz: [health(cbac)],
    ...(admins.length > 0 && { admin: [adminConsole(cbac, { admins, libraryUrl })] }),
  };
  const site = express.Router({ caseSensitive: true });
  for (const [name, handlers] of Object.entries(routes)) site.use(`/${name}`, ...handlers);
  return site.use(whileNamesClash(core, Object.keys(routes)), room, readOnly(core));
}
