import { finished } from 'node:stream';
import type { Response } from 'express';

const LINGER_MS = 5000;

/**
 * Sends the answer at once, but lets an unread upload drain briefly before ending it. Closing on
 * unread bytes resets the connection, and the sender would never see why they were refused.
 */
export function endAfterUpload(res: Response, text: string): void {
  const { req } = res;
  if (req.complete || req.method === 'GET' || req.method === 'HEAD') return void res.end(text);
  res.write(text);
  // The host's compression would hold the answer back.
  (res as { flush?: () => void }).flush?.();
  // Hosts' middleware replaces `end` with forms that take no callback, and may be called only once.
  const timer = setTimeout(() => {
    unwatch();
    res.once('finish', () => req.socket.destroy()).end();
  }, LINGER_MS).unref();
  const unwatch = finished(req.resume(), () => {
    clearTimeout(timer);
    res.end();
  });
}
