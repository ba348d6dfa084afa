import { isWeakHash } from '../../common/password-hashes';
import { versionOfRecord, type Member } from '../../people/records';
import { ANYONE } from '../../policy/credential-types';
import { STATUSES, type UserRecord } from '../../warehouse/store';
import { claimView, VALUES } from '../credentials';
import { capitalised, FIELDS, formView, MISTAKES, selectField, type Field } from '../forms/fields';
import { urlTo } from '../routing';
import {
  CHANGED_MEANWHILE,
  claimsReservedId,
  contentWarning,
  editableRecord,
  expiryField,
  ID_WARNINGS,
  idWarnings,
  personOf,
  saveOver,
  whyFixed,
} from './edits';
import { finish, showConsole, type ConsoleCall } from './frame';
import { FAULTS, faultViews } from './problems';

const TEMPLATE = `<div class="heading"><h1>{{title}} <span class="tag {{standing}}">{{standing}}</span></h1>
<a class="button quiet" href="{{viewAs}}">View as this user</a></div>
{{#expires}}<p class="soft">Valid until {{expires}}.</p>{{/expires}}
${MISTAKES}
{{#fixed}}<p class="note">{{fixed}}</p>{{/fixed}}
${ID_WARNINGS}
{{#faults.length}}<div class="note bad"><b>This record is faulty, so its owner is locked out.</b>${FAULTS}</div>{{/faults.length}}
<h2>Credentials</h2>
<div class="grid">{{#credentials}}<section class="card"><h3>{{type}}</h3>${VALUES}
{{^fixed}}<p class="actions"><a class="button quiet" href="{{url}}">Edit<span class="unseen"> {{type}}</span></a></p>{{/fixed}}</section>{{/credentials}}</div>
{{^credentials}}<p class="card empty">No credentials.</p>{{/credentials}}
{{^fixed}}
{{#adding}}<form class="row" action="{{action}}"><input type="hidden" name="id" value="{{title}}">${FIELDS}<button class="quiet">Add</button></form>{{/adding}}
<h2>Status</h2>
<form class="card" method="post" action="{{action}}" novalidate>
<input type="hidden" name="version" value="{{version}}">
<div class="row top">${FIELDS}</div>
<button>Save</button>
</form>
<h2>Password</h2>
<div class="card"><p>{{password}}</p>
<p class="actions"><a class="button quiet" href="{{reset}}">Reset the password</a></p></div>
{{/fixed}}`;

function statusFields(status: string, expires: string): [Field, Field] {
  const statuses = STATUSES.map((one) => [one, capitalised(one)] as const);
  const known = STATUSES.some((one) => one === status);
  return [
    { ...selectField('status', 'Status', statuses, status), error: known ? undefined : 'Choose one.' },
    expiryField(expires),
  ];
}

function passwordText(hash: string | undefined): string {
  if (hash === undefined) return 'None is set.';
  return isWeakHash(hash)
    ? 'One is set, but its hash is of a weak kind. A new password replaces it.'
    : 'One is set.';
}

async function warningsFor(call: ConsoleCall, record: UserRecord | undefined): Promise<string[]> {
  if (!record || record.status === 'active') return [];
  const general = record.status === 'pending' ? await contentWarning(call) : undefined;
  return [...(await idWarnings(call, record)), ...(general ? [general] : [])];
}

async function sendPerson(
  call: ConsoleCall,
  person: Member,
  typed?: Field[],
  refused?: string,
): Promise<void> {
  const { id, standing, record, fault } = person;
  const types = [...call.visit.warehouse.types.values()].filter((type) => type !== ANYONE);
  const adding = selectField(
    'type',
    'Add a credential',
    types.map(({ name }) => [name, name]),
    '',
  );
  showConsole(call, 'people', TEMPLATE, {
    ...{ standing, refused },
    ...formView(typed ?? statusFields(record?.status ?? 'active', record?.expires ?? '')),
    title: id,
    crumbs: [{ name: 'People', url: urlTo(call, 'people') }],
    narrow: true,
    expires: record?.expires,
    fixed: whyFixed(call, person),
    idWarnings: await warningsFor(call, record),
    faults: fault && faultViews(fault),
    credentials: record?.claims.map((claim, at) => ({
      ...claimView(claim),
      url: urlTo(call, 'credential', { id, at }),
    })),
    adding: types.length > 0 && { ...formView([adding]), action: urlTo(call, 'credential') },
    action: urlTo(call, 'person', { id }),
    version: record && versionOfRecord(record),
    password: passwordText(record?.password),
    reset: urlTo(call, 'password', { id }),
    viewAs: urlTo(call, 'view-as', { user: id }),
  });
}

export async function showPerson(call: ConsoleCall): Promise<void> {
  await sendPerson(call, await personOf(call));
}

export async function saveStatus(call: ConsoleCall): Promise<void> {
  const { form, res } = call;
  const person = await personOf(call);
  const record = editableRecord(call, person);
  const status = STATUSES.find((one) => one === form.get('status'));
  const expires = form.get('expires')?.trim() ?? '';
  const fields = statusFields(status ?? '', expires);
  if (claimsReservedId(call, record) && status !== 'pending')
    fields[0] = { ...fields[0], error: 'This id is reserved. Refuse the subscription on the overview.' };

  // Checked first: the form that comes back carries the new version, so the reader must hear of it.
  if (versionOfRecord(record) === form.get('version')) {
    if (!status || fields.some(({ error }) => error)) {
      res.status(422);
      return sendPerson(call, person, fields);
    }
    if (await saveOver(call, record, { status, expires: expires || undefined }))
      return finish(call, 'person', 'saved', { id: record.id });
  }
  res.status(409);
  await sendPerson(call, await personOf(call), fields, CHANGED_MEANWHILE);
}
