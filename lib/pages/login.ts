import express, { type Request, type RequestHandler, type Response, type Router } from 'express';
import { join } from 'node:path';
import { Refusal } from '../common/errors';
import { checkOptions, optionError, required, wholeNumber, type Rule } from '../common/option-checks';
import { answerTo } from '../http/answers';
import { guarded } from '../http/exchange';
import { mountOf, queryOf } from '../http/headers';
import { sendPage, surround } from '../http/page';
import { peerOf, publicUrl } from '../http/proxies';
import { asRefusal } from '../http/refusals';
import { NO_PROMPT, wrongLogin } from '../identity/authenticate';
import { CookieLogin } from '../identity/cookie-login';
import { Logouts } from '../identity/logouts';
import { SECRET } from '../identity/session-seal';
import { Sessions } from '../identity/sessions';
import { coreOf, type Core } from '../library/core';
import { warehouseOf } from '../library/visit';
import type { XmlCbac } from '../types';
import { FIELDS, formView, MISTAKES } from './forms/fields';
import { checkSameOrigin, readForm } from './forms/posts';
import { LINK } from './routing';

export interface LoginOptions {
  /** Where these pages are mounted. */
  url: string;
  /** At least 32 random characters. Every process that has it takes the same cookies. */
  secret: string;
  /** Where a reader goes who was not sent from another page. Default: `/`. */
  libraryUrl?: string;
  /** How long a login lasts, even if the browser is closed. Default: until it is closed, and 12 hours at most. */
  maxAgeMs?: number;
}

interface Call {
  readonly core: Core;
  readonly cookies: CookieLogin;
  readonly req: Request;
  readonly res: Response;
  readonly home: string;
}

const HOUR_MS = 60 * 60_000;

const OPTIONS: Record<keyof LoginOptions, Rule> = {
  url: required(LINK),
  secret: required(SECRET),
  libraryUrl: LINK,
  // Browsers keep no cookie for longer.
  maxAgeMs: wholeNumber(1000, 400 * 24 * HOUR_MS),
};

const LOG_IN = `<h1>Log in</h1>
{{#out}}<p class="note good" role="status">You are logged out.</p>{{/out}}
${MISTAKES}
<form class="card" method="post" action="{{action}}">
{{#returnTo}}<input type="hidden" name="returnTo" value="{{.}}">{{/returnTo}}
${FIELDS}
<button>Log in</button>
</form>
{{#links.subscribe}}<p>No account yet? <a href="{{.}}">Subscribe</a>.</p>{{/links.subscribe}}`;

const LOG_OUT = `<h1>Log out</h1>
<form class="card" method="post" action="{{action}}">
<p>This ends your login in this browser.</p>
<button>Log out</button>
</form>`;

/** Anybody can make a link with a `returnTo`, so it is followed only if it is a path on this host. */
function wayBack(given: string | null): string | undefined {
  return given && /^\/(?!\/)[^\\\p{Cc}]*$/u.test(given) ? given : undefined;
}

function sendForm(call: Call, given: URLSearchParams, more: object): void {
  const value = call.req.method === 'POST' ? (given.get('id') ?? '') : '';
  const form = formView([
    { name: 'id', label: 'User name', control: 'text', required: true, autocomplete: 'username', value },
    {
      name: 'password',
      label: 'Password',
      control: 'password',
      required: true,
      autocomplete: 'current-password',
    },
  ]);
  const [action, returnTo] = [mountOf(call.req) || '/', wayBack(given.get('returnTo'))];
  sendPage(call, LOG_IN, { ...form, ...more, title: 'Log in', action, returnTo, narrow: true });
}

function showForm(call: Call): void {
  const query = queryOf(call.req);
  sendForm(call, query, { out: query.has('out') });
}

async function logIn(call: Call): Promise<void> {
  const { core, cookies, req, res, home } = call;
  const form = await readForm(req, res);
  // Phones add a space after a word that they complete.
  const login = { id: form.get('id')?.trim() ?? '', password: form.get('password') ?? '' };
  try {
    if (!login.id || !login.password) throw new Refusal('invalid', 'Give your user name and your password.');
    const occasion = { types: (await warehouseOf(core)).types, date: core.clock.today(), peer: peerOf(req) };
    if (!(await cookies.logIn(req, res, login, occasion))) throw wrongLogin();
    res.redirect(303, wayBack(form.get('returnTo') ?? queryOf(req).get('returnTo')) ?? publicUrl(req, home));
  } catch (error) {
    const refusal = asRefusal(core, error);
    if (!refusal) throw error;
    const { status, headers } = answerTo(refusal, NO_PROMPT);
    res.status(status).set(headers);
    sendForm(call, form, { refused: refusal.message });
  }
}

/** For a plain link: a GET must end nothing, since any site can cause one. */
function offerLogOut(call: Call): void {
  sendPage(call, LOG_OUT, { title: 'Log out', action: `${mountOf(call.req)}/out`, narrow: true });
}

async function logOut({ cookies, req, res }: Call): Promise<void> {
  await cookies.logOut(req, res);
  // Or "Back" would show the next person what this one read.
  res.setHeader('Clear-Site-Data', '"cache"');
  res.redirect(303, `${mountOf(req) || '/'}?out`);
}

/**
 * A login form, and a log-out at `<url>/out`. The guard, its calls and all pages then know its cookie.
 *
 * @example
 * app.use('/login', loginPages(cbac, { url: '/login', secret: process.env.SECRET, libraryUrl: '/library/' }));
 */
export function loginPages(cbac: XmlCbac, options: LoginOptions): Router {
  const core = coreOf(cbac, 'loginPages()');
  checkOptions('loginPages()', options ?? {}, OPTIONS);
  const { authenticator, settings, events } = core;
  if (authenticator.cookies) throw optionError('loginPages() was called for this guard already.');
  const { url, secret, libraryUrl: home = '/', maxAgeMs } = options;
  const logouts = new Logouts(join(settings.state, 'logouts'), events.report);
  const sessions = new Sessions(authenticator.passwords, logouts, maxAgeMs ?? 12 * HOUR_MS);
  const cookies = (authenticator.cookies = new CookieLogin(sessions, {
    url,
    secret,
    lasting: maxAgeMs !== undefined,
  }));

  // Nobody is logged in first: a bad Basic header or a directory that is down must not stop a log-out.
  const route = (handler: (call: Call) => void | Promise<void>): RequestHandler =>
    guarded(core, async (req, res) => {
      res.setHeader('Cache-Control', 'private, no-store');
      surround(res, { home });
      if (req.method === 'POST') checkSameOrigin(req);
      await handler({ core, cookies, req, res, home });
    });
  const router = express.Router();
  router.route('/').get(route(showForm)).post(route(logIn));
  router.route('/out').get(route(offerLogOut)).post(route(logOut));
  return router;
}
