import { STATUS_CODES } from 'node:http';
import type { NextFunction, Request, Response } from 'express';
import { CbacError, Refusal } from '../common/errors';
import { FileChanged } from '../documents/folder';
import { NO_PROMPT } from '../identity/authenticate';
import type { Core } from '../library/core';
import { answerTo } from './answers';
import { sendErrorPage } from './error-page';
import { clearDocumentHeaders } from './headers';
import { loginUrlFor } from './links';
import { isBrowser, sendText } from './page';

const RETRY = { retrySeconds: 2 };

/** Nothing for an error that was not expected. */
export function asRefusal(core: Core, error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (error instanceof FileChanged)
    return new Refusal('unavailable', 'The document keeps changing. Try again shortly.', RETRY);
  if (!(error instanceof CbacError) || error.code !== 'ERR_CBAC_UNAVAILABLE') return undefined;
  core.events.report(error);
  return new Refusal('unavailable', 'Logins cannot be checked just now. Try again shortly.', RETRY);
}

/** Where there is a form, browsers get no prompt: nobody can log out of one, and even a refused image would open it. */
export function challengesFor(
  { authenticator: { cookies, challenges } }: Core,
  req?: Request,
): readonly string[] {
  if (!cookies || !req) return challenges;
  const fromBrowser =
    'sec-fetch-dest' in req.headers || /\b(text\/(html|css)|image\/)/.test(req.headers.accept ?? '');
  return fromBrowser ? NO_PROMPT : challenges;
}

/** Answers a refusal; only an unexpected error goes on to the host. */
export function refuse(core: Core, req: Request, res: Response, next: NextFunction, error: unknown): void {
  if (res.headersSent) return void res.destroy();
  clearDocumentHeaders(res);
  const refusal = asRefusal(core, error);
  // To Express, next(undefined) and next('route') would mean "carry on".
  if (!refusal)
    return next(
      typeof error === 'object' && error ? error : new Error(`xml-cbac: ${String(error)} was thrown`),
    );

  const { message: detail, extra } = refusal;
  const { status, headers } = answerTo(refusal, challengesFor(core, req));
  const { loginUrl } = core.authenticator;
  if (refusal.kind === 'login-needed' && loginUrl && isBrowser(req) && ['GET', 'HEAD'].includes(req.method)) {
    return res.redirect(302, loginUrlFor(loginUrl, req));
  }
  res.statusCode = status;
  for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
  if (isBrowser(req)) return sendErrorPage(core, req, res, refusal);
  const title = STATUS_CODES[status] ?? 'Error';
  const { limit, faults, operation, error: named } = extra;
  const problem = { type: 'about:blank', title, status, detail, limit, faults, operation, error: named };
  sendText(res, 'application/problem+json', JSON.stringify(problem));
}
