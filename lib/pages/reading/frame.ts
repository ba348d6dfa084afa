import type { Request } from 'express';
import { cleanPath } from '../../documents/folder';

import type { Exchange } from '../../http/exchange';
import { encodePath, mountOf } from '../../http/headers';
import { keepingLogin } from '../../http/links';
import type { Link } from '../../http/page';

export const TOP = 'Reading room';

export const TRAIL = `<nav class="crumbs" aria-label="Breadcrumbs"><ol>
{{#trail}}<li><a href="{{url}}">{{name}}</a></li>{{/trail}}<li aria-current="page">{{here}}</li></ol></nav>`;

export const SEARCH_FORM = `{{#form}}<form class="find" role="search" action="{{action}}">
<input id="q" name="q" type="search" value="{{query}}" aria-label="{{label}}" placeholder="{{label}}">
{{#kept}}<input type="hidden" name="{{name}}" value="{{value}}">{{/kept}}<button class="quiet">Search</button></form>{{/form}}`;

export function wantsJson(req: Request): boolean {
  return req.accepts(['html', 'json']) === 'json';
}

/** The names on the way, as the client gave them: a link's target may have a name that they are not to see. */
export function namesOf({ path }: Exchange): string[] {
  return (cleanPath(path) ?? '').split('/').filter(Boolean);
}

export function folderUrl({ req }: Exchange, names: readonly string[]): string {
  return `${mountOf(req)}/${encodePath([...names, ''].join('/'))}`;
}

/** For a link that leads out of the folder in which the reader logged in. */
export function loggedIn({ req, visit }: Exchange, url: string): string {
  if (visit.asker.id === undefined) return url;
  return url.includes('?') ? url + keepingLogin('', req).replace('?', '&') : keepingLogin(url, req);
}

/** Links to the top, and to each of these folders. */
export function trailOf(exchange: Exchange, names: readonly string[]): Link[] {
  return [TOP, ...names].map((name, depth) => ({
    name,
    url: loggedIn(exchange, folderUrl(exchange, names.slice(0, depth))),
  }));
}

/** What `SEARCH_FORM` takes, to search a folder. `kept` are parameters that the next search keeps. */
export function formOf(
  exchange: Exchange,
  names: readonly string[],
  query = '',
  kept: Record<string, string> = {},
): object {
  const login: Record<string, string> = loggedIn(exchange, '') === '' ? {} : { login: '' };
  return {
    action: folderUrl(exchange, names),
    label: names.length > 0 ? `Search in ${names.at(-1)}` : 'Search the library',
    query,
    kept: Object.entries({ ...kept, ...login }).map(([name, value]) => ({ name, value })),
  };
}
