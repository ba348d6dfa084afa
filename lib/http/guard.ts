import type { Request, RequestHandler } from 'express';
import type { Preconditions } from '../library/conditions';
import type { Core } from '../library/core';
import { PATCH } from '../library/patch';
import { admitRead } from '../library/read';
import { whileChanging } from '../library/rule';
import { change, DELETE, PUT } from '../library/write';
import { HttpRefusal } from './answers';
import { withBody } from './body';
import { exchangeOf, guarded, type Exchange } from './exchange';
import { redirectToListing, sendListing } from './folders';
import { encodePath, mountOf, queryOf } from './headers';
import { retrieve } from './retrieval';

const PATCH_TYPE = 'application/xml-patch+xml';

function get(exchange: Exchange): Promise<void> {
  const { core, req, path } = exchange;
  return whileChanging(async () => {
    const target = await core.recentFiles.find(path);
    if (path.endsWith('/')) return sendListing(exchange, target?.kind === 'folder' ? target : undefined);
    if (target?.kind === 'folder' && (await redirectToListing(exchange, target))) return;
    const expand = req.url.includes('?') && queryOf(req).has('expand');
    await retrieve(exchange, await admitRead(exchange, path, target, { expand }));
  });
}

function conditionsOf({ headers }: Request): Preconditions {
  const {
    'if-match': ifMatch,
    'if-none-match': ifNoneMatch,
    'if-unmodified-since': ifUnmodifiedSince,
  } = headers;
  return { ifMatch, ifNoneMatch, ifUnmodifiedSince };
}

async function put(exchange: Exchange): Promise<void> {
  const { req, res, path } = exchange;
  const written = await withBody(exchange, (body) =>
    change(exchange, PUT, { path, conditions: conditionsOf(req), body }),
  );
  res.setHeader('ETag', written.etag);
  if (written.created) res.setHeader('Location', `${mountOf(req)}/${encodePath(written.path)}`);
  res.status(written.created ? 201 : 204).end();
}

async function patch(exchange: Exchange): Promise<void> {
  const { req, res, path } = exchange;
  const isPatch = req.headers['content-type']?.split(';')[0]?.trim().toLowerCase() === PATCH_TYPE;
  const unsupported = (): never => {
    const detail = `Send an XML Patch, with "Content-Type: ${PATCH_TYPE}".`;
    throw new HttpRefusal('unsupported', detail, { 'Accept-Patch': PATCH_TYPE });
  };
  const { etag } = await withBody(exchange, (body) =>
    change(exchange, PATCH, { path, conditions: conditionsOf(req), body: isPatch ? body : unsupported }),
  );
  res.setHeader('ETag', etag);
  res.status(204).end();
}

async function remove(exchange: Exchange): Promise<void> {
  const { req, res, path } = exchange;
  await change(exchange, DELETE, { path, conditions: conditionsOf(req) });
  res.status(204).end();
}

const METHODS = new Map([
  ['GET', get],
  ['HEAD', get],
  ['PUT', put],
  ['PATCH', patch],
  ['DELETE', remove],
]);

/** A request in, one call of the library, an answer out. */
export const ALLOW = [...METHODS.keys(), 'OPTIONS'].join(', ');

export function guard(core: Core): RequestHandler {
  const answer = guarded(core, async (req, res) => {
    const method = METHODS.get(req.method);
    if (method) return method(await exchangeOf(core, req, res));
    const headers = { Allow: ALLOW };
    throw new HttpRefusal('method', 'This method is not supported here.', headers);
  });
  return function xmlCbacGuard(req, res, next) {
    return req.method === 'OPTIONS' ? next() : answer(req, res, next);
  };
}
