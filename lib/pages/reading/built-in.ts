import { LRUCache } from 'lru-cache';
import { digest } from '../../common/digest';
import type { Article } from '../../documents/page-jobs';
import type { Exchange } from '../../http/exchange';
import { encodePath, mountOf } from '../../http/headers';
import { fill, type PageView } from '../../http/page';
import { publicUrl } from '../../http/proxies';
import type { Opened } from '../../library/page/manuscript';
import { worksOf } from '../../policy/works';
import { formOf, loggedIn, namesOf, SEARCH_FORM, TRAIL, trailOf } from './frame';
import { roomFrameOf } from './look';
import type { ReadingRoomOptions } from './options';

export interface Page {
  readonly type: string;
  readonly etag: string;
  readonly chunks: readonly Uint8Array[];
}

/** Marks where the article goes. That is long, and is not encoded again for each request. */
const GAP = '\0';

interface Cover {
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  readonly mark: string;
}

const covers = new LRUCache<string, Cover>({ maxSize: 4 * 2 ** 20 });
const NO_ARTICLE = { bytes: new Uint8Array(), etag: '' };

const TEMPLATE = `<div class="bar">${TRAIL}<a href="{{xml}}" type="application/xml">XML</a>${SEARCH_FORM}</div>
{{#partial}}<p class="note warn notice"><b>Partial view.</b> Parts of this document are not open to you, and are left out.
{{#anonymous}}{{#links.login}}<a href="{{.}}">Log in</a> to see what your credentials allow.{{/links.login}}{{/anonymous}}</p>{{/partial}}
{{#works}}<p class="note notice">This file is a part of <a href="{{url}}">{{name}}</a>.</p>{{/works}}
{{#unreadable}}<div class="column"><h1>{{title}}</h1>
<p>This file cannot be set as a page. You can still have <a href="{{xml}}">its XML</a>.</p></div>{{/unreadable}}
${GAP}`;

/** What stands around an article. It is kept by all that it shows. */
function coverOf(view: PageView, frame: object): Cover {
  const key = JSON.stringify([view, frame]);
  let cover = covers.get(key);
  if (!cover) {
    const text = fill(TEMPLATE, view, frame);
    const gap = text.lastIndexOf(GAP);
    const encode = (part: string): Uint8Array => new TextEncoder().encode(part);
    cover = {
      before: encode(text.slice(0, gap)),
      after: encode(text.slice(gap + 1)),
      mark: digest(text).slice(0, 21),
    };
    covers.set(key, cover, { size: 2 * (key.length + text.length) });
  }
  return cover;
}

/** The built-in page: the article, with the way to the folders above, to the XML and to a search. */
export function builtInPage(
  exchange: Exchange,
  { libraryUrl }: ReadingRoomOptions,
  { reading, manuscript }: Opened,
  article?: Article,
): Page {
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
  const { bytes, etag } = article?.body ?? NO_ARTICLE;
  const { before, after, mark } = coverOf(view, roomFrameOf(exchange, view));
  return { type: 'text/html', etag: etag.slice(0, 22) + mark, chunks: [before, bytes, after] };
}
