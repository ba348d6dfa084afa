import type { Request } from 'express';

const WITH_PORT = /^(?:(\d+(?:\.\d+){3}):\d+|\[([^\]]+)\](?::\d+)?)$/;
const PLAIN_PATH = /^(\/(?!(?:\.|%2e){1,2}(?:\/|$))[\w.~%!$&()*+;=:@-]+)+$/i;

/** The client's address as Express gives it, without the port that some proxies add. */
export function peerOf(req: Request): string {
  const peer = req.ip ?? '';
  const [, v4, v6] = (peer.includes(':') && WITH_PORT.exec(peer)) || [];
  return v4 ?? v6 ?? peer;
}

export function isFromTrustedProxy(req: Request): boolean {
  const trusts = req.app.get('trust proxy fn') as ((address: unknown, hop: number) => boolean) | undefined;
  return trusts?.(req.socket.remoteAddress, 0) === true;
}

/** What trusted proxies have cut from the front of the path. Anything but a plain path counts for nothing. */
export function prefixOf(req: Request): string {
  const header = req.headers['x-forwarded-prefix'];
  if (typeof header !== 'string' || !isFromTrustedProxy(req)) return '';
  const prefix = header
    .split(',')
    .map((one) => one.trim().replace(/\/+$/, ''))
    .join('');
  return PLAIN_PATH.test(prefix) ? prefix : '';
}

/** A URL from the host's options, as the client must name it. The host may have written the prefix itself. */
export function publicUrl(req: Request, url: string): string {
  const prefix = prefixOf(req);
  return /^\/(?!\/)/.test(url) && !`${url}/`.startsWith(`${prefix}/`) ? prefix + url : url;
}
