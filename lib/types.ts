import type { Request, RequestHandler } from 'express';
import type { CbacError } from './common/errors';

export type Mode = 'read' | 'write';
export type Outcome = 'granted' | 'partial' | 'denied';

type PropertyValue = string | number | boolean | Date | null | undefined;

/** A credential as a host, a token or a directory states it. It is checked against its type. */
export interface Credential {
  type: string;
  properties?: Record<string, PropertyValue | readonly PropertyValue[]>;
}

/** A user id, an id with its credentials, or nothing. */
export type Identity = string | { id: string; credentials?: readonly Credential[] } | null | undefined;

/** An issuer of signed credentials. Its subjects get the id `<name>:<sub>`. */
export interface Authority {
  name: string;
  issuer: string;
  audience: string | readonly string[];
  /** A JWKS, or its URL. */
  keys: { keys: readonly object[] } | string | URL;
  /** The only credential types that it may vouch for. */
  types: readonly string[];
  /** Maps the issuer's own claims. Without it, the claim `credentials` is read. */
  credentials?: (claims: Record<string, unknown>) => readonly Credential[] | Promise<readonly Credential[]>;
}

export interface Limits {
  uploadBytes: number;
  parseBytes: number;
  parseMs: number;
  cacheBytes: number;
  loginFailures: number;
  addressFailures: number;
}

/** What `ldapWarehouse()` and `ldapDirectory()` give. It is only for passing to `xmlCbac()`. */
export interface Store<Kind extends 'warehouse' | 'directory'> {
  readonly kind: Kind;
}

export interface XmlCbacOptions {
  /** The parent of `documents`, `warehouse`, `credentials` and `state`. Default: `./xml-repo`. */
  root?: string;
  documents?: string;
  warehouse?: string | Store<'warehouse'>;
  state?: string;
  users?: string | Store<'directory'>;
  /** The host's own login. If it throws, nothing is served. */
  identify?: (req: Request) => Identity | Promise<Identity>;
  authorities?: readonly Authority[];
  basic?: boolean | { realm?: string };
  /** Where a browser is sent instead of getting 401, with `?returnTo=`. */
  loginUrl?: string;
  listings?: boolean;
  /** The zone of `request.date` and of `expires`. Default: `UTC`. */
  timeZone?: string;
  reorder?: boolean | { intervalMs?: number; idleMs?: number; strategy?: 'frequency' | 'decay' | 'recency' };
  limits?: Partial<Limits>;
}

export interface Question {
  /** Absent: anonymous. */
  user?: string;
  mode?: Mode;
  /** A file's path under `documents`, not URL-encoded. */
  path: string;
  /** Absent: unknown. */
  ip?: string;
  /** A day such as `2027-01-31`, or a moment. Default: now. */
  date?: string | Date;
}

/** `null` stands for a value that is absent or unknown. */
export type ShownValue = string | number | boolean | (string | number | boolean)[] | null;

/** How one policy of the section fared with one credential. */
export interface PolicyResult {
  id: string;
  effect: 'allow' | 'deny';
  /** The type of the credential that it was tried on. */
  credential: string;
  scope: 'specific' | 'general';
  mode: Mode;
  part?: string;
  description?: string;
  result: boolean | 'unknown';
  /** Each test of its condition, with what each name in it stood for. */
  tests: { test: string; result: boolean | 'unknown'; values: Record<string, ShownValue> }[];
}

export interface Explanation {
  outcome: Outcome;
  /** The ids that decided. */
  policies: string[];
  topic: string | null;
  /** Why, in a sentence. */
  reason: string;
  user: string | null;
  mode: Mode;
  /** The path that was judged: a link's target, in NFC. */
  path: string;
  credentials: { type: string; properties: Record<string, ShownValue> }[];
  considered: PolicyResult[];
  revision: string;
}

export interface DecisionEvent {
  /** ISO 8601. */
  time: string;
  user: string | null;
  ip: string | null;
  mode: Mode;
  path: string;
  topic: string | null;
  outcome: Outcome;
  policies: string[];
  revision: string;
}

export interface Events {
  decision: DecisionEvent;
  reload: { revision: string };
  reorder: { strategy: 'frequency' | 'decay' | 'recency' };
  problem: CbacError;
}

/** An Express middleware that answers every request under its mount. */
export interface XmlCbac extends RequestHandler {
  /** Resolves once the warehouse is loaded; rejects with its faults. */
  readonly ready: Promise<void>;
  /**
   * What a request would get, and why. It counts nothing.
   *
   * @example
   * const { outcome, reason } = await cbac.explain({ user: 'student1', path: 'courses/a.xml' });
   */
  explain(question: Question): Promise<Explanation>;
  /** Reads the warehouse now. Rejects with its faults, leaving the last good one in force. */
  reload(): Promise<void>;
  /** Sorts and saves the AP files now. */
  reorder(): Promise<void>;
  /** Saves the counts and releases everything. Later requests get 503. */
  close(): Promise<void>;
  on<Name extends keyof Events>(event: Name, listener: (payload: Events[Name]) => void): this;
}
