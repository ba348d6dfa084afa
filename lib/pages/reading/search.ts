import { cleanPath, type Folder } from '../../documents/folder';
import type { Exchange } from '../../http/exchange';
import { encodePath, mountOf, queryOf } from '../../http/headers';
import { sendText } from '../../http/page';
import { search, type Finding } from '../../library/search';
import { denial } from '../../library/visit';
import { BUILDING, FACTS, factsOf, PAGER, withQuery } from './entries';
import { folderUrl, formOf, loggedIn, namesOf, SEARCH_FORM, TRAIL, trailOf, wantsJson } from './frame';
import { sendRoomPage } from './look';

const TEMPLATE = `<div class="column"><div class="bar">${TRAIL}</div>
<h1>{{heading}}</h1>
${SEARCH_FORM}
{{#wider}}<p class="soft">{{#topic}}Only the topic <b>{{.}}</b> is searched. {{/topic}}<a href="{{wider}}">Search the whole library</a></p>{{/wider}}
${BUILDING}
{{#rows.length}}<ol class="shelf">
{{#rows}}<li><a class="title" href="{{url}}">{{name}}</a>${FACTS}
<p class="snippet" dir="auto">{{#runs}}{{plain}}{{#marked}}<mark>{{.}}</mark>{{/marked}}{{/runs}}</p></li>
{{/rows}}</ol>{{/rows.length}}
{{^rows}}<p class="empty">{{#back}}There are no more results.{{/back}}{{^back}}Nothing that is open to you matches.{{/back}}</p>{{/rows}}
${PAGER}
<p><small>A document must have all of the words. Write <code>"a phrase"</code> in quotation marks, <code>-word</code> to do without a word, and <code>word*</code> for words that begin so.
{{#anonymous}}{{#links.login}}<a href="{{.}}">Log in</a> to search all that your credentials allow.{{/links.login}}{{/anonymous}}</small></p></div>`;

/** The snippet in runs: plain text, and then a word that was found. */
function runsOf({ snippet, marks }: Finding): { plain: string; marked: string }[] {
  return [...marks, [snippet.length, snippet.length]].map(([start, end], at) => ({
    plain: snippet.slice(marks[at - 1]?.[1] ?? 0, start),
    marked: snippet.slice(start, end),
  }));
}

/** A search in a folder and below. In one that is closed or absent, it finds nothing. */
export async function sendSearch(exchange: Exchange, found: Folder | undefined): Promise<void> {
  const { core, req, res, visit } = exchange;
  const path = found?.path ?? cleanPath(exchange.path)?.normalize('NFC');
  if (path === undefined || 'lockedOut' in visit.asker) throw denial(visit);
  const query = queryOf(req);
  const [q, topic] = [query.get('q') ?? '', query.get('topic') || undefined];
  const page = Number(/^[1-9]\d{0,5}$/.exec(query.get('page') ?? '')?.[0] ?? 1);
  const { results, more, building } = await search(core, visit, q, { folder: { path }, topic, page });

  const names = namesOf(exchange);
  const urlOf = (number: number): string =>
    withQuery(folderUrl(exchange, names), { q, topic, page: number > 1 ? String(number) : '' });
  const next = more ? urlOf(page + 1) : null;
  if (wantsJson(req)) {
    const brief = results.map(({ path, title, snippet }) => ({ path, title, snippet }));
    return sendText(
      res,
      'application/json',
      JSON.stringify({ results: brief, next, building: building || undefined }),
    );
  }
  const rows = results.map((result) => ({
    name: result.title,
    url: `${mountOf(req)}/${encodePath(result.path)}`,
    facts: factsOf(result, result.path),
    runs: runsOf(result),
  }));
  const view = {
    ...{ rows, next, topic, building },
    title: `Search: ${q}`,
    heading: names.length > 0 ? `Search in ${names.at(-1)}` : 'Search',
    here: page > 1 ? `Search, page ${page}` : 'Search',
    trail: trailOf(exchange, names),
    form: formOf(exchange, names, q, topic ? { topic } : {}),
    wider: (topic ?? names[0]) && loggedIn(exchange, withQuery(folderUrl(exchange, []), { q })),
    lacking: 'some results',
    paged: more || page > 1,
    back: page > 1 && { name: 'Previous page', url: urlOf(page - 1) },
  };
  sendRoomPage(exchange, TEMPLATE, view);
}
