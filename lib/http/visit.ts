import type { Request } from 'express';
import { LRUCache } from 'lru-cache';
import { CbacError, Refusal } from '../common/errors';
import { parseAddress, type Address } from '../policy/addresses';
import type { Visit } from '../library/visit';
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

/** Authenticates and mines credentials. Refuses with 401, 429 or 503. */
export async function visitOf(core: Core, req: Request): Promise<Visit> {
  if (core.closed) throw new Refusal('unavailable', 'The server is shutting down.');
  const warehouse = core.warehouse.fresh() ?? (await core.warehouse.current());
  const [date, peer] = [core.clock.today(), req.ip ?? ''];
  const asker = await core.authenticator.authenticate(req, { types: warehouse.types, date, peer });
  return { warehouse, asker, date, peer, ip: addressOf(core, req, peer) };
}
