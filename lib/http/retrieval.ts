import type { Request, Response } from 'express';
import { Refusal } from '../common/errors';
import type { StoredFile } from '../documents/folder';
import type { KeptFile } from '../documents/much-read';
import type { Ruling } from '../library/rule';
import type { Core } from '../library/core';
import { contentTypeOf, DOCUMENT_POLICY, etagOf, listsEtag } from './headers';
import { staticFiles } from './static-files';

export type Retrieve = (
  req: Request,
  res: Response,
  target: StoredFile,
  ruling: Ruling,
) => Promise<void> | undefined;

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

function sendView(req: Request, res: Response, { bytes, etag }: NonNullable<Ruling['view']>): undefined {
  const wanted = req.headers['if-match'];
  if (wanted !== undefined && !listsEtag(wanted, etag, false)) {
    throw new Refusal('stale', 'The document is not the version that the request asks for.');
  }
  res.setHeader('Cbac-View', 'partial');
  res.setHeader('ETag', etag);
  finish(req, res, 'application/xml; charset=utf-8', bytes);
}

function sendKept(
  req: Request,
  res: Response,
  { stats, version, file }: StoredFile,
  kept: KeptFile,
): undefined {
  const { etag, modified, type } = (kept.headers ??= {
    etag: etagOf(version),
    modified: stats.mtime.toUTCString(),
    type: contentTypeOf(res, file),
  });
  res.setHeader('ETag', etag);
  res.setHeader('Accept-Ranges', 'bytes');
  res.setHeader('Last-Modified', modified);
  finish(req, res, type, kept.bytes);
}

/** The paper's object retrieval: a view, a much-read file from memory, or else `express.static`. */
export function objectRetrieval({ documents, muchRead }: Core): Retrieve {
  const serve = staticFiles(documents.folder);
  return (req, res, target, { outcome, view, examined = false }) => {
    res.setHeader('Content-Security-Policy', DOCUMENT_POLICY);
    if (view) return sendView(req, res, view);
    if (outcome !== 'granted') throw new Refusal('broken', 'The view is missing.');
    const { range, 'if-match': ifMatch, 'if-unmodified-since': ifUnmodified } = req.headers;
    const kept = (range ?? ifMatch ?? ifUnmodified) === undefined ? muchRead.get(target) : undefined;
    return kept ? sendKept(req, res, target, kept) : serve(req, res, target, examined);
  };
}
