import type { Schema } from '../policy/catalog';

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

interface OnDocument {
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
  /** A path under `documents`, or the identifier as written. */
  externalDtd: (input: OnDocument) => string | undefined;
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
}

/** A DTD or schema file that the parser asked for. */
export interface Dependency {
  readonly path: string;
  /** Absent if it was not there. */
  readonly version: string | undefined;
  readonly settled: boolean;
  /** Whether the catalog's schema needs it, whatever the document says. */
  readonly ofSchema: boolean;
}

export type Answer<T> = { readonly dependencies: readonly Dependency[] } & (
  | { readonly value: T; readonly failure?: undefined }
  | { readonly failure: Failure; readonly value?: undefined }
);

export type Message = 'ready' | { readonly answer: Answer<unknown>; readonly grown: boolean };

export function describeFailure({ faults }: Failure): string {
  return faults[0]?.message ?? 'unknown cause';
}
