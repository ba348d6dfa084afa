import { figure } from '../../common/words';
import { STANDINGS } from '../../people/records';
import { ANYONE } from '../../policy/credential-types';
import { capitalised, FIELDS, formView, selectField } from '../forms/fields';
import { claimView } from '../credentials';
import { MANAGED_ELSEWHERE } from '../records';
import { urlTo } from '../routing';
import { shortened, showConsole, type ConsoleCall } from './frame';
import { pageOf, PAGER } from './paging';

export const UNREAD = `{{#unread}}<p class="note warn" role="status">{{unread}} records are still being read, so this list may be incomplete. Reload the page in a moment.</p>{{/unread}}`;

const TEMPLATE = `<h1>People</h1>
{{#fixed}}<p class="note">{{fixed}}</p>{{/fixed}}
<form class="row" role="search" action="{{action}}">${FIELDS}<button>Search</button></form>
${UNREAD}
{{#rows.length}}<table>
<thead><tr><th scope="col">User</th><th scope="col">Credentials</th><th scope="col" class="tight">Status</th><th scope="col" class="tight">Valid until</th></tr></thead>
<tbody>
{{#rows}}<tr><th scope="row"><a href="{{url}}">{{id}}</a>{{#admin}} <span class="tag">administrator</span>{{/admin}}</th>
<td>{{#credentials}}<div>{{type}}<small>{{summary}}</small></div>{{/credentials}}</td>
<td class="tight"><span class="tag {{standing}}">{{standing}}</span></td>
<td class="tight" data-label="Valid until">{{expires}}</td></tr>
{{/rows}}
</tbody>
</table>{{/rows.length}}
{{^rows}}<p class="card empty">Nobody matches.</p>{{/rows}}
${PAGER}
{{#adding}}<h2>Add a person</h2>
<form class="row" action="{{action}}">${FIELDS}<button class="quiet">Continue</button></form>{{/adding}}`;

export async function showPeople(call: ConsoleCall): Promise<void> {
  const { core, site, query, visit } = call;
  const q = query.get('q') ?? '';
  const status = STANDINGS.find((standing) => standing === query.get('status')) ?? '';
  const { ids, unread } = await site.roster.search(status, q, visit);
  const { items, pager } = pageOf(call, 'people', ids, { q, status });
  const rows = (await site.roster.readAll(items, visit)).map(({ id, standing, record }) => ({
    ...{ id, standing },
    url: urlTo(call, 'person', { id }),
    admin: site.admins.has(id),
    expires: record?.expires,
    credentials: record?.claims.map(claimView).map(({ type, values }) => ({
      type,
      summary: shortened(values.map(({ text }) => text).join(' · '), 80),
    })),
  }));
  const standings = STANDINGS.map((standing) => [standing, capitalised(standing)] as const);
  const types = [...visit.warehouse.types.values()]
    .filter((type) => type !== ANYONE)
    .map(({ name }) => [name, name] as const);
  const type = selectField('type', 'Their credential', [...types, [ANYONE.name, 'None']], '');
  showConsole(call, 'people', TEMPLATE, {
    ...{ rows, pager },
    ...formView([
      { name: 'q', label: 'User, type or value', control: 'search', value: q },
      selectField('status', 'Status', [['', 'Any'], ...standings], status),
    ]),
    title: 'People',
    action: urlTo(call, 'people'),
    unread: unread > 0 && figure(unread),
    adding: core.users.edit && { ...formView([type]), action: urlTo(call, 'new-person') },
    fixed: !core.users.edit && MANAGED_ELSEWHERE,
  });
}
