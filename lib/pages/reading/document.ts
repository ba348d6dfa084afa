import { digest } from '../../common/digest';
import { optionError } from '../../common/option-checks';
import type { Target } from '../../documents/folder';
import type { Article, Transformed } from '../../documents/page-jobs';
import type { Exchange } from '../../http/exchange';
import { DOCUMENT_POLICY, encodePath, mountOf, queryOf } from '../../http/headers';
import { pageOf } from '../../http/page';
import { publicUrl } from '../../http/proxies';
import { retrieve } from '../../http/retrieval';
import { articleOf } from '../../library/page/article';
import { open, type Manuscript, type Opened } from '../../library/page/manuscript';
import { transform } from '../../library/page/stylesheet';
import { admitRead } from '../../library/read';
import { worksOf } from '../../policy/works';
import { formOf, loggedIn, LOOK, namesOf, SEARCH_FORM, TRAIL, trailOf } from './frame';
import type { ReadingRoomOptions } from './options';

/** Marks where the style and the article go. They are long, and are not encoded again for each request. */
const GAP = '\0';
const STYLE = Buffer.from(LOOK.style);
const STYLE_TAG = digest(STYLE);
const WITH_GAP = { ...LOOK, style: GAP };
const NO_ARTICLE = { bytes: new Uint8Array(), etag: '' };

const FOR_LINKS = 'allow-downloads allow-popups allow-popups-to-escape-sandbox';
/** Of a page that is not ours. It runs no script, sends no form, and loads nothing from another site. */
const FOREIGN_POLICY = `${DOCUMENT_POLICY.replace('sandbox', `sandbox ${FOR_LINKS}`)}; base-uri 'none'`;

const TEMPLATE = `<div class="bar">${TRAIL}<a href="{{xml}}" type="application/xml">XML</a>${SEARCH_FORM}</div>
{{#partial}}<p class="note warn notice"><b>Partial view.</b> Parts of this document are not open to you, and are left out.
{{#anonymous}}{{#links.login}}<a href="{{.}}">Log in</a> to see what your credentials allow.{{/links.login}}{{/anonymous}}</p>{{/partial}}
{{#works}}<p class="note notice">This file is a part of <a href="{{url}}">{{name}}</a>.</p>{{/works}}
{{#unreadable}}<div class="column"><h1>{{title}}</h1>
<p>This file cannot be set as a page. You can still have <a href="{{xml}}">its XML</a>.</p></div>{{/unreadable}}
${GAP}`;

function send({ req, res }: Exchange, type: string, etag: string, chunks: readonly Uint8Array[]): void {
  res.setHeader('ETag', `"p${etag.slice(0, 26)}"`);
  if (req.fresh) return void res.status(304).end();
  res.setHeader('Content-Type', `${type}; charset=utf-8`);
  res.setHeader(
    'Content-Length',
    chunks.reduce((sum, { length }) => sum + length, 0),
  );
  if (req.method === 'HEAD') return void res.end();

  for (const chunk of chunks) res.write(chunk);
  res.end();
}

function sendForeign(exchange: Exchange, { body, type }: Transformed): void {
  exchange.res.setHeader('Content-Security-Policy', FOREIGN_POLICY);
  send(exchange, type, body.etag, [body.bytes]);
}

function sendBuiltIn(
  exchange: Exchange,
  { libraryUrl }: ReadingRoomOptions,
  { reading, manuscript }: Opened,
  article?: Article,
): void {
  const names = namesOf(exchange);
  const library = libraryUrl && publicUrl(exchange.req, libraryUrl).replace(/\/*$/, '/');
  const view = {
    title: article?.title ?? names.at(-1) ?? '',
    here: names.at(-1),
    trail: trailOf(exchange, names.slice(0, -1)),
    form: formOf(exchange, []),
    xml: library ? loggedIn(exchange, library + encodePath(names.join('/'))) : '?xml',
    unreadable: !article,
    partial: manuscript?.partial,
    // Whoever may read a fragment may read its works.
    works: worksOf(exchange.visit.warehouse.catalog, reading.target.path).map(({ document }) => ({
      name: document,
      url: loggedIn(exchange, `${mountOf(exchange.req)}/${encodePath(document)}`),
    })),
  };
  const frame = pageOf(exchange, TEMPLATE, view, WITH_GAP);
  const [first, last] = [frame.indexOf(GAP), frame.lastIndexOf(GAP)];
  const piece = (start: number, end?: number): Buffer => Buffer.from(frame.slice(start, end));
  const { bytes, etag } = article?.body ?? NO_ARTICLE;
  const chunks = [piece(0, first), STYLE, piece(first + 1, last), bytes, piece(last + 1)];
  send(exchange, 'text/html', digest(STYLE_TAG + etag + frame), chunks);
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
  if (!manuscript) return sendBuiltIn(exchange, options, opened);
  if (manuscript.partial) res.setHeader('Cbac-View', 'partial');
  const page = await foreignPage(exchange, options, manuscript);
  if (page) return sendForeign(exchange, page);
  const article = await articleOf(exchange, manuscript, namesOf(exchange).at(-1) ?? '');
  sendBuiltIn(exchange, options, opened, article);
}
