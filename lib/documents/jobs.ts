import type { Schema, Work } from '../policy/catalog';

// What goes to an XML worker and comes back.

/** A stored file, of this version only; or an upload. */
export type Source = { readonly file: string; readonly version: string } | { readonly bytes: Uint8Array };

/** What the catalog says about reading one document. */
export interface Setting {
  /** The documents folder. */
  readonly folder: string;
  readonly path: string;
  readonly schema: Schema | undefined;
  readonly namespaces: ReadonlyMap<string, string>;
  readonly publicDtds: ReadonlyMap<string, string>;
  readonly systemDtds: ReadonlyMap<string, string>;
  /** The paths of OASIS catalogs. */
  readonly imports: readonly string[];
  /** The same for all settings that resolve identifiers alike. */
  readonly key: string;
  readonly parseBytes: number;
  /** Says which files the document may include. Without it, nothing is included. */
  readonly work?: Work;
  /** A fragment, by its real path, as a write would leave it; with no bytes, deleted. */
  readonly replaced?: { readonly path: string; readonly bytes: Uint8Array | undefined };
}

export interface Rule {
  readonly allow: boolean;
  readonly xpaths: readonly string[];
}

export interface View {
  readonly outcome: 'granted' | 'partial' | 'denied';
  /** For each rule, whether it took effect. */
  readonly effective: readonly boolean[];
  /** Given when partial. */
  readonly body?: { readonly bytes: Uint8Array; readonly etag: string };
}

/** For each XPath, the texts that it selects; null where it failed. */
export type Selection = readonly (readonly string[] | null)[];

export interface XmlFault {
  readonly line?: number;
  readonly message: string;
}

export interface Validation {
  /** Empty for a valid document. */
  readonly faults: readonly XmlFault[];
  readonly selection: Selection;
}

/** How a document, DTD or schema names another file. */
export interface Identifier {
  readonly publicId?: string;
  readonly systemId: string;
}

export interface OnDocument {
  readonly source: Source;
  readonly setting: Setting;
}

export type ElementRow = [
  depth: number,
  name: string,
  attributes: [string, string][],
  text: string,
  line: number,
];

export interface Jobs {
  /** Lists of `ElementRow`, in document order, as JSON: receiving one large tree would hold up requests. */
  tree: (input: { text: string }) => string[];
  checkXPaths: (input: {
    xpaths: readonly { xpath: string; nodes: boolean }[];
    namespaces: Setting['namespaces'];
  }) => (string | undefined)[];
  view: (input: OnDocument & { whole: boolean; rules: readonly Rule[] }) => View;
  select: (input: OnDocument & { xpaths: readonly string[] }) => Selection;
  /** `compile` asks that an XSD or RELAX NG file be usable as a schema. */
  validate: (input: OnDocument & { xpaths: readonly string[]; compile: boolean }) => Validation;
  /** The path of the DTD that the DOCTYPE names, if that is at hand. */
  externalDtd: (input: OnDocument) => string | undefined;
  /** For each identifier, the path of the file that it means at the setting's path, if that is at hand. */
  resolve: (input: { setting: Setting; identifiers: readonly Identifier[] }) => (string | undefined)[];
  /** The imported OASIS catalogs and all that they name in turn, whether present or not. */
  oasisCatalogs: (input: { setting: Setting }) => string[];
  /** The fragments that a work includes; `wholly` leaves out those that XPointers only select from. */
  included: (input: OnDocument & { wholly: boolean }) => string[];
  /**
   * All that a document would include if any file were allowed. Faults are passed over.
   * `declared` adds the files of the external entities that its subset declares and does not use.
   */
  includes: (input: OnDocument & { declared?: boolean }) => string[];
  wellFormed: (input: OnDocument) => boolean;
  /** Whether these rules remove anything from a page that is not well-formed, read as HTML. */
  soup: (input: OnDocument & { rules: readonly Rule[] }) => boolean;
}

export type Input<Name extends keyof Jobs> = Parameters<Jobs[Name]>[0];
export type Output<Name extends keyof Jobs> = ReturnType<Jobs[Name]>;

export interface Failure {
  /** `schema`: the catalog's own schema is at fault. `transient`: trying again may do better. */
  readonly kind: 'malformed' | 'invalid' | 'missing' | 'xpath' | 'schema' | 'changed' | 'transient';
  readonly faults: readonly XmlFault[];
  readonly hint: string;
  /** The name of the limit that was passed, if that is the cause. */
  readonly limit?: string;
  /** The identifier of the DTD or schema that was not found. */
  readonly missing?: string;
}

/** A DTD, schema, OASIS catalog or fragment that was asked for. */
export interface Dependency {
  readonly path: string;
  /** Where that leads, if it is a link. */
  readonly real?: string;
  /** Absent if it was not there. */
  readonly version: string | undefined;
  readonly settled: boolean;
  /** Whether the catalog needs it, whatever the document says. */
  readonly ofSchema: boolean;
  readonly fragment?: boolean;
}

export type Answer<T> = { readonly dependencies: readonly Dependency[] } & (
  | { readonly value: T; readonly failure?: undefined }
  | { readonly failure: Failure; readonly value?: undefined }
);

export type Message = 'ready' | { readonly answer: Answer<unknown>; readonly grown: boolean };

export function describeFailure({ faults }: Failure): string {
  return faults[0]?.message ?? 'unknown cause';
}

export function tooLarge(what: string, parseBytes: number): Failure {
  const faults = [{ message: `${what} larger than parseBytes (${parseBytes} bytes)` }];
  const hint = 'Split the document, or raise limits.parseBytes.';
  return { kind: 'invalid', faults, hint, limit: 'parseBytes' };
}
