import { figure } from '../../common/words';
import { urlTo } from '../routing';
import { type ConsoleCall } from './frame';

const PAGE_SIZE = 50;

/** Shows the `pager` of `pageOf`. */
export const PAGER = `{{#pager}}<nav class="pager" aria-label="Pages">
<span class="soft">{{range}}</span>
<span class="actions">{{#previous}}<a class="button quiet" rel="prev" href="{{.}}">Previous</a>{{/previous}}{{#next}}<a class="button quiet" rel="next" href="{{.}}">Next</a>{{/next}}</span>
</nav>{{/pager}}`;

/** The items of the page that the query asks for; past the end, those of the last. */
export function pageOf<T>(
  call: ConsoleCall,
  path: string,
  all: readonly T[],
  filters: Record<string, string> = {},
): { items: T[]; pager: object | undefined } {
  const pages = Math.ceil(all.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(call.query.get('page'))) || 1));
  const start = (page - 1) * PAGE_SIZE;
  const items = all.slice(start, start + PAGE_SIZE);
  const link = (to: number): string | false =>
    to >= 1 && to <= pages && urlTo(call, path, { ...filters, page: to });
  const range = `${figure(start + 1)}–${figure(start + items.length)} of ${figure(all.length)}`;
  return { items, pager: pages > 1 ? { range, previous: link(page - 1), next: link(page + 1) } : undefined };
}
