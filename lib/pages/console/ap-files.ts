import { quote, Refusal } from '../../common/errors';
import { eachPaced } from '../../common/pace';
import { figure } from '../../common/words';
import { append, entriesOf, type ApFile, type Entry, type Section } from '../../policy/ap-files';
import { FIELDS, formView, selectField } from '../forms/fields';
import { urlTo } from '../routing';
import { finish, showConsole, type ConsoleCall } from './frame';
import { pageOf, PAGER } from './paging';

const TEMPLATE = `<div class="heading"><h1>{{title}}</h1>
<form method="post" action="{{reorder}}"><button class="quiet">Reorder now</button></form></div>
<p class="lead">The policies of this type, with those that it inherits, in the order in which they are tried. Reordering sorts them by {{strategy}}, and never changes an outcome.</p>
<form class="row" role="search" action="{{action}}">${FIELDS}<button>Show</button></form>
{{#topics}}<h2><span class="soft">Topic</span> {{topic}}</h2>
<table class="fixed">
<thead><tr><th scope="col">Policy</th><th scope="col">Rule</th><th scope="col">Frequency</th></tr></thead>
<tbody>
{{#rows}}<tr><th scope="row">{{id}}<small>{{scope}}{{#from}}, inherited from {{from}}{{/from}}{{#above}}, on the topic {{above}}{{/above}}</small></th>
<td><span class="tag {{effect}}">{{effect}}</span> {{modes}}{{#document}} <code>{{document}}</code>{{/document}}{{#instances}} <span class="soft">instances of</span> <code>{{instances}}</code>{{/instances}}{{#only}} <span class="soft">for</span> {{only}}{{/only}}
{{#when}}<div><span class="soft">when</span> <code>{{when}}</code></div>{{/when}}
{{#part}}<div><span class="soft">part</span> <code>{{part}}</code></div>{{/part}}
{{#description}}<small>{{description}}</small>{{/description}}</td>
<td><div class="uses"><svg aria-hidden="true"><rect width="{{share}}%" height="100%"/></svg><span>{{frequency}}</span></div></td></tr>
{{/rows}}
</tbody>
</table>{{/topics}}
{{^topics}}<p class="card empty">{{#q}}No policy matches.{{/q}}{{^q}}This type has no policies.{{/q}}</p>{{/topics}}
${PAGER}`;

interface Line {
  readonly section: Section;
  readonly entry: Entry;
}

/** The file that is asked for; else the longest, since `anyone`'s is often empty. */
async function apFileOf({ query, visit }: ConsoleCall): Promise<ApFile> {
  const { apFiles, types } = visit.warehouse;
  const name = query.get('type');
  let chosen = name === null ? undefined : apFiles[types.get(name)?.index ?? -1];
  let most = -1;
  await eachPaced(name === null ? apFiles : [], (apFile) => {
    const length = apFile.sections.reduce(
      (sum, one) => sum + (one ? one.specific.length + one.general.length : 0),
      0,
    );
    if (length > most) [chosen, most] = [apFile, length];
  });
  if (!chosen) throw new Refusal('absent', `There is no credential type ${quote(name ?? '')}.`);
  return chosen;
}

function matches({ section, entry: { policy } }: Line, wanted: string): boolean {
  const texts = [section.topic.name, policy.id, policy.document?.path, policy.instances, policy.user];
  return wanted === '' || texts.some((text) => text?.toLowerCase().includes(wanted));
}

function rowOf({ section, entry: { policy, usage } }: Line, { type }: ApFile, most: number): object {
  const { id, effect, description, topic, instances } = policy;
  return {
    ...{ id, effect, description, instances },
    above: typeof topic === 'object' && topic !== section.topic && topic.name,
    scope: policy.document ? 'Specific' : 'General',
    from: policy.type !== type && policy.type.name,
    modes: policy.modes.join(' and '),
    document: policy.document?.path,
    only: policy.user,
    when: policy.condition?.text,
    part: policy.part?.text,
    frequency: figure(usage.frequency),
    share: Math.min(100, Math.ceil((100 * usage.frequency) / most)),
  };
}

export async function showApFile(call: ConsoleCall): Promise<void> {
  const apFile = await apFileOf(call);
  const [type, q] = [apFile.type.name, call.query.get('q')?.trim() ?? ''];
  const wanted = q.toLowerCase();
  const lines: Line[] = [];
  let most = 1;
  for (const section of apFile.sections) {
    if (!section) continue;
    await eachPaced(entriesOf(section), (entry) => {
      most = Math.max(most, entry.usage.frequency);
      if (matches({ section, entry }, wanted)) lines.push({ section, entry });
    });
  }
  const { items, pager } = pageOf(call, 'ap-files', lines, { type, q });
  const topics = new Map<string, object[]>();
  for (const line of items) append(topics, line.section.topic.name, rowOf(line, apFile, most));
  const types = Array.from(call.visit.warehouse.types.keys(), (name) => [name, name] as const);
  showConsole(call, 'ap-files', TEMPLATE, {
    ...{ pager, q },
    ...formView([
      selectField('type', 'Credential type', types, type),
      { name: 'q', label: 'Topic, policy, document or user', control: 'search', value: q },
    ]),
    title: `AP file of ${type}`,
    topics: Array.from(topics, ([topic, rows]) => ({ topic, rows })),
    strategy: call.core.settings.strategy === 'decay' ? 'recent use' : call.core.settings.strategy,
    action: urlTo(call, 'ap-files'),
    reorder: urlTo(call, 'ap-files', { type, q }),
  });
}

export async function reorderNow(call: ConsoleCall): Promise<void> {
  const { core, query } = call;
  await core.reorder();
  finish(call, 'ap-files', 'reordered', { type: query.get('type') ?? '', q: query.get('q') ?? '' });
}
