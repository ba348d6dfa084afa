import { Mistake } from '../common/errors';
import { firstDay, lastDay, readSpan } from './dates';
import {
  parseHeld,
  parseValue,
  valuesOf,
  type Held,
  type Property,
  type Scalar,
  type Values,
} from './properties';

export interface DocumentProperty extends Property {
  /** The rewritten XPath that takes its value from a document's content. */
  readonly select?: string;
  /** The same as it was written. */
  readonly selectText?: string;
  /** Whether it has a `select` in any topic. */
  readonly selectable: boolean;
}

export interface Schema {
  /** A path under `documents`, or `none`. */
  readonly file: string;
  readonly root?: string;
}

export interface Topic {
  readonly name: string;
  /** Its section's place in every AP file. */
  readonly index: number;
  /** The topic that it extends. */
  readonly parent?: Topic;
  /** Its own name and its ancestors', nearest first. A policy on any of them covers it. */
  readonly lineage: ReadonlySet<string>;
}

/** A document with the files that it is made of. */
export interface Work {
  readonly document: string;
  /** Files and folders; the top folder is empty. */
  readonly fragments: readonly string[];
}

/** What the catalog says of a file, with all that it inherits from the folders above. */
export interface Filing {
  readonly topic: Topic;
  readonly schema?: Schema;
  /** The endings, in lower case and with their dots, of the files other than XML that may be stored here. */
  readonly accept?: readonly string[];
  /** The path of the XSLT that makes its page. */
  readonly stylesheet?: string;
  /** Those in `selected` are unknown here, until the content is read. */
  readonly values: Values;
  readonly selected: readonly DocumentProperty[];
}

export interface Catalog {
  readonly namespaces: ReadonlyMap<string, string>;
  readonly publicDtds: ReadonlyMap<string, string>;
  readonly systemDtds: ReadonlyMap<string, string>;
  /** The paths of OASIS catalogs, in order. */
  readonly imports: readonly string[];
  readonly stylesheets: ReadonlySet<string>;
  /** What `dtd`, `import` and `stylesheet` name. */
  readonly ruleFiles: ReadonlySet<string>;
  /** By the document's path. */
  readonly works: ReadonlyMap<string, Work>;
  readonly worksByFragment: ReadonlyMap<string, readonly Work[]>;
  readonly properties: ReadonlyMap<string, DocumentProperty>;
  /** Parents before children. */
  readonly topics: ReadonlyMap<string, Topic>;
  /** By path; the top folder's is empty. */
  readonly folders: ReadonlyMap<string, Filing>;
  readonly documents: ReadonlyMap<string, Filing>;
  readonly pathsById: ReadonlyMap<string, string>;
  readonly idsByPath: ReadonlyMap<string, string>;
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Whether a path is `place` itself, or lies below it. */
export function isUnder(place: string, path: string): boolean {
  return place === '' || (path.startsWith(place) && (path[place.length] ?? '/') === '/');
}

/** The paper's topic search: a file's own entry, else the deepest folder above it. */
export function topicSearch(catalog: Catalog, path: string): Filing | undefined {
  let filing = catalog.documents.get(path);
  for (let folder = path; !filing && folder !== '';) {
    folder = parentOf(folder);
    filing = catalog.folders.get(folder);
  }
  return filing;
}

/** A month or a year fits its declaration only if all of it does. */
function parseSelected(property: Property, text: string): Scalar {
  const span = property.kind === 'date' ? readSpan(text) : undefined;
  if (span === undefined || (span.length < 10 && property.values)) return parseValue(property, text);
  for (const day of [firstDay(span), lastDay(span)]) parseValue(property, day);
  return span;
}

/** What a property holds, given the texts that its `select` found. Throws a `Mistake` if they do not fit. */
export function parseContent(property: Property, texts: readonly string[]): Held {
  return parseHeld(property, texts, parseSelected);
}

/**
 * A file's values once its content is read. `found` has the texts of each of `filing.selected`, or
 * null where they could not be had. A text that does not fit its declaration leaves the value unknown.
 */
export function withContent(filing: Filing, found: readonly (readonly string[] | null)[]): Values {
  const exact: Held[] = [...filing.values.exact];
  filing.selected.forEach((property, at) => {
    const texts = found[at];
    try {
      if (texts) exact[property.slot] = parseContent(property, texts);
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
    }
  });
  return valuesOf(exact);
}
