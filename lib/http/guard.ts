import type { Request, RequestHandler, Response } from 'express';
import { Refusal } from '../common/errors';
import { rule, UNREACHABLE, whileChanging } from '../library/rule';
import type { Core } from '../library/core';
import { enforce, type Exchange } from './exchange';
import { LoginNeeded } from '../library/visit';
import { HttpRefusal } from './answers';
import { redirectToListing, sendListing } from './folders';
import { queryOf, setPrivate } from './headers';
import { refuse } from './refusals';
import { objectRetrieval, type Retrieve } from './retrieval';
import { visitOf } from './visit';
import { put, remove } from './writes';

const METHODS = ['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS'];

function pathOf(req: Request): string {
  try {
    const path = decodeURIComponent(req.path);
    if (path.includes('\0')) throw new URIError();
    // Express shows the mount itself as "/", with or without its slash.
    return path === '/' && !/^[^?#]*\/([?#]|$)/.test(req.originalUrl) ? '' : path;
  } catch {
    throw new Refusal('malformed', 'The URL cannot be decoded.');
  }
}

/** Topic search, access control, object retrieval. */
async function read(exchange: Exchange, retrieve: Retrieve): Promise<void> {
  const { core, req, res, visit, path } = exchange;
  const target = core.recentFiles.locate(path);
  if (path.endsWith('/')) return sendListing(exchange, target?.kind === 'folder' ? target : undefined);
  if (target?.kind === 'folder' && (await redirectToListing(exchange, target))) return;

  const ruling = target ? await rule(core, visit, 'read', target) : UNREACHABLE;
  enforce(exchange, 'read', target?.path ?? path, ruling);
  if (target?.kind !== 'file') throw new Refusal('absent', 'There is no such document.');
  if (!res.destroyed) await retrieve(req, res, target, ruling);
}

async function answer(core: Core, req: Request, res: Response, retrieve: Retrieve): Promise<void> {
  if (!METHODS.includes(req.method)) {
    throw new HttpRefusal('method', 'This method is not supported here.', { Allow: METHODS.join(', ') });
  }
  const path = pathOf(req);
  const visit = await visitOf(core, req);
  if (visit.asker.id === undefined && queryOf(req).has('login')) throw new LoginNeeded();
  const exchange = { core, req, res, visit, path };
  if (req.method === 'PUT') return put(exchange);
  if (req.method === 'DELETE') return remove(exchange);
  return whileChanging(() => read(exchange, retrieve));
}

export function guard(core: Core): RequestHandler {
  const retrieve = objectRetrieval(core);
  const varies = core.settings.identify ? 'Authorization, Cookie' : 'Authorization';
  return function xmlCbacGuard(req, res, next) {
    if (req.method === 'OPTIONS') return next();
    // A client that has gone would never close its response, and the server would never be idle.
    if (res.destroyed) return;
    core.idleJob.begin();
    res.on('close', core.idleJob.end);
    setPrivate(res, varies);
    answer(core, req, res, retrieve)
      .catch((error: unknown) => refuse(core, req, res, next, error))
      .catch(next);
  };
}
