import type { Failure, Selection, Setting, Source, XmlFault } from './jobs';
import type { Rights, ViewRequest } from './views';

// What goes to the workers for writes under parts, and comes back.

/** The errors of RFC 5261, section 5.1, that can occur. */
export type PatchError =
  | 'invalid-attribute-value'
  | 'invalid-character-set'
  | 'invalid-diff-format'
  | 'invalid-entity-declaration'
  | 'invalid-namespace-prefix'
  | 'invalid-namespace-uri'
  | 'invalid-node-types'
  | 'invalid-patch-directive'
  | 'invalid-root-element-operation'
  | 'invalid-whitespace-directive'
  | 'invalid-xml-prolog-operation'
  | 'unlocated-node'
  | 'unsupported-id-function';

export interface PatchRefusal {
  readonly kind: 'malformed' | 'conflict' | 'denied' | 'too-large';
  readonly error: PatchError;
  /** Counted from 1; absent where no one operation is the cause. */
  readonly operation: number | undefined;
  readonly reason: string;
}

/** What one writer may do with one version of a document. */
export interface WriterRights {
  readonly read: ViewRequest;
  readonly write: Rights;
}

export interface PatchInput {
  readonly source: Source;
  readonly setting: Setting;
  readonly isFragment: boolean;
  /** As for `validate`. */
  readonly compile: boolean;
  readonly patch: Uint8Array;
  readonly mostOperations: number;
  /** Applies only so many of the operations. */
  readonly upTo?: number;
  readonly before: WriterRights;
  readonly after: WriterRights;
  /** Those of the content properties, on which `after` may rest. */
  readonly xpaths: readonly string[];
}

export interface Applied {
  /** As in a view, the bytes have a buffer of their own, which is handed over and not copied. */
  readonly body: { readonly bytes: Uint8Array };
  readonly operations: number;
  /** Whether the writer gets the whole of both versions. */
  readonly readsAll: boolean;
  /** The result of a work includes nothing that the stored version did not. */
  readonly keepsIncludes: boolean;
  /** Why the result could not be parsed or validated. Then nothing below is known. */
  readonly failure?: Failure;
  /** Absent for a fragment, which is still to be validated. */
  readonly faults?: readonly XmlFault[];
  readonly selection?: Selection;
  /** It holds only if `after` are the rights that the selection leads to. */
  readonly refusal?: PatchRefusal;
  /** Of the writer's view of the result, if that is partial. */
  readonly etag?: string;
  /** For each write rule, whether it selects something: in the stored version, and in the result. */
  readonly effective: readonly [before: readonly boolean[], after: readonly boolean[]];
}

/** `unreadable`: the writer's view is empty, so they may not even learn whether the patch is sound. */
export type Patched =
  Applied | { readonly refused: PatchRefusal; readonly effective: readonly boolean[] } | 'unreadable';

export interface Protection {
  /** For each rule, whether it takes effect. */
  readonly effective: readonly boolean[];
  /** Equal for documents with equal protected nodes in the same places. Absent where there is none. */
  readonly digest: string | undefined;
  /** The root element is among them. */
  readonly isTotal: boolean;
}

declare module './jobs' {
  interface Jobs {
    patch: (input: PatchInput) => Patched;
    protection: (input: { source: Source; setting: Setting; rights: Rights }) => Protection;
  }
}
