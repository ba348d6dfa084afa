import type { CbacError, Fault } from '../../common/errors';
import { counted } from '../../common/words';
import type { Core } from '../../library/core';
import { capitalised } from '../forms/fields';
import { showConsole, timeWriter, type ConsoleCall } from './frame';
import { pageOf, PAGER } from './paging';

const FAULT = `{{#place}}<code>{{place}}</code><br>{{/place}}{{message}}{{#hint}}<small>{{hint}}</small>{{/hint}}`;

/** Shows the `faults` that `faultViews` gives. */
export const FAULTS = `<ul class="plain">{{#faults}}<li>${FAULT}</li>{{/faults}}</ul>`;

const TEMPLATE = `<h1>Problems</h1>
<p class="lead">Revision <code>{{revision}}</code> of the warehouse is in force.{{#faulty}} A later edit has faults, and takes effect once they are mended.{{/faulty}}</p>
<h2>Now</h2>
{{#current.length}}<table>
<thead><tr><th scope="col" class="tight">Kind</th><th scope="col">Problem</th></tr></thead>
<tbody>{{#current}}<tr><td class="tight"><span class="tag {{tone}}">{{kind}}</span></td><td>${FAULT}</td></tr>{{/current}}</tbody>
</table>{{/current.length}}
{{^current}}<p class="note good">The warehouse has no faults and no warnings.</p>{{/current}}
${PAGER}
<h2>Reported lately by this process</h2>
{{#recent}}<section class="card"><h3>{{summary}}</h3>
<p><small><time datetime="{{time}}">{{when}}</time> · <code>{{code}}</code></small></p>
{{#faults.length}}${FAULTS}{{/faults.length}}{{#more}}<p class="soft">And {{more}}.</p>{{/more}}</section>{{/recent}}
{{^recent}}<p class="card empty">Nothing has been reported.</p>{{/recent}}`;

const FAULTS_SHOWN = 5;
const WITHHELD = 'The parser’s own words may quote the document, so they are only in the server’s log.';

interface FaultView {
  readonly place: string;
  readonly message: string;
  readonly hint: string;
}

function faultView({ file, line, message, hint }: Fault): FaultView {
  return { place: line === undefined ? file : `${file}:${line}`, message: capitalised(message), hint };
}

export function faultViews({ code, faults }: CbacError, most = Infinity): FaultView[] {
  const views = faults.slice(0, most).map(faultView);
  return code === 'ERR_CBAC_DOCUMENT' ? views.map((view) => ({ ...view, message: WITHHELD })) : views;
}

const summaryOf = ({ message }: CbacError): string => (message.split('\n', 1)[0] ?? '').replace(/:$/, '');

/** What is wrong with the warehouse at this moment. */
export function currentFaults({ warehouse }: Core): { kind: string; tone: string; fault: Fault }[] {
  const { unreachable, faulty, warnings } = warehouse;
  const outage = unreachable ? [{ file: '', message: summaryOf(unreachable), hint: '' }] : [];
  return [
    ...outage.map((fault) => ({ kind: 'unreachable', tone: 'bad', fault })),
    ...(faulty?.faults ?? []).map((fault) => ({ kind: 'fault', tone: 'bad', fault })),
    ...warnings.map((fault) => ({ kind: 'warning', tone: 'warn', fault })),
  ];
}

export function showProblems(call: ConsoleCall): void {
  const { core, visit } = call;
  const { items, pager } = pageOf(call, 'problems', currentFaults(core));
  const written = timeWriter(call);
  showConsole(call, 'problems', TEMPLATE, {
    title: 'Problems',
    revision: visit.warehouse.revision.slice(0, 12),
    faulty: core.warehouse.faulty !== undefined,
    current: items.map(({ kind, tone, fault }) => ({ kind, tone, ...faultView(fault) })),
    pager,
    recent: core.events.recentProblems.map(({ time, problem }) => ({
      time,
      when: written(time),
      code: problem.code,
      summary: summaryOf(problem),
      faults: faultViews(problem, FAULTS_SHOWN),
      more: problem.faults.length > FAULTS_SHOWN && counted(problem.faults.length - FAULTS_SHOWN, 'other'),
    })),
  });
}
