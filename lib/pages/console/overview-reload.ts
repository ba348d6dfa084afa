import { setTimeout as sleep } from 'node:timers/promises';
import { diff, type Difference } from '../../analysis/diff';
import type { Possible } from '../../analysis/diff/possible';
import { requestOf, sectionsOf, sentenceOf, type Line } from '../../analysis/diff/summary';
import { CbacError, messageOf } from '../../common/errors';
import { UNMETERED } from '../../common/progress';
import { figure } from '../../common/words';
import type { Core } from '../../library/core';
import { peek } from '../../library/read';
import type { Warehouse } from '../../warehouse/load';
import { urlTo } from '../routing';
import { timeWriter, type ConsoleCall } from './frame';

/** Shows the `reload` that `lastReload` gives. */
export const RELOAD = `{{#reload}}<h2>The last reload</h2>
<p class="lead">Revision <code>{{after}}</code> replaced <code>{{before}}</code> at <time datetime="{{time}}">{{when}}</time>. People on record are taken at an unknown address.</p>
{{#note}}<p class="card empty">{{note}}{{#again}} <a href="{{.}}">Look again</a>.{{/again}}</p>{{/note}}
{{#sections}}<section class="card"><h3>{{title}}</h3>
<ul class="plain">{{#items}}<li>{{sentence}}{{#examples}}<small>{{.}}</small>{{/examples}}</li>{{/items}}</ul>
{{#more}}<p class="soft">And {{more}} more.</p>{{/more}}</section>{{/sections}}{{/reload}}`;

const WAIT_MS = 2000;
const MOST_ITEMS = 12;

/** By the warehouse that came into force. */
const comparisons = new WeakMap<Warehouse, Promise<Difference | 'failed'>>();

/** It is worked out once, when first asked for, and given up if another reload comes first. */
function compare(core: Core, warehouses: readonly [Warehouse, Warehouse]): Promise<Difference | 'failed'> {
  const [, present] = warehouses;
  const known = comparisons.get(present);
  if (known) return known;
  const waiter = { who: 'diff', gone: () => core.closed || core.warehouse.last !== present };
  const terms = { date: core.clock.today(), ip: undefined, progress: UNMETERED, warn: () => undefined };
  const comparison = diff({ core, warehouses, waiter, ...terms }).catch((cause: unknown) => {
    comparisons.delete(present);
    const message = `Cannot compare the warehouse with the one before it: ${messageOf(cause)}`;
    if (!waiter.gone()) core.events.report(new CbacError('ERR_CBAC_UNAVAILABLE', message, { cause }));
    return 'failed' as const;
  });
  comparisons.set(present, comparison);
  return comparison;
}

/** An example names a document, and may hold values from it, so it is only for one who may read all of that. */
async function examplesOf({ core, visit }: ConsoleCall, item: Line | Possible): Promise<string[]> {
  const isOpen = async (path: string): Promise<boolean> =>
    (await peek(core, visit, path))?.ruling.outcome === 'granted';
  if ('gaveUp' in item) return [];
  if ('path' in item) return !item.stored || (await isOpen(item.path)) ? [requestOf(item)] : [];
  const shown = item.examples.map(async ({ user, path }) =>
    [...(user === null ? [] : [user]), ...((await isOpen(path)) ? [path] : [])].join(': '),
  );
  return [...new Set(await Promise.all(shown))].filter(Boolean);
}

async function viewOf(call: ConsoleCall, difference: Difference): Promise<object> {
  const sections: object[] = [];
  for (const { title, items: all } of sectionsOf(difference)) {
    const items: object[] = [];
    for (const item of all.slice(0, MOST_ITEMS))
      items.push({ sentence: sentenceOf(item), examples: await examplesOf(call, item) });
    sections.push({ title, items, more: all.length > MOST_ITEMS && figure(all.length - MOST_ITEMS) });
  }
  return { sections, note: sections.length === 0 && 'Nobody gained or lost anything.' };
}

/** Who gained and who lost by the last edit that came into force; nothing before there has been one. */
export async function lastReload(call: ConsoleCall): Promise<object | undefined> {
  const { core } = call;
  const { replaced, last } = core.warehouse;
  if (!replaced || !last) return undefined;
  const time = new Date(replaced.at).toISOString();
  const [before, after] = [replaced, last].map(({ revision }) => revision.slice(0, 12));
  const heading = { before, after, time, when: timeWriter(call)(time) };
  if (!replaced.warehouse)
    return { ...heading, note: 'The old warehouse was too large to keep. "xml-cbac diff" can compare them.' };

  const waiting = new AbortController();
  const outcome = await Promise.race([
    compare(core, [replaced.warehouse, last]),
    sleep(WAIT_MS, 'late' as const, { signal: waiting.signal }),
  ]).finally(() => waiting.abort());
  if (typeof outcome === 'object') return { ...heading, ...(await viewOf(call, outcome)) };
  const note =
    outcome === 'late'
      ? 'What it changed is still being worked out.'
      : 'What it changed could not be worked out.';
  return { ...heading, note, again: urlTo(call, '') };
}
