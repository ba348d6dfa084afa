import type { Request } from 'express';
import type { Core } from '../library/core';
import { prefixOf, publicUrl } from './proxies';

/** Each is absent where the site has no such page. */
export interface Links {
  readonly login: string | undefined;
  /** To be posted to. Only a login by our own cookie can be ended. */
  readonly logout: string | undefined;
  readonly subscribe: string | undefined;
  readonly account: string | undefined;
}

/** The host's login page, with the way back. That is always a path on this host. */
export function loginUrlFor(loginUrl: string, req: Request): string {
  const returnTo = prefixOf(req) + req.originalUrl.replace(/^[a-z]+:\/\/[^/]*/i, '').replace(/^[/\\]*/, '/');
  const [, page = '', fragment = ''] = /^([^#]*)(.*)$/s.exec(publicUrl(req, loginUrl)) ?? [];
  return `${page}${page.includes('?') ? '&' : '?'}returnTo=${encodeURIComponent(returnTo)}${fragment}`;
}

/** Keeps the query, so that the reader comes back to the same page. */
function promptUrl(req: Request): string {
  const query = new URLSearchParams(/\?.*/s.exec(req.url)?.[0]);
  query.delete('login');
  return query.size > 0 ? `?${query.toString()}&login` : '?login';
}

function takesSubscribers({ users, warehouse }: Core): boolean {
  const types = [...(warehouse.last?.types.values() ?? [])];
  return users.edit !== undefined && types.some(({ subscription }) => subscription !== 'closed');
}

/**
 * A browser volunteers a Basic login only below the folder that asked for it. A link that leads
 * higher up asks again, and the browser answers by itself, so the reader stays logged in.
 */
export function keepingLogin(url: string, req: Request): string {
  return /^basic /i.test(req.headers.authorization ?? '') ? `${url}?login` : url;
}

/** `subscribe` is where the subscription pages are. */
export function linksOf(core: Core, req: Request, subscribe = core.links.subscribe): Links {
  const [{ loginUrl, cookies }, { realm }] = [core.authenticator, core.settings];
  const pages = subscribe && publicUrl(req, subscribe).replace(/\/*$/, '/');
  const prompt = realm === undefined ? undefined : promptUrl(req);
  return {
    login: loginUrl ? loginUrlFor(loginUrl, req) : prompt,
    logout: cookies?.has(req) ? publicUrl(req, cookies.url).replace(/\/*$/, '/out') : undefined,
    subscribe: pages && takesSubscribers(core) ? pages : undefined,
    account: pages && `${pages}account`,
  };
}
