import { sendPage } from '../../http/page';
import { ANYONE, type CredentialType } from '../../policy/credential-types';
import { isUserId } from '../../warehouse/formats/credentials';
import { labelOf } from '../forms/properties';
import { isReserved } from '../../people/ids';
import { MANAGED_ELSEWHERE } from '../records';
import { urlTo } from '../routing';
import type { SubscriptionCall } from './site';

const TEMPLATE = `<h1>Subscribe</h1>
{{#offers.length}}<p class="lead">What you may read here depends on your credentials. Choose the kind that describes you.</p>{{/offers.length}}
{{#member}}<p class="note">You are logged in already. <a href="{{.}}">See your credentials</a>.</p>{{/member}}
<div class="grid">
{{#offers}}<section class="card">
<h2>{{label}}</h2>
<p>{{#open}}<span class="tag good">Active at once</span>{{/open}}{{^open}}<span class="tag warn">Needs approval</span>{{/open}}</p>
{{#asks}}<p class="soft">You will be asked for: {{asks}}.</p>{{/asks}}
<p class="actions"><a class="button" href="{{url}}">Subscribe as {{name}}</a></p>
</section>{{/offers}}
</div>
{{^offers}}<p class="card empty">{{closed}} Ask the library’s administrator for access.</p>{{/offers}}`;

export function offeredTypes({ core, visit }: SubscriptionCall): CredentialType[] {
  if (!core.users.edit) return [];
  return [...visit.warehouse.types.values()].filter(({ subscription }) => subscription !== 'closed');
}

/** The id of someone whom the host has logged in, and who has no credentials yet. They subscribe under it. */
export async function ownId({
  core,
  visit: { asker, warehouse },
}: SubscriptionCall): Promise<string | undefined> {
  if ('lockedOut' in asker || asker.id === undefined || !isUserId(asker.id)) return undefined;
  if (isReserved(core, asker.id) || asker.credentials.some(({ type }) => type !== ANYONE)) return undefined;
  const { record, fault } = await core.mining.get(asker.id, warehouse.types);
  return record || fault ? undefined : asker.id;
}

/**
 * Whether a subscriber may make up an id and a password. Beside a host's login, only a guest may:
 * any other id could be one of the host's, whose owner a pending record would lock out.
 */
export function mayChooseId({ core: { settings } }: SubscriptionCall, type: CredentialType): boolean {
  return settings.realm !== undefined && (type.subscription === 'open' || !settings.identify);
}

export function showOffers(call: SubscriptionCall): void {
  const offers = offeredTypes(call).map(({ name, subscription, properties }) => ({
    name,
    label: labelOf(name),
    open: subscription === 'open',
    asks: [...properties.keys()].map((property) => labelOf(property).toLowerCase()).join(', '),
    url: urlTo(call, 'new', { type: name }),
  }));
  sendPage(call, TEMPLATE, {
    title: 'Subscribe',
    offers,
    member: call.visit.asker.id !== undefined && urlTo(call, 'account'),
    closed: call.core.users.edit ? 'This library takes no subscriptions.' : MANAGED_ELSEWHERE,
  });
}
