// What goes to an index's thread and comes back.
import type { Query, Term } from './query';
import type { Snippet } from './snippet';

/** What a document or a view says. */
export interface Text {
  /** A line for each block. */
  readonly text: string;
  /** Begins with the digest of `text`, and covers the title too. */
  readonly sum: string;
  /** As `forIndex` gives them. `joined` has the blocks that hold a `JOINT` again, read without it. */
  readonly words: { title: string; body: string; joined: string; length: number };
}

export interface TextRef {
  readonly id: number;
  readonly sum: string;
}

/** Scores by the id of the text; 0 where it does not match. */
export type Hits = Float64Array;

export interface Opening {
  /** Where indexes are kept; absent for one that lives in memory. */
  readonly folder: string | undefined;
  readonly name: string;
  /** Whether an index that another process left may be taken over. */
  readonly inherit: boolean;
  /** Tells this process from an earlier one that had its id. */
  readonly startedAt: number;
}

export interface Operations {
  /** The next rows in order of key; none at the end. */
  read: (after: string) => [key: string, value: string][];
  /** A row with no value is removed. */
  write: (rows: [key: string, value: string | undefined][]) => void;
  /** Gives the texts' ids. */
  add: (texts: Text[]) => number[];
  /** Drops the other texts. */
  keep: (ids: Set<number>) => void;
  /** `readable` has a 1 at the id of each text that may be found. */
  find: (input: { query: Query; readable: Uint8Array }) => Hits;
  snippets: (input: { texts: TextRef[]; terms: readonly Term[] }) => (Snippet | undefined)[];
  /** Shows other processes that the index is in use. */
  touch: (_: undefined) => void;
  close: (_: undefined) => void;
}

export interface Call {
  readonly name: keyof Operations;
  readonly input: unknown;
}

/** One for each call, in order. `spoilt` ends the index; `unwritable` says why the disk cannot hold one. */
export interface Reply {
  readonly output?: unknown;
  readonly spoilt?: true;
  readonly unwritable?: string;
}
