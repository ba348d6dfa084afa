import { parseAddress } from '../../policy/addresses';
import { MODES } from '../../policy/policies';
import { isDate } from '../../policy/properties';
import type { PolicyResult, Question, ShownValue } from '../../types';
import { capitalised, FIELDS, formView, selectField, type Field } from '../forms/fields';
import { urlTo } from '../routing';
import { shortened, showConsole, type ConsoleCall } from './frame';
import { pageOf, PAGER } from './paging';
import { EXCERPT_BYTES, tryAs, type Trial } from './trial';

const TEMPLATE = `<h1>View as</h1>
<p class="lead">See what a user would get, and why. With no user, the reader is anonymous; with no address, it is unknown; with no day, it is today.</p>
<form class="card" action="{{action}}" novalidate><div class="row top">${FIELDS}</div><button>Show the outcome</button></form>
{{#result}}
<section class="card" aria-label="Outcome">
<p class="note {{outcome}}" role="status"><b>{{verdict}}.</b> {{reason}}</p>
<dl><dt>User</dt><dd>{{who}}</dd><dt>Credentials</dt><dd>{{credentials}}</dd><dt>Document</dt><dd>{{path}}</dd><dt>Topic</dt><dd>{{topic}}</dd></dl>
</section>
{{#policies.length}}<h2>The policies that bear on it</h2>
<table class="fixed">
<thead><tr><th scope="col">Policy</th><th scope="col">Tests</th><th scope="col">Condition</th></tr></thead>
<tbody>
{{#policies}}<tr><th scope="row">{{id}} <span class="tag {{effect}}">{{effect}}</span><small>{{scope}}, {{mode}}, tried as {{credential}}</small>{{#description}}<small>{{description}}</small>{{/description}}</th>
<td><ul class="plain">{{#tests}}<li><code>{{test}}</code> <span class="tag">{{truth}}</span>{{#values}}<small>{{.}}</small>{{/values}}</li>{{/tests}}
{{^tests}}<li class="soft">No condition</li>{{/tests}}{{#part}}<li><span class="soft">part</span> <code>{{part}}</code></li>{{/part}}</ul></td>
<td>{{holds}}{{#decided}} <span class="tag warn">decided</span>{{/decided}}</td></tr>
{{/policies}}
</tbody>
</table>{{/policies.length}}
${PAGER}
{{#content}}<h2>What they would get</h2>
{{#note}}<p class="note">{{note}}</p>{{/note}}
{{#text}}<pre class="card scroll source" role="region" aria-label="Content" tabindex="0">{{text}}</pre>{{/text}}{{/content}}
{{/result}}`;

const SUGGESTED = 100;
const HOLDS = { true: 'Holds', false: 'Does not hold', unknown: 'Unknown' };
const NOTES = {
  withheld: 'The content is not shown, because you may not read all of it yourself.',
  'not text': 'This file cannot be shown as text.',
};

type Asked = Record<'user' | 'path' | 'mode' | 'ip' | 'date', string>;

function firstOf(...sources: Iterable<string | null>[]): string[] {
  const found = new Set<string>();
  for (const source of sources) {
    for (const text of source) {
      if (found.size === SUGGESTED) break;
      if (text && text.length <= 200) found.add(text);
    }
  }
  return [...found].sort();
}

async function fieldsOf(
  { site, visit }: ConsoleCall,
  { user, path, mode, ip, date }: Asked,
): Promise<Field[]> {
  const recent = site.decisions.newestFirst();
  const served = recent.filter(({ outcome }) => outcome !== 'denied').map((one) => one.path);
  const text = (
    name: string,
    label: string,
    value: string,
    error: string | false,
    suggestions?: string[],
  ): Field => ({
    ...{ name, label, value, suggestions },
    control: name === 'date' && !error ? 'date' : 'text',
    autocomplete: 'off',
    error: error || undefined,
  });
  const users = firstOf(
    recent.map((one) => one.user),
    await site.roster.ids(),
  );
  const paths = firstOf(served, visit.warehouse.catalog.documents.keys());
  return [
    text('user', 'User', user, /\p{Cc}/u.test(user) && 'Remove the control characters.', users),
    text('path', 'Document', path, path.includes('\0') && 'Remove the control characters.', paths),
    selectField(
      'mode',
      'Mode',
      MODES.map((one) => [one, capitalised(one)]),
      mode,
    ),
    text('ip', 'From address', ip, ip !== '' && !parseAddress(ip) && 'Write an IP address.'),
    text('date', 'On day', date, date !== '' && !isDate(date) && 'Write a real date.'),
  ];
}

