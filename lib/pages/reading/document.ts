import { digest } from '../../common/digest';
import { optionError } from '../../common/option-checks';
import type { Target } from '../../documents/folder';
import type { Transformed } from '../../documents/page-jobs';
import type { Exchange } from '../../http/exchange';
import { DOCUMENT_POLICY, queryOf } from '../../http/headers';
import { retrieve } from '../../http/retrieval';
import { articleOf } from '../../library/page/article';
import { open, type Manuscript } from '../../library/page/manuscript';
import { transform } from '../../library/page/stylesheet';
import { admitRead } from '../../library/read';
import { builtInPage, type Page } from './built-in';
import { namesOf } from './frame';
import type { ReadingRoomOptions } from './options';

const FOR_LINKS = 'allow-downloads allow-popups allow-popups-to-escape-sandbox';
/** Of a page that is not ours. It runs no script, sends no form, and loads nothing from another site. */
const FOREIGN_POLICY = `${DOCUMENT_POLICY.replace('sandbox', `sandbox ${FOR_LINKS}`)}; base-uri 'none'`;

function send({ req, res }: Exchange, { type, etag, chunks }: Page): void {
  res.setHeader('ETag', `"p${etag}"`);
  if (req.fresh) return void res.status(304).end();
  res.setHeader('Content-Type', `${type}; charset=utf-8`);
  res.setHeader(
    'Content-Length',
    chunks.reduce((sum, { length }) => sum + length, 0),
  );
  if (req.method === 'HEAD') return void res.end();

  for (const chunk of chunks.slice(0, -1)) res.write(chunk);
  res.end(chunks.at(-1));
}

function sendForeign(exchange: Exchange, { body, type }: Transformed): void {
  exchange.res.setHeader('Content-Security-Policy', FOREIGN_POLICY);
  send(exchange, { type, etag: body.etag, chunks: [body.bytes] });
}

/** The page that the host or the catalog's stylesheet makes, if either does. */
async function foreignPage(
  exchange: Exchange,
  { render }: ReadingRoomOptions,
  manuscript: Manuscript,
): Promise<Transformed | undefined> {
  const { target, filing } = manuscript.document;
  const html: unknown = await render?.({
    path: target.path,
    xml: new TextDecoder().decode(manuscript.view.bytes),
  });
  if (typeof html === 'string')
    return { type: 'text/html', body: { bytes: Buffer.from(html), etag: digest(html) } };
  if (html) throw optionError('"render" must give the page as a string, or nothing.');
  return filing.stylesheet === undefined ? undefined : transform(exchange, manuscript, filing.stylesheet);
}

/** A document as a page, and any other file as the guard sends it. */
export async function sendDocument(
  exchange: Exchange,
  options: ReadingRoomOptions,
  target: Target | undefined,
): Promise<void> {
  const { req, res, path } = exchange;
  if (queryOf(req).has('xml')) return retrieve(exchange, await admitRead(exchange, path, target));
  const opened = await open(exchange, path, target);
  const { reading, isDocument, manuscript } = opened;
  if (!isDocument) return retrieve(exchange, reading);
  if (!manuscript) return send(exchange, builtInPage(exchange, options, opened));
  if (manuscript.partial) res.setHeader('Cbac-View', 'partial');
  const page = await foreignPage(exchange, options, manuscript);
  if (page) return sendForeign(exchange, page);
  const article = await articleOf(exchange, manuscript, namesOf(exchange).at(-1) ?? '');
  send(exchange, builtInPage(exchange, options, opened, article));
}
