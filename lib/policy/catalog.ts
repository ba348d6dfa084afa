import { Mistake } from '../common/errors';
import { parseHeld, valuesOf, type Held, type Property, type Values } from './properties';

export interface DocumentProperty extends Property {
  /** The rewritten XPath that takes its value from a document's content. */
  readonly select?: string;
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
}

/** What the catalog says of a file, with all that it inherits from the folders above. */
export interface Filing {
  readonly topic: Topic;
  readonly schema?: Schema;
  /** Those in `selected` are unknown here, until the content is read. */
  readonly values: Values;
  readonly selected: readonly DocumentProperty[];
}

export interface Catalog {
  readonly namespaces: ReadonlyMap<string, string>;
  readonly publicDtds: ReadonlyMap<string, string>;
  readonly systemDtds: ReadonlyMap<string, string>;
  readonly properties: ReadonlyMap<string, DocumentProperty>;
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

/** The paper's topic search: a file's own entry, else the deepest folder above it. */
export function topicSearch(catalog: Catalog, path: string): Filing | undefined {
  let filing = catalog.documents.get(path);
  for (let folder = path; !filing && folder !== '';) {
    folder = parentOf(folder);
    filing = catalog.folders.get(folder);
  }
  return filing;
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
      if (texts) exact[property.slot] = parseHeld(property, texts);
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
    }
  });
  return valuesOf(exact);
}
