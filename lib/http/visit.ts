import type { Request, Response } from 'express';
import { LRUCache } from 'lru-cache';
import { CbacError } from '../common/errors';
import { parseAddress, type Address } from '../policy/addresses';
import { queueName, warehouseOf, type Visit } from '../library/visit';
import { peerOf } from './proxies';
import type { Core } from '../library/core';

const addresses = new LRUCache<string, Address>({
  max: 5000,
  memoMethod: (text) => parseAddress(text) as Address,
});
const warned = new WeakSet<Core>();

function addressOf(core: Core, req: Request, peer: string): Address | undefined {
  const { forwarded, 'x-forwarded-for': forwardedFor, 'x-real-ip': realIp } = req.headers;
  if ((forwarded ?? forwardedFor ?? realIp) === undefined || req.app.get('trust proxy'))
    return addresses.memo(peer);
  // Otherwise a proxy on campus would put the whole internet on campus.
  if (!warned.has(core)) {
    warned.add(core);
    const message = `A request came through a proxy while "trust proxy" is off, so request.ip is unknown for it. Set app.set('trust proxy', …) to the proxy's address.`;
    core.events.report(new CbacError('ERR_CBAC_PROXY', message));
  }
  return undefined;
}

/** Authenticates and mines credentials. Once `res` is closed, nobody waits for the visit's work. */
export async function visitOf(core: Core, req: Request, res?: Response): Promise<Visit> {
  const warehouse = await warehouseOf(core);
  const [date, peer] = [core.clock.today(), peerOf(req)];
  const asker = await core.authenticator.authenticate(req, { types: warehouse.types, date, peer });
  const waiter = { who: queueName(asker, peer), gone: () => res?.destroyed === true };
  return { warehouse, asker, date, peer, ip: addressOf(core, req, peer), waiter };
}
