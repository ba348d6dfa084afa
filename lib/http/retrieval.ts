import type { Request, Response } from 'express';
import { Refusal } from '../common/errors';
import type { StoredFile } from '../documents/folder';
import type { KeptFile } from '../documents/much-read';
import { etagOf, listsEtag } from '../library/conditions';
import type { Core } from '../library/core';
import type { Reading } from '../library/read';
import type { Ruling } from '../library/rule';
import type { Exchange } from './exchange';
import { contentTypeOf, DOCUMENT_POLICY, VIEW_TYPE } from './headers';
import { staticFiles } from './static-files';

const servers = new WeakMap<Core, ReturnType<typeof staticFiles>>();

function finish(req: Request, res: Response, type: string, bytes: Uint8Array): undefined {
  if (req.fresh) {
    res.statusCode = 304;
    res.removeHeader('Content-Type');
    res.end();
    return;
  }
  res.setHeader('Content-Type', type);
  res.setHeader('Content-Length', bytes.length);
  res.end(req.method === 'HEAD' ? undefined : bytes);
}

function sendView(
  req: Request,
  res: Response,
  { bytes, etag }: NonNullable<Ruling['view']>,
  partial: boolean,
): undefined {
  const wanted = req.headers['if-match'];
  if (wanted !== undefined && !listsEtag(wanted, etag)) {
    throw new Refusal('stale', 'The document is not the version that the request asks for.');
  }
  if (partial) res.setHeader('Cbac-View', 'partial');
  res.setHeader('ETag', etag);
  finish(req, res, VIEW_TYPE, bytes);
}

function sendKept(
  req: Request,
  res: Response,
  { stats, version, path }: StoredFile,
  kept: KeptFile,
): undefined {
  const { etag, modified, type } = (kept.headers ??= {
    etag: etagOf(version),
    modified: stats.mtime.toUTCString(),
    type: contentTypeOf(path),
  });
  res.setHeader('ETag', etag);
  res.setHeader('Accept-Ranges', 'bytes');
  res.setHeader('Last-Modified', modified);
  finish(req, res, type, kept.bytes);
}

/** The paper's object retrieval: a view, a small or much-read file in one piece, or else `express.static`. */
export function retrieve(
  { core, req, res }: Exchange,
  { target, ruling }: Reading,
): Promise<void> | undefined {
  const { outcome, view, examined = false } = ruling;
  if (res.destroyed) return undefined;
  res.setHeader('Content-Security-Policy', DOCUMENT_POLICY);
  if (view) return sendView(req, res, view, outcome === 'partial');
  if (outcome !== 'granted') throw new Refusal('broken', 'The view is missing.');
  const { range, 'if-match': ifMatch, 'if-unmodified-since': ifUnmodified } = req.headers;
  const kept = (range ?? ifMatch ?? ifUnmodified) === undefined ? core.muchRead.get(target) : undefined;
  if (kept) return sendKept(req, res, target, kept);
  const serve = servers.get(core) ?? staticFiles(core.documents);
  servers.set(core, serve);
  return serve(req, res, target, examined);
}
