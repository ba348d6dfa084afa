import { isIP } from 'node:net';
import { createSecureContext, type ConnectionOptions } from 'node:tls';
import { FilterParser, SASL_MECHANISMS, type Filter } from 'ldapts';
import { messageOf } from '../common/errors';
import {
  checkOptions,
  either,
  is,
  isObject,
  milliseconds,
  optionError,
  required,
  type Rule,
} from '../common/option-checks';
import type { Address } from './connection';
import type { LdapDirectoryOptions, ServerOptions } from './types';

/** The options that both stores share, checked and with defaults filled in. */
export interface Access {
  readonly addresses: readonly Address[];
  readonly account: { readonly dn: string; readonly password: string } | undefined;
  readonly base: string;
  readonly ttlMs: number;
  readonly maxLagMs: number | undefined;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

function isUrl(url: unknown): boolean {
  return typeof url === 'string' && /^ldaps?:\/\/[^/?#@\s]+\/?$/i.test(url) && URL.canParse(url);
}

/** ldapts would take `\c3\a9` for two letters, and pass a filter that lacks its last parenthesis. */
export function parseFilter(text: string): Filter {
  if (text.split('(').length !== text.split(')').length) throw new SyntaxError('Unbalanced parentheses.');
  const decode = (bytes: string): string => decodeURIComponent(bytes.replaceAll('\\', '%'));
  return FilterParser.parseString(text.replace(/(\\[89a-f][\da-f])+/gi, decode));
}

function isFilter(filter: unknown): boolean {
  try {
    return typeof filter === 'string' && Boolean(parseFilter(filter));
  } catch {
    return false;
  }
}

const matching = (expected: string, pattern: RegExp): Rule => ({
  expected,
  test: (value) => typeof value === 'string' && pattern.test(value),
});

export const SERVER_RULES: Record<keyof ServerOptions, Rule> = {
  url: required({
    expected: 'a URL such as "ldaps://ldap.example.edu:636", with no path or login, or a list of them',
    test: (url) => [url].flat().length > 0 && [url].flat().every(isUrl),
  }),
  bindDN: {
    expected: 'the name of an account',
    // ldapts takes these names for a SASL login.
    test: (name) => is.text.test(name) && !SASL_MECHANISMS.some((mechanism) => mechanism === name),
  },
  password: is.text,
  base: required(matching('a DN such as "ou=library,dc=example,dc=edu"', /^[\w.-]+ *=./)),
  tls: either(is.boolean, is.object),
  ttlMs: milliseconds(100),
  maxLagMs: milliseconds(100),
};

export const DIRECTORY_RULES: Record<keyof LdapDirectoryOptions, Rule> = {
  ...SERVER_RULES,
  idAttribute: matching('the name of an attribute, such as "uid"', /^[a-z][a-z\d-]*$/i),
  domains: {
    expected: 'a list of names such as ["CAMPUS", "campus.example"], with no space, "\\" or "@"',
    test: (names) => is.texts.test(names) && (names as string[]).every((name) => !/[\s\\@]/.test(name)),
  },
  filter: { expected: 'an LDAP filter such as "(objectClass=eduPerson)"', test: isFilter },
  credentials: is.function,
};

const PEM: Rule = {
  expected: 'the content of a PEM file (not its path), or a list of them',
  test: (value) =>
    [value].flat().every((one) => typeof one === 'object' || /-----BEGIN /.test(one as string)),
};

const TLS_RULES: Partial<Record<keyof ConnectionOptions, Rule>> = {
  ...{ ca: PEM, cert: PEM, key: PEM, crl: PEM, pfx: either(is.object, is.list), passphrase: is.text },
  ...{ servername: is.text, minVersion: is.text, maxVersion: is.text, ciphers: is.text },
  rejectUnauthorized: {
    expected: 'true: certificates are always verified. Give the certificate of a private authority as "ca"',
    test: (value) => value === true,
  },
};

/** One context for all connections, so that a bad key is found at once and is not parsed for every login. */
function secureOptions(where: string, tls: ServerOptions['tls']): ConnectionOptions {
  if (!isObject(tls)) return {};
  checkOptions(`tls in ${where}`, tls, TLS_RULES);
  const { servername }: ConnectionOptions = tls;
  try {
    return { secureContext: createSecureContext(tls), ...(servername && { servername }) };
  } catch (error) {
    throw optionError(`the option "tls" of ${where} cannot be used: ${messageOf(error)}`);
  }
}

export function accessOf(where: string, options: ServerOptions, rules: Record<string, Rule>): Access {
  checkOptions(where, options, rules);
  const { bindDN: dn, password, base, tls, ttlMs = 10_000, maxLagMs } = options;
  if ((dn === undefined) !== (password === undefined)) {
    throw optionError(`${where} takes "bindDN" and "password" together, or neither.`);
  }
  if (maxLagMs !== undefined && dn === undefined) {
    throw optionError(
      `"maxLagMs" of ${where} needs "bindDN": a server shows only an account whether it is a replica.`,
    );
  }
  const secure = secureOptions(where, tls);
  const addresses = [options.url].flat().map((url): Address => {
    const { protocol, hostname } = new URL(url);
    const host = hostname.replace(/^\[|\]$/g, '');
    const startTls = protocol === 'ldap:' && Boolean(tls ?? !LOOPBACK.test(host));
    const servername = isIP(host) ? undefined : host;
    return { url, startTls, tls: { host, servername, ...secure, rejectUnauthorized: true } };
  });
  return { addresses, account: dn && password ? { dn, password } : undefined, base, ttlMs, maxLagMs };
}
