import { Mistake, Refusal } from '../../common/errors';
import { LoginNeeded } from '../../library/visit';
import { sendPage } from '../../http/page';
import { publicUrl } from '../../http/proxies';
import { networkOf } from '../../identity/throttle';
import { addPerson } from '../../people/edits';
import { GUEST_PREFIX, idUses, isReserved } from '../../people/ids';
import type { CredentialType } from '../../policy/credential-types';
import type { Claim } from '../../policy/credentials';
import { checkUserId } from '../../warehouse/formats/credentials';
import type { Warehouse } from '../../warehouse/load';
import { claimView, VALUES } from '../credentials';
import { FIELDS, formView, MISTAKES, sentenceOf, userNameField, type Field } from '../forms/fields';
import { hashNewPassword, newPasswordFields } from '../forms/passwords';
import { propertyFields, readClaim } from '../forms/properties';
import { MANAGED_ELSEWHERE, storeFor } from '../records';
import { urlTo } from '../routing';
import { mayChooseId, offeredTypes, ownId } from './offers';
import { refusalText, type SubscriptionCall } from './site';

const FORM = `<h1>{{title}}</h1>
<p class="lead">{{#open}}Your subscription starts as soon as you send this form.{{/open}}
{{^open}}An administrator checks what you enter before your subscription starts.{{#own}} Until then you can open no documents while you are logged in.{{/own}}{{/open}}</p>
${MISTAKES}
<form class="card" method="post" action="{{action}}" novalidate>
{{#own}}<p>You subscribe under your login, <b>{{own}}</b>.</p>{{/own}}
${FIELDS}
<button>Subscribe</button>
</form>`;

const DONE = `<h1>{{title}}</h1>
{{#open}}<p class="note good" role="status">Your subscription is active. Your user name is <b>{{id}}</b>.</p>{{/open}}
{{^open}}<p class="note warn" role="status">An administrator has yet to approve it. After that you can log in as <b>{{id}}</b>.</p>{{/open}}
{{#credential}}<section class="card"><h2>{{type}}</h2>${VALUES}</section>{{/credential}}
{{#open}}<p><a class="button" href="{{onward}}">{{#own}}Continue{{/own}}{{^own}}Log in and continue{{/own}}</a></p>{{/open}}`;

// The same for a reserved id, so that the form does not tell who the administrators are.
const TAKEN = 'This user name is taken. Choose another.';

interface Application {
  readonly type: CredentialType;
  readonly open: boolean;
  /** Given where the subscriber keeps the host's login, and so chooses no id or password. */
  readonly own: string | undefined;
}

async function applicationOf(call: SubscriptionCall): Promise<Application> {
  if (!call.core.users.edit) throw new Refusal('absent', MANAGED_ELSEWHERE);
  const type = offeredTypes(call).find(({ name }) => name === call.query.get('type'));
  if (!type) throw new Refusal('absent', 'There is no such kind of subscription.');
  const own = await ownId(call);
  if (own !== undefined || mayChooseId(call, type)) return { type, own, open: type.subscription === 'open' };
  if (call.visit.asker.id === undefined) throw new LoginNeeded();
  throw new Refusal(
    'denied',
    'Your login cannot take a subscription. An administrator can change your credentials.',
  );
}

function chosenId({ open }: Application, typed: string): { id: string; error?: string } {
  const prefixed = typed.toLowerCase().startsWith(GUEST_PREFIX);
  const name = open && prefixed ? typed.slice(GUEST_PREFIX.length) : typed;
  const id = open ? GUEST_PREFIX + name : name;
  if (name === '') return { id, error: 'This is needed.' };
  if (prefixed && !open) return { id, error: `Names that begin with “${GUEST_PREFIX}” are kept for guests.` };
  try {
    return { id: checkUserId(id) };
  } catch (error) {
    if (error instanceof Mistake) return { id, error: sentenceOf(error) };
    throw error;
  }
}

function idField({ open }: Application, value: string, error?: string): Field {
  return userNameField(value, error, open ? `; “${GUEST_PREFIX}” is put in front of it` : '');
}

function sendForm(call: SubscriptionCall, application: Application, fields: Field[], refused?: string): void {
  const { type, open, own } = application;
  sendPage(call, FORM, {
    ...{ open, own, refused, ...formView(fields) },
    title: `Subscribe as ${type.name}`,
    crumbs: [{ name: 'Subscribe', url: urlTo(call, '') }],
    action: urlTo(call, 'new', { type: type.name }),
    narrow: true,
  });
}

export async function showForm(call: SubscriptionCall): Promise<void> {
  const application = await applicationOf(call);
  const login = application.own ? [] : [idField(application, ''), ...newPasswordFields('Password')];
  sendForm(call, application, [...propertyFields(application.type), ...login]);
}

/** Stores the record, unless its id is taken. The cheap refusals come before the costly hash. */
async function enrol(
  call: SubscriptionCall,
  { type, open, own }: Application,
  id: string,
  claim: Claim,
): Promise<boolean> {
  const { core, site, visit, form } = call;
  site.subscriptions.spend(networkOf(visit.peer));
  const known = await core.mining.get(id, visit.warehouse.types);
  if (known.record || known.fault || isReserved(core, id)) return false;
  // No administrator sees a guest before they are let in.
  const isNamed = async (warehouse: Warehouse): Promise<boolean> =>
    open && !own && (await idUses(warehouse)).named.has(id.toLowerCase());
  if (await isNamed(visit.warehouse)) return false;
  const password = own ? undefined : await hashNewPassword(form);
  const record = { id, password, status: open ? 'active' : 'pending', claims: [claim] } as const;
  // The hash may have waited its turn while the warehouse changed.
  const now = await core.warehouse.current();
  if (now.types.get(type.name)?.subscription !== type.subscription)
    throw new Refusal('conflict', 'This kind of subscription has just changed, so nothing was stored.');
  return !(await isNamed(now)) && storeFor(call, () => addPerson(core, record));
}

export async function subscribe(call: SubscriptionCall): Promise<void> {
  const { form, res, site } = call;
  const application = await applicationOf(call);
  const { type, open, own } = application;
  const typed = form.get('id')?.trim() ?? '';
  const { id, error } = own ? { id: own, error: undefined } : chosenId(application, typed);
  const { claim, fields: properties } = readClaim(type, form);
  const fields = (idError?: string): Field[] =>
    own
      ? properties
      : [...properties, idField(application, typed, idError), ...newPasswordFields('Password', form)];

  if (fields(error).some((field) => field.error)) {
    res.status(422);
    return sendForm(call, application, fields(error));
  }
  const enrolled = await enrol(call, application, id, claim).catch((cause: unknown) =>
    refusalText(call, cause),
  );
  if (typeof enrolled === 'string') return sendForm(call, application, fields(), enrolled);
  res.status(enrolled ? 201 : 409);
  if (!enrolled) return sendForm(call, application, fields(TAKEN), own && 'You have subscribed already.');
  sendPage(call, DONE, {
    ...{ id, open, own },
    title: open ? 'Welcome' : 'Your subscription is waiting',
    credential: claimView(claim),
    onward: `${site.libraryUrl ? publicUrl(call.req, site.libraryUrl) : urlTo(call, 'account')}?login`,
    narrow: true,
  });
}
