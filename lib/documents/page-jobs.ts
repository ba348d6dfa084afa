import type { OnDocument } from './jobs';

// The workers' jobs for the reading room. They are given a reader's view, and never the stored document.

/** By path, this reader's view of other files; nothing for one that they cannot have. */
export type Supplied = ReadonlyMap<string, Uint8Array | undefined>;

export interface Body {
  readonly bytes: Uint8Array;
  readonly etag: string;
}

/** A job that lacks files names them, and is run again with those. */
export interface Needy {
  readonly needs?: readonly string[];
  /** How long it ran before it knew that. */
  readonly ms?: number;
  /** Given once it needs nothing more. */
  readonly body?: Body;
}

export interface Article {
  readonly title: string;
  readonly body: Body;
}

export interface XsltInput {
  /** The documents folder. */
  readonly folder: string;
  readonly stylesheet: string;
  /** The folders and files in or above the stylesheet's folder that have a topic. */
  readonly filed: readonly string[];
  /** Of any one file. */
  readonly mostBytes: number;
  /** With none, the stylesheet is only compiled. */
  readonly document?: { readonly path: string; readonly bytes: Uint8Array; readonly partial: boolean };
  readonly supplied: Supplied;
}

export interface Transformed {
  readonly body: Body;
  readonly type: string;
}

export interface XsltOutput extends Needy {
  readonly type?: string;

  /** The paths that it was compiled from. */
  readonly imports: readonly string[];
  /** Why it failed. It may quote the document. */
  readonly fault?: string;
}

declare module './jobs' {
  interface Jobs {
    /** The built-in page. `name` stands in for a title. */
    page: (input: { bytes: Uint8Array; name: string }) => Article;
    /** `asked` are the files that it includes, or would. */
    assemble: (input: OnDocument & { supplied: Supplied }) => Needy & { asked?: readonly string[] };
    xslt: (input: XsltInput) => XsltOutput;
  }
}
