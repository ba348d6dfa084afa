import { extname } from 'node:path';
import express, { type Request, type Response } from 'express';
import { xmlMediaType } from '../documents/kinds';
import { prefixOf } from './proxies';

// No script, XSLT, form or fetch. Browsers' own XML viewers need inline styles and data: images. Without its
// origin, a document would ask for its CSS and figures with no cookie.
export const DOCUMENT_POLICY =
  "sandbox allow-same-origin; default-src 'none'; style-src 'self' 'unsafe-inline'; font-src 'self'; img-src 'self' data:; media-src 'self'; form-action 'none'";

export const VIEW_TYPE = 'application/xml; charset=utf-8';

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

interface Express4Mime {
  lookup(path: string): string;
  charsets: { lookup(type: string): string | undefined };
}

/** The type that `express.static` gives this file, in the host's version of Express; but XML is always sent as XML. */
export function contentTypeOf(path: string): string {
  const xml = xmlMediaType(path);
  const named = namedType(path);
  return xml && !/[/+]xml\b/.test(named) ? xml : named;
}

function namedType(path: string): string {
  const { mime } = express.static as unknown as { mime?: Express4Mime };
  if (!mime) {
    // Express 5 shows its table only through `res.type()`, which gives back what `res.set()` does.
    const res = { set: (_name: string, type: string) => type };
    return express.response.type.call(res, extname(path) || 'bin') as unknown as string;
  }
  const type = mime.lookup(path);
  const charset = mime.charsets.lookup(type);
  return charset ? `${type}; charset=${charset}` : type;
}

/** Where the client sees the mount. A parameter in the mount path must not turn a link into another host's. */
export function mountOf(req: Request): string {
  return prefixOf(req) + req.baseUrl.replace(/\\/g, '%5C').replace(/^\/+/, '/');
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

export function queryOf(req: Request): URLSearchParams {
  const start = req.url.indexOf('?');
  return new URLSearchParams(start < 0 ? '' : req.url.slice(start + 1));
}
