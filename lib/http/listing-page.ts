import { cleanPath } from '../documents/folder';
import type { Exchange } from './exchange';
import { encodePath, mountOf } from './headers';
import { keepingLogin } from './links';
import type { ListedEntry } from '../library/listing';
import { sendPage } from './page';

const TOP = 'Documents';
const UNITS = ['kB', 'MB', 'GB', 'TB'];

const TEMPLATE = `<h1>{{title}}</h1>
{{#anonymous}}{{#links.login}}<p class="lead">This is what is open to everyone. <a href="{{.}}">Log in</a> to see what your credentials allow.</p>{{/links.login}}{{/anonymous}}
{{#rows.length}}
<table class="files">
<thead><tr><th scope="col">Name</th>{{#hasFiles}}<th scope="col" class="figure">Size</th><th scope="col" class="tight">Changed</th>{{/hasFiles}}</tr></thead>
<tbody>
{{#rows}}<tr><th scope="row"><div class="entry">
{{#isFile}}<svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d="M4.5 2h7l4 4v12h-11zM11.5 2v4h4"/></svg>{{/isFile}}
{{^isFile}}<svg class="icon folder" viewBox="0 0 20 20" role="img" aria-label="Folder"><path d="M2 4h6l2 2h8v10H2z"/></svg>{{/isFile}}
<span><a href="{{url}}">{{name}}</a>{{#partial}} <span class="tag partial">Partial view</span>{{/partial}}</span></div></th>
{{#hasFiles}}<td class="figure soft">{{size}}</td><td class="tight soft">{{#isFile}}<time datetime="{{modified}}">{{day}}</time>{{/isFile}}</td>{{/hasFiles}}</tr>
{{/rows}}
</tbody>
</table>
{{/rows.length}}
{{^rows}}<p class="card empty">{{#next}}Nothing is open to you among the files looked at so far. The next page goes on from there.{{/next}}{{^next}}{{#first}}There is nothing more here.{{/first}}{{^first}}Nothing here is open to you yet. Ask the library’s administrator for access.{{/first}}{{/next}}</p>{{/rows}}
{{#trimmed}}<p><small>A partial view leaves out the parts of a document that your credentials do not cover.</small></p>{{/trimmed}}
{{#paged}}<nav class="pager" aria-label="Pages">
<span>{{#first}}<a class="button quiet" href="{{.}}">First page</a>{{/first}}</span>
{{#next}}<a class="button quiet" rel="next" href="{{.}}">Next page</a>{{/next}}
</nav>{{/paged}}`;

function sizeText(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  let [size, unit] = [bytes / 1000, 0];
  for (; size >= 999.5 && unit < UNITS.length - 1; unit++) size /= 1000;
  return `${size.toFixed(size < 9.95 ? 1 : 0)} ${UNITS[unit]}`;
}

export function sendListingPage(
  exchange: Exchange,
  entries: readonly (ListedEntry & { readonly url: string })[],
  pages: { readonly first: string | null; readonly next: string | null },
): void {
  const { core, req, visit, path } = exchange;
  const names = (cleanPath(path) ?? '').split('/').filter(Boolean);
  const linkUp = (url: string): string => (visit.asker.id === undefined ? url : keepingLogin(url, req));
  const crumbs = names.map((_, depth) => ({
    name: names[depth - 1] ?? TOP,
    url: linkUp(`${mountOf(req)}/${encodePath([...names.slice(0, depth), ''].join('/'))}`),
  }));
  const rows = entries.map((entry) =>
    entry.kind === 'folder'
      ? entry
      : {
          ...entry,
          isFile: true,
          size: sizeText(entry.size),
          day: core.clock.dayOf(new Date(entry.modified)),
        },
  );
  sendPage(exchange, TEMPLATE, {
    ...{ crumbs, rows, ...pages },
    title: names.at(-1) ?? TOP,
    user: visit.asker.id ?? null,
    hasFiles: entries.some(({ kind }) => kind === 'file'),
    trimmed: entries.some((entry) => entry.kind === 'file' && entry.partial),
    paged: Boolean(pages.first ?? pages.next),
  });
}
