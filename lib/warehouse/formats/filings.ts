import { eachPaced } from '../../common/pace';
import { parentOf, type DocumentProperty, type Filing, type Schema, type Topic } from '../../policy/catalog';
import { parseHeld, valuesOf, type Held } from '../../policy/properties';

/** What a topic, folder or document hands down. The nearest wins. */
export interface Handed {
  readonly schema?: Schema;
  readonly accept?: readonly string[];
  /** A path, or `none`. */
  readonly stylesheet?: string;
}

/** A `<topic>` as written. */
export interface TopicEntry extends Handed {
  readonly topic: Topic;
  /** All document properties, each with the `select` that it has in this topic. */
  readonly properties: readonly DocumentProperty[];
}

/** A `<folder>` or `<document>` as written. */
export interface CatalogEntry extends Handed {
  readonly path: string;
  readonly within: TopicEntry;
  readonly values: ReadonlyMap<string, Held>;
}

/** The entry, then the folders above it, nearest first. */
function chainOf(entry: CatalogEntry, folders: ReadonlyMap<string, CatalogEntry>): CatalogEntry[] {
  const chain = [entry];
  for (let path = entry.path; path !== '';) {
    path = parentOf(path);
    const folder = folders.get(path);
    if (folder) chain.push(folder);
  }
  return chain;
}

function filingOf({ within }: CatalogEntry, chain: readonly CatalogEntry[]): Filing {
  // The entry's own topic is nearer than a folder of another topic.
  const givers: Handed[] = [...chain.filter((one) => one.within === within), within, ...chain];
  const nearest = <K extends keyof Handed>(key: K): Handed[K] => givers.find((one) => one[key])?.[key];
  const { topic, properties } = within;
  const held = properties.map((property) => {
    const given = chain.find(({ values }) => values.has(property.name))?.values.get(property.name);
    return given ?? (property.select === undefined ? parseHeld(property, []) : null);
  });
  const stylesheet = nearest('stylesheet');
  return {
    topic,
    schema: nearest('schema'),
    accept: nearest('accept'),
    stylesheet: stylesheet === 'none' ? undefined : stylesheet,
    values: valuesOf(held),
    selected: properties.filter(({ slot }) => held[slot] === null),
  };
}

/** Works out what each entry inherits, once, so that no request has to. */
export async function filingsOf(
  entries: ReadonlyMap<string, CatalogEntry>,
  folders: ReadonlyMap<string, CatalogEntry>,
): Promise<Map<string, Filing>> {
  const filings = new Map<string, Filing>();
  await eachPaced(entries, ([path, entry]) => filings.set(path, filingOf(entry, chainOf(entry, folders))));
  return filings;
}
