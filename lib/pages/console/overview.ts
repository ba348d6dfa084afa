import { Refusal } from '../../common/errors';
import { figure } from '../../common/words';
import { removePerson } from '../../people/edits';
import { versionOfRecord, type Member } from '../../people/records';
import { claimView, VALUES } from '../credentials';
import { MANAGED_ELSEWHERE } from '../records';
import { urlTo } from '../routing';
import {
  CHANGED_MEANWHILE,
  claimsReservedId,
  contentWarning,
  editableRecord,
  ID_WARNINGS,
  idWarnings,
  personOf,
  saveOver,
  whyFixed,
} from './edits';
import { finish, showConsole, type ConsoleCall } from './frame';
import { lastReload, RELOAD } from './overview-reload';
import { pageOf, PAGER } from './paging';
import { UNREAD } from './people';
import { currentFaults } from './problems';

const TEMPLATE = `<h1>Overview</h1>
<div class="tiles">{{#tiles}}<a href="{{url}}"><b>{{count}}</b> {{name}}</a>{{/tiles}}</div>
<h2>Pending subscriptions</h2>
{{#refused}}<p class="note bad" role="alert">{{refused}}</p>{{/refused}}
${UNREAD}
{{#pending.length}}{{#caution}}<p class="lead">{{caution}}</p>{{/caution}}{{/pending.length}}
<div class="grid">
{{#pending}}<section class="card">
<h3><a href="{{url}}">{{id}}</a></h3>
{{#credentials}}<p><span class="tag">{{type}}</span></p>${VALUES}{{/credentials}}
${ID_WARNINGS}
{{#action}}<form class="actions" method="post" action="{{action}}">
<input type="hidden" name="version" value="{{version}}">
{{#approvable}}<button name="verdict" value="approve" aria-label="Approve {{id}}">Approve</button>{{/approvable}}
<button class="danger" name="verdict" value="refuse" aria-label="Refuse {{id}}">Refuse</button>
</form>{{/action}}
</section>{{/pending}}
</div>
{{^pending}}{{^unread}}<p class="card empty">{{nobody}}</p>{{/unread}}{{/pending}}
${PAGER}
${RELOAD}`;

async function cardsOf(call: ConsoleCall, people: readonly Member[]): Promise<object[]> {
  const cards: object[] = [];
  for (const person of people) {
    const { id, record } = person;
    if (record?.status !== 'pending') continue;
    cards.push({
      id,
      url: urlTo(call, 'person', { id }),
      action: !whyFixed(call, person) && urlTo(call, 'subscription', { id }),
      version: versionOfRecord(record),
      credentials: record.claims.map(claimView),
      idWarnings: await idWarnings(call, record),
      approvable: !claimsReservedId(call, record),
    });
  }
  return cards;
}

export async function showOverview(call: ConsoleCall, refused?: string): Promise<void> {
  const { core, site, visit } = call;
  // A directory has no subscribers, and is spared the search for them.
  const { ids, total, unread } = await site.roster.search(core.users.edit ? 'pending' : '', '', visit);
  const waiting = core.users.edit ? ids : [];
  const { items, pager } = pageOf(call, '', waiting);
  const tile = (count: number, names: [string, string], url: string): object => ({
    count: figure(count),
    name: names[count === 1 ? 0 : 1],
    url,
  });
  showConsole(call, '', TEMPLATE, {
    ...{ pager, refused },
    title: 'Overview',
    reload: await lastReload(call),
    tiles: [
      tile(
        waiting.length,
        ['pending subscription', 'pending subscriptions'],
        urlTo(call, 'people', { status: 'pending' }),
      ),
      tile(total, ['person', 'people'], urlTo(call, 'people')),
      tile(visit.warehouse.policies.length, ['policy', 'policies'], urlTo(call, 'ap-files')),
      tile(currentFaults(core).length, ['current problem', 'current problems'], urlTo(call, 'problems')),
    ],
    pending: await cardsOf(call, await site.roster.readAll(items, visit)),
    caution: await contentWarning(call),
    unread: unread > 0 && figure(unread),
    nobody: core.users.edit ? 'Nobody is waiting.' : MANAGED_ELSEWHERE,
  });
}

/** Approves or refuses a subscription, as it stood when the administrator saw it. */
export async function settle(call: ConsoleCall): Promise<void> {
  const { core, site, form, res, visit } = call;
  const verdict = form.get('verdict');
  if (verdict !== 'approve' && verdict !== 'refuse')
    throw new Refusal('malformed', 'The verdict must be approve or refuse.');
  const record = editableRecord(call, await personOf(call));
  const approved = verdict === 'approve';
  if (approved && claimsReservedId(call, record))
    throw new Refusal('conflict', 'This id is reserved, so it cannot be approved.');
  // A store removes whatever is there. Disabling first makes a rival approval fail, or else this refusal.
  if (
    record.status !== 'pending' ||
    !(await saveOver(call, record, { status: approved ? 'active' : 'disabled' }))
  ) {
    res.status(409);
    return showOverview(call, CHANGED_MEANWHILE);
  }
  if (!approved) {
    await removePerson(core, record.id);
    await site.roster.read(record.id, visit);
  }
  finish(call, '', approved ? 'approved' : 'refused');
}
