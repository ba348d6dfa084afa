import type { Request, Router } from 'express';
import { checkOptions, is, required, wholeNumber, type Rule } from '../common/option-checks';
import { coreOf } from '../library/core';
import { mountOf } from '../http/headers';
import type { Surroundings } from '../http/page';
import type { XmlCbac } from '../types';
import { consoleRouter } from './console/router';
import { reserveIds } from '../people/ids';
import { READING_ROOM, type ReadingRoomOptions } from './reading/options';
import { readingRouter } from './reading/router';
import { LINK, routerOf } from './routing';
import { changePassword, showAccount } from './subscription/account';
import { showOffers } from './subscription/offers';
import { Quota } from './subscription/quota';
import { showForm, subscribe } from './subscription/subscribe';

export type { ReadingRoomOptions };

export { loginPages, type LoginOptions } from './login';

export interface SubscriptionOptions {
  /** Where these pages are mounted. With it, listings and error pages link to them. */
  url?: string;
  /** Where the documents are, for links back to them. */
  libraryUrl?: string;
  /** Subscriptions that one address may try in an hour. Default: 20. */
  perHour?: number;
  /** Ids that no subscriber may take. The `admins` of a console on the same guard are added. */
  reserved?: readonly string[];
}

export interface ConsoleOptions {
  /** The ids of those who may use the console, exactly as their records or logins spell them. */
  admins: readonly string[];
  /** Where the documents are, for links back to them. */
  libraryUrl?: string;
}

const PASSWORD_CHANGES_PER_HOUR = 20;

const SUBSCRIPTION: Record<keyof SubscriptionOptions, Rule> = {
  url: LINK,
  libraryUrl: LINK,
  perHour: wholeNumber(1),
  reserved: is.texts,
};

const CONSOLE: Record<keyof ConsoleOptions, Rule> = {
  admins: required({
    expected: 'a list of one or more user ids',
    test: (ids) => is.texts.test(ids) && (ids as string[]).length > 0,
  }),
  libraryUrl: LINK,
};

/**
 * Pages on which readers subscribe, see their credentials and change their password.
 *
 * @example
 * app.use('/subscribe', subscriptionPages(cbac, { url: '/subscribe', libraryUrl: '/library/' }));
 */
export function subscriptionPages(cbac: XmlCbac, options: SubscriptionOptions = {}): Router {
  const core = coreOf(cbac, 'subscriptionPages()');
  checkOptions('subscriptionPages()', options, SUBSCRIPTION);
  const { url, libraryUrl, perHour = 20, reserved = [] } = options;
  // Never learnt from a request: under a mount path with a parameter, a client would choose it for everyone.
  core.links.subscribe = url ?? core.links.subscribe;
  reserveIds(core, reserved);
  const site = {
    libraryUrl,
    subscriptions: new Quota(perHour, 'subscriptions from your address'),
    passwordChanges: new Quota(PASSWORD_CHANGES_PER_HOUR, 'attempts to change your password'),
  };
  const links = (req: Request): Surroundings => ({ home: libraryUrl, subscribe: `${mountOf(req)}/` });
  const routes = {
    '/': { get: showOffers },
    '/new': { get: showForm, post: subscribe },
    '/account': { get: showAccount, post: changePassword },
  };
  return routerOf(core, site, routes, { links });
}

/**
 * The administrators' console: subscriptions, people, types, AP files, "view as", decisions and problems.
 *
 * @example
 * app.use('/admin', adminConsole(cbac, { admins: ['secretary1'] }));
 */
export function adminConsole(cbac: XmlCbac, options: ConsoleOptions): Router {
  const core = coreOf(cbac, 'adminConsole()');
  checkOptions('adminConsole()', options ?? {}, CONSOLE);
  reserveIds(core, options.admins);
  return consoleRouter(core, new Set(options.admins), options.libraryUrl);
}

/**
 * The library as pages to read, browse and search. Each shows only the reader's own view.
 *
 * @example
 * app.use('/read', readingRoom(cbac, { libraryUrl: '/library/' }));
 */
export function readingRoom(cbac: XmlCbac, options: ReadingRoomOptions = {}): Router {
  const core = coreOf(cbac, 'readingRoom()');
  checkOptions('readingRoom()', options, READING_ROOM);
  return readingRouter(core, { ...options });
}
