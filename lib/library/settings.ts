import { existsSync, realpathSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { quote } from '../common/errors';
import { isWithin } from '../common/files';
import {
  checkOptions,
  either,
  is,
  isObject,
  milliseconds,
  oneOf,
  optionError,
  required,
  wholeNumber,
  type Rule,
} from '../common/option-checks';
import { STRATEGIES, type Strategy } from '../policy/reorder';
import type { Authority, Limits, XmlCbacOptions } from '../types';
import { OPEN, type Opener, type UserStore, type WarehouseStore } from '../warehouse/store';

/** The options, checked, with defaults filled in and paths made absolute. */
export interface Settings {
  readonly documents: string;
  readonly state: string;
  readonly warehouse: string | Opener<WarehouseStore>;
  /** Absent where the people are those in the LDAP warehouse. */
  readonly users: string | Opener<UserStore> | undefined;
  readonly identify: XmlCbacOptions['identify'];
  readonly authorities: readonly Authority[];
  /** Absent when Basic login is off. */
  readonly realm: string | undefined;
  readonly loginUrl: string | undefined;
  readonly listings: boolean;
  readonly timeZone: string;
  /** Absent when reordering is off. */
  readonly timing: { readonly intervalMs: number; readonly idleMs: number } | undefined;
  readonly strategy: Strategy;
  readonly workers: number;
  readonly limits: Required<Limits>;
}

const MiB = 1024 * 1024;
/** Each may hold a parsed document, so memory bounds their number before the cores of a large machine do. */
const MOST_WORKERS = 8;
const LIMITS: Omit<Required<Limits>, 'inFlightBytes'> = {
  uploadBytes: 32 * MiB,
  parseBytes: 128 * MiB,
  parseMs: 20_000,
  patchOperations: 1000,
  cacheBytes: 128 * MiB,
  loginFailures: 10,
  addressFailures: 100,
};

function store(kind: string, maker: string): Rule {
  return {
    expected: `what ${maker}() gives`,
    test: (value) => isObject(value) && value.kind === kind && OPEN in value,
  };
}

function isTimeZone(timeZone: unknown): boolean {
  try {
    return typeof timeZone === 'string' && Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** Keys fetched over plain HTTP could be replaced on the way. */
function isKeySource(keys: unknown): boolean {
  if (isObject(keys) && 'keys' in keys) return Array.isArray(keys.keys) && keys.keys.every(isObject);
  if (!URL.canParse(String(keys))) return false;
  const { protocol, hostname } = new URL(String(keys));
  return (
    protocol === 'https:' || (protocol === 'http:' && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname))
  );
}

const OPTIONS: Record<keyof XmlCbacOptions, Rule> = {
  root: is.text,
  documents: is.text,
  warehouse: either(is.text, store('warehouse', 'ldapWarehouse')),
  state: is.text,
  users: either(is.text, store('directory', 'ldapDirectory')),
  identify: is.function,
  authorities: is.list,
  basic: either(is.boolean, is.object),
  loginUrl: is.text,
  listings: is.boolean,
  timeZone: { expected: 'a time zone such as "Europe/Athens"', test: isTimeZone },
  reorder: either(is.boolean, is.object),
  workers: wholeNumber(1),
  limits: is.object,
};

const AUTHORITY: Record<keyof Authority, Rule> = {
  name: required({
    expected: 'a name without ":" or spaces',
    test: (name) => typeof name === 'string' && /^[^\s:]+$/.test(name),
  }),
  issuer: required(is.text),
  audience: required(either(is.text, is.texts)),
  keys: required({ expected: 'a JWKS, or its https URL (http only on loopback)', test: isKeySource }),
  types: required(is.texts),
  credentials: is.function,
};

const LIMIT_RULES: Record<keyof Limits, Rule> = {
  uploadBytes: wholeNumber(1),
  inFlightBytes: wholeNumber(1),
  parseBytes: wholeNumber(1),
  parseMs: milliseconds(1),
  patchOperations: wholeNumber(1),
  cacheBytes: wholeNumber(0),
  loginFailures: wholeNumber(1),
  addressFailures: wholeNumber(1),
};

function checkAll(options: XmlCbacOptions): void {
  checkOptions('xmlCbac()', options, OPTIONS);
  const { basic, reorder, limits = {}, authorities = [] } = options;
  if (isObject(basic)) checkOptions('basic', basic, { realm: is.text });
  if (isObject(reorder)) {
    checkOptions('reorder', reorder, {
      intervalMs: milliseconds(1),
      idleMs: milliseconds(0),
      strategy: oneOf(...STRATEGIES),
    });
  }
  checkOptions('limits', limits, LIMIT_RULES);
  authorities.forEach((authority, at) => {
    checkOptions(`authorities[${at}]`, authority, AUTHORITY);
    if (authorities.findIndex(({ name }) => name === authority.name) < at) {
      throw optionError(
        `two authorities are named ${quote(authority.name)}, so their subjects would share ids.`,
      );
    }
  });
}

/** With links resolved as far as it exists. */
function realPlace(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? path : join(realPlace(dirname(path)), basename(path));
}

function checkUnserved(documents: string, folders: Record<string, unknown>): void {
  for (const [name, folder] of Object.entries(folders)) {
    if (
      typeof folder === 'string' &&
      (isWithin(documents, folder) || isWithin(realPlace(documents), realPlace(folder)))
    ) {
      throw optionError(
        `the ${name} folder ${folder} lies inside "documents", where it would be served. Move one of them.`,
      );
    }
  }
}

export function settingsOf(options: XmlCbacOptions): Settings {
  checkAll(options);
  const { root = './xml-repo', basic = true, reorder = true } = options;
  const folder = (given: string | undefined, name: string): string => resolve(given ?? join(root, name));
  const place = <Store>(given: unknown, name: string): string | Opener<Store> =>
    isObject(given) ? (given as unknown as Opener<Store>) : folder(given as string | undefined, name);

  const [documents, state] = [folder(options.documents, 'documents'), folder(options.state, 'state')];
  const warehouse = place<WarehouseStore>(options.warehouse, 'warehouse');
  const users =
    options.users === undefined && isObject(warehouse)
      ? undefined
      : place<UserStore>(options.users, 'credentials');
  checkUnserved(documents, { warehouse, credentials: users, state });

  const {
    intervalMs = 60_000,
    idleMs = 1000,
    strategy = 'frequency',
  } = typeof reorder === 'object' ? reorder : {};
  const givenLimits = Object.entries(options.limits ?? {}).filter(
    ([, value]) => (value as unknown) !== undefined,
  );
  const limits = { ...LIMITS, ...Object.fromEntries(givenLimits) };
  return {
    ...{ documents, state, warehouse, users, strategy },
    identify: options.identify,
    authorities: options.authorities ?? [],
    realm: basic === false ? undefined : ((basic === true ? undefined : basic.realm) ?? 'xml-cbac'),
    loginUrl: options.loginUrl,
    listings: options.listings ?? true,
    timeZone: options.timeZone ?? 'UTC',
    timing: reorder === false ? undefined : { intervalMs, idleMs },
    workers: options.workers ?? Math.min(Math.max(2, availableParallelism()), MOST_WORKERS),
    limits: { inFlightBytes: 4 * Math.max(limits.uploadBytes, LIMITS.uploadBytes), ...limits },
  };
}
