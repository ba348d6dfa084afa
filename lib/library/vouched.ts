import { quote } from '../common/errors';
import { checkOptions, is, optionError, type Rule } from '../common/option-checks';
import { identifiedSubject } from '../identity/host-login';
import { parseAddress } from '../policy/addresses';
import { ANONYMOUS } from '../policy/credentials';
import type { Vouched } from '../types';
import type { Core } from './core';
import { queueName, warehouseOf, type Visit } from './visit';

export const IP: Rule = {
  expected: 'an IP address',
  test: (ip) => typeof ip === 'string' && parseAddress(ip) !== undefined,
};

const VOUCHED: Record<keyof Vouched, Rule> = {
  user: { expected: 'a user id', test: (user) => user === null || is.text.test(user) },
  credentials: is.list,
  ip: IP,
};

export function checkVouched(vouched: Vouched): void {
  checkOptions('as()', vouched, VOUCHED);
  const { user, credentials } = vouched;
  if (!user && credentials) throw optionError('"credentials" need a "user" to hold them.');
  if (user && (user.trim() !== user || /\p{Cc}/u.test(user)))
    throw optionError(`${quote(user)} cannot be a user id.`);
}

/** The visit that a request would be, if `identify` had given this person. */
export async function vouchedVisit(
  core: Pick<Core, 'closed' | 'warehouse' | 'clock' | 'mining'>,
  { user, credentials, ip }: Vouched,
): Promise<Visit> {
  const [warehouse, date] = [await warehouseOf(core), core.clock.today()];
  const asker = user
    ? await identifiedSubject(core.mining, { id: user, credentials }, warehouse.types, date)
    : ANONYMOUS;
  const peer = ip ?? '';
  return { warehouse, asker, date, peer, ip: parseAddress(peer), waiter: { who: queueName(asker, peer) } };
}
