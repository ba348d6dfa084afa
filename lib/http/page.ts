import { createHash } from 'node:crypto';
import type { Request, Response } from 'express';
import Mustache from 'mustache';
import { escapeText } from '../common/markup';
import type { Core } from '../library/core';
import { mountOf } from './headers';
import { LAYOUT } from '../html/layout';
import { endAfterUpload } from './linger';
import { keepingLogin, linksOf } from './links';
import { publicUrl } from './proxies';
import { STYLE } from '../html/style';

/** A page's style, and the policy that allows it. */
export interface Look {
  readonly style: string;
  readonly policy: string;
}

const STYLE_HASH = createHash('sha256').update(STYLE).digest('base64');
const PLAIN: Look = {
  style: STYLE,
  policy: `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`,
};

// Given with each call, since the host may share this copy of Mustache and change its defaults.
const RENDERING: Mustache.RenderOptions = {
  tags: ['{{', '}}'],
  escape: (value: unknown) => escapeText(String(value)).replaceAll('"', '&quot;'),
};

export interface Link {
  readonly name: string;
  readonly url: string;
}

/** What the layout shows, besides whatever the page's own template takes. */
export interface PageView extends Record<string, unknown> {
  readonly title: string;
  /** `null` is an anonymous reader; absent, it is not known who is asking. */
  readonly user?: string | null;
  readonly crumbs?: readonly Link[];
  readonly tabs?: readonly (Link & { readonly current: boolean })[];
  readonly narrow?: boolean;
}

/** What a router knows of a request, for whichever page answers it, an error page included. */
export interface Surroundings {
  readonly user?: string | null;
  /** Where the site's name leads. Default: the mount. */
  readonly home?: string;
  /** Where the subscription pages are. */
  readonly subscribe?: string;
}

const surroundings = new WeakMap<Response, Surroundings>();

export function surround(res: Response, known: Surroundings): void {
  surroundings.set(res, { ...surroundings.get(res), ...known });
}

/** Only a browser asks for HTML by name; other clients send no Accept, or one that takes anything. */
export function isBrowser(req: Request): boolean {
  return req.accepts(['json', 'html']) === 'html';
}

export function sendText(res: Response, type: string, text: string): void {
  res.vary('Accept');
  res.setHeader('Content-Type', `${type}; charset=utf-8`);
  res.setHeader('Content-Length', Buffer.byteLength(text));
  endAfterUpload(res, text);
}

/** The realm is the name that readers already see when they log in. */
function siteName({ settings: { realm } }: Core): string {
  return realm === undefined || realm === 'xml-cbac' ? 'Library' : realm;
}

interface Answering {
  readonly core: Core;
  readonly req: Request;
  readonly res: Response;
}

/** Sets a page's headers, and gives what the layout shows around every page. */
export function frameOf({ core, req, res }: Answering, view: PageView, look = PLAIN): object {
  const known = surroundings.get(res) ?? {};
  const user = view.user === undefined ? known.user : view.user;
  const home = known.home === undefined ? `${mountOf(req)}/` : publicUrl(req, known.home);
  const frame = {
    user,
    style: look.style,
    site: siteName(core),
    home: user ? keepingLogin(home, req) : home,
    atHome: home.replace(/\/*$/, '/') === mountOf(req) + req.path,
    links: linksOf(core, req, known.subscribe),
    anonymous: user === null,
  };
  res.setHeader('Content-Security-Policy', look.policy);
  // Under a host's "no-referrer", a browser would post our own forms with "Origin: null".
  res.setHeader('Referrer-Policy', 'same-origin');
  return frame;
}

/** `content` is a Mustache template, which escapes every value that it is given. */
export function fill(content: string, view: PageView, frame: object): string {
  return Mustache.render(LAYOUT, { ...view, ...frame }, { content }, RENDERING);
}

export function sendPage(answering: Answering, content: string, view: PageView): void {
  sendText(answering.res, 'text/html', fill(content, view, frameOf(answering, view)));
}
