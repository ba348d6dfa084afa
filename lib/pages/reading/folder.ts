import { cleanPath, type Folder } from '../../documents/folder';
import type { Exchange } from '../../http/exchange';
import { queryOf } from '../../http/headers';
import { sendText } from '../../http/page';
import { enforce } from '../../library/record';
import { UNREACHABLE } from '../../library/rule';
import { shelfOf, SORTS, type Sort } from '../../library/search/shelf';
import { BUILDING, FACTS, factsOf, PAGER, withQuery } from './entries';
import { folderUrl, formOf, namesOf, SEARCH_FORM, TOP, TRAIL, trailOf, wantsJson } from './frame';
import { sendRoomPage } from './look';

const TEMPLATE = `<div class="column"><div class="bar">{{#trail.length}}${TRAIL}{{/trail.length}}</div>
<h1>{{title}}</h1>
{{#anonymous}}{{#links.login}}<p class="soft">This is what is open to everyone. <a href="{{.}}">Log in</a> to see what your credentials allow.</p>{{/links.login}}{{/anonymous}}
${SEARCH_FORM}${BUILDING}
{{#sortable}}<nav class="sorts" aria-label="Order"><span>Sort by</span>
{{#sorts}}<a href="{{url}}"{{#current}} aria-current="true"{{/current}}>{{name}}{{#current}} <span role="img" aria-label="{{way}}">{{arrow}}</span>{{/current}}</a> {{/sorts}}</nav>{{/sortable}}
{{#rows.length}}<ul class="shelf">
{{#rows}}<li>{{#isFolder}}<svg class="icon" viewBox="0 0 20 20" role="img" aria-label="Folder"><path d="M2 4h6l2 2h8v10H2z"/></svg>{{/isFolder}}<a class="title{{#isBare}} bare{{/isBare}}" href="{{url}}">{{name}}</a>{{#partial}} <span class="tag partial">Partial view</span>{{/partial}}
${FACTS}</li>
{{/rows}}</ul>{{/rows.length}}
{{^rows}}<p class="empty">{{#paged}}There is nothing on this page.{{/paged}}{{^paged}}Nothing here is open to you yet. Ask the library’s administrator for access.{{/paged}}</p>{{/rows}}
${PAGER}</div>`;

const NAMES: Record<Sort, string> = { title: 'Title', author: 'Author', date: 'Date', name: 'File name' };

/** A folder's documents by title, author and date. A closed folder looks like an absent one. */
export async function sendFolder(exchange: Exchange, folder: Folder | undefined): Promise<void> {
  const { core, req, res, visit, path } = exchange;
  const query = queryOf(req);
  const sort = SORTS.find((one) => one === query.get('sort')) ?? 'title';
  const [descending, after] = [query.get('order') === 'desc', query.get('after') ?? ''];
  const shelf = folder && (await shelfOf(core, visit, folder, { sort, descending, after }));
  const judged = `${folder?.path ?? cleanPath(path) ?? path}/`;
  enforce(exchange, 'read', judged, shelf ? { outcome: 'granted', entries: [] } : UNREACHABLE);
  if (!shelf) return;

  const names = namesOf(exchange);
  const base = folderUrl(exchange, names);
  const urlOf = (by: Sort, down: boolean, from?: string): string =>
    withQuery(base, { sort: by === 'title' ? '' : by, order: down ? 'desc' : '', after: from });
  const next = shelf.next === undefined ? null : urlOf(sort, descending, shelf.next);
  const entries = shelf.entries.map((entry) => ({
    ...entry,
    url: base + encodeURIComponent(entry.name) + (entry.kind === 'folder' ? '/' : ''),
  }));
  const building = shelf.building || undefined;
  if (wantsJson(req)) return sendText(res, 'application/json', JSON.stringify({ entries, next, building }));

  const rows = entries.map((entry) => ({
    url: entry.url,
    name: entry.title ?? entry.name,
    isFolder: entry.kind === 'folder',
    isBare: entry.kind === 'file' && entry.title === undefined,
    partial: entry.kind === 'file' && entry.partial,
    facts: factsOf(entry, entry.name),
  }));
  // The order in force turns round when it is chosen again. Dates start with the latest.
  const sorts = (Object.keys(NAMES) as Sort[]).map((by) => ({
    name: NAMES[by],
    current: by === sort,
    url: urlOf(by, by === sort ? !descending : by === 'date'),
  }));
  const [title, paged] = [names.at(-1) ?? TOP, Boolean(after || next)];
  const view = {
    ...{ title, rows, sorts, next, paged, building },
    ...(descending ? { way: 'descending', arrow: '↓' } : { way: 'ascending', arrow: '↑' }),
    here: title,
    trail: names.length > 0 ? trailOf(exchange, names.slice(0, -1)) : [],
    form: formOf(exchange, names),
    lacking: 'some titles',
    sortable: paged || rows.filter(({ isFolder }) => !isFolder).length > 1,
    back: after && { name: 'First page', url: urlOf(sort, descending) },
  };
  sendRoomPage(exchange, TEMPLATE, view);
}