function valueText(value: ShownValue): string {
  return value === null ? 'absent or unknown' : shortened(JSON.stringify(value), 300);
}

function policyView(policy: PolicyResult, { explanation, withheld }: Trial): object {
  const tests = policy.tests.map(({ test, result, values }) => ({
    test,
    // Whether a test came out true tells of the value as well.
    truth: Object.keys(values).some((name) => withheld.has(name)) ? 'withheld' : String(result),
    values: Object.entries(values).map(
      ([name, value]) => `${name} is ${withheld.has(name) ? 'withheld' : valueText(value)}`,
    ),
  }));
  return {
    ...{ ...policy, tests },
    scope: capitalised(policy.scope),
    holds: tests.some(({ truth }) => truth === 'withheld') ? 'Withheld' : HOLDS[`${policy.result}`],
    decided: explanation.policies.includes(policy.id),
  };
}

function resultView(call: ConsoleCall, asked: Asked, trial: Trial): object {
  const { explanation, content } = trial;
  const { outcome, reason, path, topic, user, credentials, considered, policies } = explanation;
  const deciding = (wanted: boolean): PolicyResult[] =>
    considered.filter(({ id }) => policies.includes(id) === wanted);
  const { items, pager } = pageOf(call, 'view-as', [...deciding(true), ...deciding(false)], asked);
  const cut = `Only the first ${EXCERPT_BYTES / 1024} KiB are shown.`;
  return {
    ...{ outcome, reason, path, pager },
    verdict: capitalised(outcome),
    who: user ?? 'anonymous',
    topic: topic ?? 'none',
    credentials: credentials.map(({ type }) => type).join(', ') || 'none',
    policies: items.map((policy) => policyView(policy, trial)),
    content:
      typeof content === 'string'
        ? { note: NOTES[content] }
        : content && { text: content.text, note: content.cut && cut },
  };
}

/** Trying day after day would find out a date in the content. */
function probesDate({ explanation, withheld }: Trial): boolean {
  return explanation.considered.some(({ tests }) =>
    tests.some(
      ({ values }) => 'request.date' in values && Object.keys(values).some((name) => withheld.has(name)),
    ),
  );
}

export async function showViewAs(call: ConsoleCall): Promise<void> {
  const given = (name: string): string => call.query.get(name)?.trim() ?? '';
  const mode = MODES.find((one) => one === given('mode')) ?? 'read';
  const asked = { user: given('user'), path: given('path'), mode, ip: given('ip'), date: given('date') };
  const { user, path, ip, date } = asked;
  let fields = await fieldsOf(call, asked);
  const fail = (name: string, error: string): void => {
    fields = fields.map((field) => (field.name === name ? { ...field, error } : field));
  };
  const sound = (): boolean => !fields.some(({ error }) => error);

  if (path === '' && call.query.has('path')) fail('path', 'Give a document’s path.');
  const question: Question = {
    path,
    mode,
    user: user || undefined,
    ip: ip || undefined,
    date: date || undefined,
  };
  const trial = path !== '' && sound() ? await tryAs(call, question) : undefined;
  if (trial && date !== '' && probesDate(trial))
    fail('date', 'Another day would give away a date in content that you may not read.');
  if (!sound()) call.res.status(422);
  showConsole(call, 'view-as', TEMPLATE, {
    ...formView(fields),
    title: 'View as',
    action: urlTo(call, 'view-as'),
    result: trial && sound() && resultView(call, asked, trial),
  });
}
