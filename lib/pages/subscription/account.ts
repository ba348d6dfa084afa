import { Refusal } from '../../common/errors';
import { LoginNeeded } from '../../library/visit';
import { sendPage } from '../../http/page';
import { ANYONE } from '../../policy/credential-types';
import type { UserRecord } from '../../warehouse/store';
import { credentialView, VALUES } from '../credentials';
import { FIELDS, formView, MISTAKES, type Field } from '../forms/fields';
import { hashNewPassword, newPasswordFields } from '../forms/passwords';
import { updateFor } from '../records';
import { urlTo } from '../routing';
import { offeredTypes } from './offers';
import { refusalText, type SubscriptionCall } from './site';

const TEMPLATE = `<h1>Your account</h1>
<p class="lead">Your credentials decide which documents you may open. If one is wrong, ask the library’s administrator.</p>
{{#changed}}<p class="note good" role="status">Your password is changed. Your browser will ask you to log in again.</p>{{/changed}}
{{#lockedOut}}<p class="note warn">Your account is {{lockedOut}}, so you can open no documents.</p>{{/lockedOut}}
${MISTAKES}
<div class="card"><dl><dt>User name</dt><dd>{{user}}</dd>{{#expires}}<dt>Valid until</dt><dd>{{expires}}</dd>{{/expires}}</dl></div>
{{#credentials}}<section class="card"><h2>{{type}}</h2>${VALUES}</section>{{/credentials}}
{{^credentials}}{{^lockedOut}}<p class="card empty">You hold no credentials here.{{#subscribe}} <a href="{{.}}">Subscribe</a>{{/subscribe}}</p>{{/lockedOut}}{{/credentials}}
<h2>Change your password</h2>
{{#fields.length}}<form class="card" method="post" action="{{action}}" novalidate>
<input hidden autocomplete="username" value="{{user}}">
${FIELDS}
<button>Change password</button>
</form>{{/fields.length}}
{{^fields}}<p class="soft">{{fixed}}</p>{{/fields}}`;

const FIXED = 'Your password is not managed by this library, so it cannot be changed here.';

async function recordOf({ core, visit }: SubscriptionCall): Promise<UserRecord | undefined> {
  if (visit.asker.id === undefined) throw new LoginNeeded();
  return (await core.mining.get(visit.asker.id, visit.warehouse.types)).record;
}

function mayChange({ core, visit }: SubscriptionCall, record: UserRecord | undefined): record is UserRecord {
  return (
    Boolean(core.users.edit && core.authenticator.takesPasswords && record?.password) &&
    !('lockedOut' in visit.asker)
  );
}

function passwordFields(form?: URLSearchParams, error?: string): Field[] {
  const current = { name: 'current', label: 'Current password', autocomplete: 'current-password', error };
  return [{ ...current, control: 'password', required: true }, ...newPasswordFields('New password', form)];
}

function sendAccount(
  call: SubscriptionCall,
  record: UserRecord | undefined,
  fields: Field[],
  more?: object,
): void {
  const { asker } = call.visit;
  const held = 'lockedOut' in asker ? [] : asker.credentials.filter(({ type }) => type !== ANYONE);
  sendPage(call, TEMPLATE, {
    ...{ ...formView(mayChange(call, record) ? fields : []), ...more },
    title: 'Your account',
    credentials: held.map(credentialView),
    lockedOut: 'lockedOut' in asker && asker.lockedOut,
    expires: record?.expires,
    subscribe: !record && offeredTypes(call).length > 0 && urlTo(call, ''),
    action: urlTo(call, 'account'),
    fixed: 'lockedOut' in asker ? 'This needs an active account.' : FIXED,
    narrow: true,
  });
}

export async function showAccount(call: SubscriptionCall): Promise<void> {
  sendAccount(call, await recordOf(call), passwordFields());
}

/** Asks for the current password although the request carries a login: a browser left open resends that. */
async function replacePassword(call: SubscriptionCall, id: string): Promise<boolean> {
  const { core, site, visit, form } = call;
  site.passwordChanges.spend(id);
  const { warehouse, date, peer } = visit;
  const login = { id, password: form.get('current') ?? '' };
  const verified = await core.authenticator.passwords.verify(login, { types: warehouse.types, date, peer });
  if (!verified) return false;
  const password = await hashNewPassword(form);
  return updateFor(call, id, (stored) => stored.password === verified.hash, { password });
}

export async function changePassword(call: SubscriptionCall): Promise<void> {
  const { form, res } = call;
  const record = await recordOf(call);
  if (!mayChange(call, record)) throw new Refusal('conflict', FIXED);
  const fields = passwordFields(form, form.get('current') ? undefined : 'This is needed.');
  res.status(422);
  if (fields.some(({ error }) => error)) return sendAccount(call, record, fields);
  const changed = await replacePassword(call, record.id).catch((error: unknown) => refusalText(call, error));
  if (typeof changed === 'string') return sendAccount(call, record, fields, { refused: changed });
  if (!changed) return sendAccount(call, record, passwordFields(form, 'This is not your current password.'));
  // No redirect: the browser would follow it with the old password.
  res.status(200);
  sendAccount(call, record, fields, { changed });
}
