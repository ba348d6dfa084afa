import { figure } from '../../common/words';
import { capitalised, FIELDS, formView, selectField } from '../forms/fields';
import { urlTo } from '../routing';
import { KEPT_DECISIONS } from './decision-log';
import { shortened, showConsole, timeWriter, type ConsoleCall } from './frame';
import { pageOf, PAGER } from './paging';

const OUTCOMES = ['granted', 'partial', 'denied'];

const TEMPLATE = `<h1>Recent decisions</h1>
<p class="lead">The last {{kept}} that this process made, newest first. Times are in {{zone}}. Choose a document to see why.</p>
<form class="row" role="search" action="{{action}}">${FIELDS}<button>Search</button></form>
{{#rows.length}}<table>
<thead><tr><th scope="col">Document</th><th scope="col">User</th><th scope="col" class="tight">Outcome</th><th scope="col" class="tight">Time</th></tr></thead>
<tbody>
{{#rows}}<tr><th scope="row"><a href="{{url}}">{{path}}</a>{{#policies}}<small>by {{policies}}</small>{{/policies}}</th>
<td>{{who}}{{^who}}<i>anonymous</i>{{/who}}<small>{{ip}}</small></td>
<td class="tight">{{mode}} <span class="tag {{outcome}}">{{outcome}}</span></td>
<td class="tight soft"><time datetime="{{time}}">{{when}}</time></td></tr>
{{/rows}}
</tbody>
</table>{{/rows.length}}
{{^rows}}<p class="card empty">There are no such decisions yet.</p>{{/rows}}
${PAGER}`;

export function showDecisions(call: ConsoleCall): void {
  const { core, site, query } = call;
  const [q, outcome] = [query.get('q')?.trim() ?? '', query.get('outcome') ?? ''];
  const holds = (text: string | null): boolean => (text ?? '').toLowerCase().includes(q.toLowerCase());
  const found = site.decisions
    .newestFirst()
    .filter(
      (one) => [one.outcome, ''].includes(outcome) && [one.user, one.path, ...one.policies].some(holds),
    );
  const { items, pager } = pageOf(call, 'decisions', found, { q, outcome });
  const written = timeWriter(call);
  const rows = items.map(({ time, user, ip, mode, path, outcome, policies }) => ({
    ...{ time, ip, mode, outcome },
    who: user,
    when: written(time),
    path: shortened(path || '/', 200),
    policies: shortened(policies.join(', '), 200),
    url: urlTo(call, 'view-as', { user: user ?? '', path: path || '/', mode, ip: ip ?? '' }),
  }));
  showConsole(call, 'decisions', TEMPLATE, {
    ...{ rows, pager },
    ...formView([
      { name: 'q', label: 'User, document or policy', control: 'search', value: q },
      selectField(
        'outcome',
        'Outcome',
        [['', 'Any'], ...OUTCOMES.map((one) => [one, capitalised(one)] as const)],
        outcome,
      ),
    ]),
    title: 'Recent decisions',
    kept: figure(KEPT_DECISIONS),
    zone: core.settings.timeZone,
    action: urlTo(call, 'decisions'),
  });
}
