import { extname } from 'node:path';
import express, { type Request, type Response } from 'express';
import { digest } from '../common/digest';

// No script, form or fetch. Browsers' own XML viewers need inline styles and data: images.
export const DOCUMENT_POLICY =
  "sandbox; default-src 'none'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; media-src 'self'; form-action 'none'";

const OF_A_DOCUMENT = [
  'ETag',
  'Last-Modified',
  'Accept-Ranges',
  'Content-Type',
  'Content-Length',
  'Content-Range',
  'Cbac-View',
];

/** `varies` names the request headers that say who is asking. */
export function setPrivate(res: Response, varies: string): void {
  res.setHeader('Cache-Control', 'private, no-cache');
  res.setHeader('X-Content-Type-Options', 'nosniff');
  if (res.hasHeader('Vary')) res.vary(varies);
  else res.setHeader('Vary', varies);
}

/** Takes back what was set for a document that will not be sent after all. */
export function clearDocumentHeaders(res: Response): void {
  for (const name of OF_A_DOCUMENT) res.removeHeader(name);
  res.statusCode = 200;
}

export function etagOf(version: string): string {
  return `"${digest(version).slice(0, 27)}"`;
}

interface Express4Mime {
  lookup(path: string): string;
  charsets: { lookup(type: string): string | undefined };
}

/** The type that `express.static` gives this file, in the host's version of Express. */
export function contentTypeOf(res: Response, path: string): string {
  const { mime } = express.static as unknown as { mime?: Express4Mime };
  if (!mime) return String(res.type(extname(path) || 'bin').getHeader('Content-Type'));
  const type = mime.lookup(path);
  const charset = mime.charsets.lookup(type);
  return charset ? `${type}; charset=${charset}` : type;
}

/** Whether an If-Match or If-None-Match header lists this ETag. Only the second takes weak ones. */
export function listsEtag(header: string, etag: string, weak: boolean): boolean {
  return header.split(',').some((one) => ['*', etag, weak && `W/${etag}`].includes(one.trim()));
}

/** Where the guard is mounted. A parameter in the mount path must not turn a link into another host's. */
export function mountOf(req: Request): string {
  return req.baseUrl.replace(/\\/g, '%5C').replace(/^\/+/, '/');
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

export function queryOf(req: Request): URLSearchParams {
  const start = req.url.indexOf('?');
  return new URLSearchParams(start < 0 ? '' : req.url.slice(start + 1));
}
