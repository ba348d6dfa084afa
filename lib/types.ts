import type { Request, RequestHandler } from 'express';
import type { CbacError } from './common/errors';
import type { People } from './people/types';
import type { SearchOptions, SearchPage, SearchStatus } from './library/search/types';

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
  /** All the uploads under way. Default: 128 MiB, or four times `uploadBytes` if that is more. */
  inFlightBytes?: number;
  parseBytes: number;
  parseMs: number;
  /** In one patch. Default: 1,000. */
  patchOperations?: number;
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
  /** Threads that parse documents. Default: one for each core, from 2 to 8. */
  workers?: number;
  limits?: Partial<Limits>;
}

export interface Question {
  /** Absent: anonymous. */
  user?: string;
  /** As for `identify`: they stand in for those on record. */
  credentials?: readonly Credential[];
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
  /** Given where the policy is on a topic that the document's extends. */
  topic?: string;
  /** Given where the policy is on the instances of this schema. */
  instances?: string;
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

/** Someone whom the host vouches for. With no `user`, an anonymous reader. */
export interface Vouched {
  user?: string | null;
  /** As for `identify`: they stand in for those on record. */
  credentials?: readonly Credential[];
  /** Absent: unknown. */
  ip?: string;
}

export interface ReadResult {
  /** The caller's to keep or change. */
  bytes: Buffer;
  /** As in `Content-Type`. */
  type: string;
  etag: string;
  /** Whether it is a view. */
  partial: boolean;
}

/** A folder's `path` ends in a slash. A file's `size` is that of what `read` would give. */
export type ListEntry = { name: string; path: string } & (
  | { kind: 'folder'; size?: undefined; modified?: undefined; partial?: undefined }
  | { kind: 'file'; size: number; modified: string; partial: boolean }
);

/** As the headers of these names: `*`, or ETags with their quotes. */
export interface Conditions {
  ifMatch?: string;
  ifNoneMatch?: string;
}

/**
 * The library as one person has it. Paths are under `documents`, and not URL-encoded. Each call is judged
 * when it is made, and a refusal is a `CbacError` with the `status` and `headers` that a request would get.
 */
export interface Access {
  /**
   * Whether it is granted whole. It counts and emits nothing.
   *
   * @example
   * if (await me.can('write', 'courses/a.xml')) showEditButton();
   */
  can(mode: Mode, path: string): Promise<boolean>;
  /**
   * What a GET would give. `expand` is as `?expand`.
   *
   * @example
   * const { bytes, type } = await me.read('courses/a.xml');
   */
  read(path: string, options?: { expand?: boolean }): Promise<ReadResult>;
  /**
   * A folder's listing, to its end.
   *
   * @example
   * for await (const { path } of me.list('courses/')) console.log(path);
   */
  list(folder?: string): AsyncIterableIterator<ListEntry>;
  /**
   * A page of the documents in which this reader can find the words.
   *
   * @example
   * const { results, next } = await me.search('"red fox" -wolf', { folder: 'theses' });
   */
  search(query: string, options?: SearchOptions): Promise<SearchPage>;
  /**
   * As PUT. Text is stored as UTF-8.
   *
   * @example
   * const { etag } = await me.write('notes/a.xml', '<note/>', { ifNoneMatch: '*' });
   */
  write(
    path: string,
    content: Uint8Array | string,
    conditions?: Conditions,
  ): Promise<{ created: boolean; etag: string }>;
  /**
   * As PATCH, with an XML Patch. The ETags are those that `read` gives.
   *
   * @example
   * await me.patch('notes/a.xml', '<diff><remove sel="note/draft"/></diff>', { ifMatch: etag });
   */
  patch(
    path: string,
    patch: Uint8Array | string,
    conditions?: Pick<Conditions, 'ifMatch'>,
  ): Promise<{ etag: string }>;
  /**
   * As DELETE.
   *
   * @example
   * await me.remove('notes/a.xml', { ifMatch: etag });
   */
  remove(path: string, conditions?: Pick<Conditions, 'ifMatch'>): Promise<void>;
}

/** Counts are of this process, since it began. */
export interface Status {
  /** Whether a warehouse is in force, so that requests are answered. */
  ok: boolean;
  revision: string | null;
  warehouse: {
    /** Since it came into force. */
    ageMs: number | null;
    /** Since its store was last seen to hold nothing newer. */
    confirmedMs: number | null;
    /** Whether the store holds an edit that cannot be loaded. */
    faulty: boolean;
    unreachable: boolean;
  };
  decisions: Record<Outcome, number>;
  cache: { bytes: number; limit: number; entries: number; hits: number; misses: number };
  /** How far the text index is; null until a reading room is mounted or `search` is called. */
  search: SearchStatus | null;
  /** How many are waiting: for a worker, for a password check, and for room within `inFlightBytes`. */
  queues: { documents: number; logins: number; uploads: number };
}

/** An Express middleware that answers every request under its mount. */
export interface XmlCbac extends RequestHandler {
  /** Resolves once a warehouse is loaded; rejects with its faults. Read it again after mending them. */
  readonly ready: Promise<void>;
  /**
   * Adds, changes and removes the people who log in.
   *
   * @example
   * await cbac.people.add({ id: 'reader1', password, credentials: [{ type: 'reader' }] });
   */
  readonly people: People;
  /**
   * The library as this person has it. A request is logged in as the guard would.
   *
   * @example
   * app.get('/syllabus', async (req, res) => res.send((await cbac.as(req).read('courses/a.xml')).bytes));
   */
  as(who: Request | Vouched): Access;
  /**
   * Middleware that goes on only if the file is granted whole, and otherwise answers as the guard does.
   *
   * @example
   * app.get('/pdf/:id', cbac.protect('read', (req) => `theses/${req.params.id}.xml`), sendPdf);
   */
  protect(
    mode: Mode,
    path: string | ((req: Request<Record<string, string>>) => string | Promise<string>),
  ): RequestHandler;
  /**
   * Figures for a health check or a graph.
   *
   * @example
   * app.get('/healthz', (req, res) => res.sendStatus(cbac.status().ok ? 200 : 503));
   */
  status(): Status;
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
