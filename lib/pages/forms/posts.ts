import express, { type Request, type Response } from 'express';
import { Refusal } from '../../common/errors';
import { isObject } from '../../common/option-checks';
import { isFromTrustedProxy } from '../../http/proxies';

const FORM_BYTES = 100 * 1024;
const readText = express.text({ type: () => true, limit: FORM_BYTES });

/** The scheme is not compared: behind a TLS proxy, the server does not see the one that the browser used. */
function isOwn(req: Request, url: string): boolean {
  if (!URL.canParse(url)) return false;
  const { protocol, host } = new URL(url);
  const forwarded = isFromTrustedProxy(req) ? req.get('X-Forwarded-Host')?.split(',')[0]?.trim() : undefined;
  return [req.headers.host, forwarded].some(
    (own) => own && URL.canParse(`${protocol}//${own}`) && new URL(`${protocol}//${own}`).host === host,
  );
}

/**
 * Refuses a post unless the browser says that it comes from this origin. No page can forge these
 * headers, and checking them needs no cookie, session or secret that several processes would share.
 */
export function checkSameOrigin(req: Request): void {
  const site = req.get('Sec-Fetch-Site') ?? 'none';
  if (site === 'none' ? isOwn(req, req.get('Origin') ?? req.get('Referer') ?? '') : site === 'same-origin')
    return;
  throw new Refusal(
    'denied',
    'This form was not sent from this site’s own page (by its Sec-Fetch-Site or Origin header), so nothing was changed.',
  );
}

function tooLarge(): Refusal {
  return new Refusal('too-large', `The form is larger than ${FORM_BYTES} bytes.`);
}

/** The body as text or bytes, or as the object that a parser of the host has made of it already. */
async function bodyOf(req: Request, res: Response): Promise<unknown> {
  if (!req.readableDidRead && !req.readableEnded) {
    const error = await new Promise<unknown>((resolve) => readText(req, res, resolve));
    if (isObject(error) && error.status === 413) throw tooLarge();
    if (error) throw new Refusal('malformed', 'The form cannot be read.');
  }
  return req.body;
}

export async function readForm(req: Request, res: Response): Promise<URLSearchParams> {
  if (req.is('urlencoded') === false)
    throw new Refusal('unsupported', 'Send the form as application/x-www-form-urlencoded.');
  const body = await bodyOf(req, res);
  const raw = typeof body === 'string' || Buffer.isBuffer(body);
  const form = new URLSearchParams(raw ? body.toString() : '');
  for (const [name, given] of !raw && isObject(body) ? Object.entries(body) : []) {
    // The extended parser makes an object of a long list.
    const values: unknown[] = isObject(given) ? Object.values(given) : [given].flat();
    for (const value of values) if (typeof value === 'string') form.append(name, value);
  }
  if (form.toString().length > FORM_BYTES) throw tooLarge();
  return form;
}
