import { eachPaced } from '../../common/pace';
import { parentOf, type DocumentProperty, type Filing, type Schema, type Topic } from '../../policy/catalog';
import { parseHeld, valuesOf, type Held } from '../../policy/properties';

/** A `<folder>` or `<document>` as written. */
export interface CatalogEntry {
  readonly path: string;
  readonly topic: Topic;
  readonly topicSchema?: Schema;
  readonly schema?: Schema;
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

function filingOf(
  entry: CatalogEntry,
  chain: readonly CatalogEntry[],
  properties: readonly DocumentProperty[],
): Filing {
  // The entry's own topic is nearer than a folder of another topic.
  const schema =
    chain.find((one) => one.schema && one.topic === entry.topic)?.schema ??
    entry.topicSchema ??
    chain.find((one) => one.schema)?.schema;
  const held = properties.map((property) => {
    const given = chain.find(({ values }) => values.has(property.name))?.values.get(property.name);
    return given ?? (property.select === undefined ? parseHeld(property, []) : null);
  });
  const selected = properties.filter(({ slot }) => held[slot] === null);
  return { topic: entry.topic, schema, values: valuesOf(held), selected };
}

/** Works out what each entry inherits, once, so that no request has to. */
export async function filingsOf(
  entries: ReadonlyMap<string, CatalogEntry>,
  folders: ReadonlyMap<string, CatalogEntry>,
  properties: readonly DocumentProperty[],
): Promise<Map<string, Filing>> {
  const filings = new Map<string, Filing>();
  await eachPaced(entries, ([path, entry]) =>
    filings.set(path, filingOf(entry, chainOf(entry, folders), properties)),
  );
  return filings;
}
