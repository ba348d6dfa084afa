import type { Fault, Report } from '../common/errors';
import type { Tree } from '../common/markup';
import type { Claim } from '../policy/credentials';
import type { ParseTree } from './formats/tree';

// What a folder and an LDAP directory both offer. A store that cannot be reached throws a
// CbacError with the code ERR_CBAC_UNAVAILABLE: it never answers from older data, or with "none".

export interface SourceFile {
  /** Its path in the warehouse, such as `policies/courses.xml`. */
  readonly name: string;
  /** What a fault calls it: a full path, or a DN. */
  readonly origin: string;
  /** Still to be parsed, or parsed already. */
  readonly content: Buffer | Tree;
}

export interface SourceFiles {
  readonly files: readonly SourceFile[];
  /** Files that should be there and cannot be read. */
  readonly faults: readonly Fault[];
  /** Files that are there and should not be. */
  readonly warnings: readonly Fault[];
}

/** `credential-types.xml`, `catalog.xml` and all under `policies/`, as of one moment. */
export interface WarehouseSource extends SourceFiles {
  /** The same on every node for the same content. */
  readonly revision: string;
  /** The stamp of what was read, from a store that can change and change back unseen. */
  readonly stamp?: string;
}

export interface WarehouseStore {
  readonly pollMs: number;
  /** How long a warehouse stays in force while the store cannot be reached. */
  readonly ttlMs: number;
  /** Whether changes arrive whole, so that there is no burst to wait out. */
  readonly atomic: boolean;
  /** Cheap, and different whenever `read` could give something else. */
  stamp(): Promise<string>;
  read(): Promise<WarehouseSource>;
  /** The files under `tests/`. */
  readTests(): Promise<SourceFiles>;
  /** The people that the store holds itself, if any. */
  readonly users?: UserStore;
  /** Frequencies that all nodes add to. Without them, the AP files carry the counts. */
  readonly counts?: SharedCounts;
  close(): Promise<void>;
}

/** Frequencies by credential type and usage key; a key is any text, line ends included. */
export interface SharedCounts {
  read(type: string): Promise<ReadonlyMap<string, number>>;
  add(type: string, key: string, uses: number): Promise<void>;
}

export const STATUSES = ['active', 'pending', 'disabled'] as const;
export type Status = (typeof STATUSES)[number];

export interface UserRecord {
  /** In the store's spelling. */
  readonly id: string;
  /** A hash. */
  readonly password?: string;
  readonly status: Status;
  /** The last valid day. */
  readonly expires?: string;
  readonly claims: readonly Claim[];
  /** What a fault calls it; absent until it is stored. */
  readonly origin?: string;
}

/** Gives the record to store, or nothing to leave it as it is. It may be run again. */
export type Change = (id: string, stored: UserRecord | undefined) => UserRecord | undefined;

export interface UserStore {
  /** How long what `find` and `authenticate` say may be relied on. */
  readonly ttlMs: number;
  /**
   * Ids match in any case. A faulty record throws ERR_CBAC_CREDENTIALS. `known` is an earlier
   * answer, which may be given back if it still holds.
   */
  find(id: string, known?: UserRecord): Promise<UserRecord | undefined>;
  ids(): Promise<string[]>;
  /** Every record that is not faulty, from a store that can give them for much less than a `find` each. */
  all?(): Promise<UserRecord[]>;
  /** What was typed, less a domain that `find` would pass over. */
  bareId?(typed: string): string;
  /** Checks a password, where records hold no hash. With no record it must take as long, and give false. */
  authenticate?(record: UserRecord | undefined, password: string): Promise<boolean>;
  /**
   * Absent where the people are managed elsewhere. Every change is worked out before any is stored,
   * and none overwrites a record that it has not seen. A record keeps the spelling of its id.
   */
  edit?(ids: readonly string[], change: Change): Promise<void>;
  /** Whether there was such a record. It works on a faulty one too. */
  remove?(id: string): Promise<boolean>;
  close(): Promise<void>;
}

export interface StoreContext {
  readonly parse: ParseTree;
  readonly report: Report;
}

/** The key under which `ldapWarehouse()` and `ldapDirectory()` keep the function that opens their store. */
export const OPEN = Symbol.for('xml-cbac.open');

export interface Opener<Store> {
  readonly [OPEN]: (context: StoreContext) => Store;
}
