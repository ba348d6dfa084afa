import { append } from './ap-files';
import type { Catalog, Filing, Topic } from './catalog';
import type { Policy } from './policies';

interface Reach {
  /** By name: the topic itself, and all that extend it. */
  readonly below: ReadonlyMap<string, readonly Topic[]>;
  /** By path: the topics in which some folder or document has that schema. */
  readonly bySchema: ReadonlyMap<string, readonly Topic[]>;
  readonly all: readonly Topic[];
}

const reaches = new WeakMap<Catalog, Reach>();

function reachOf(catalog: Catalog): Reach {
  const known = reaches.get(catalog);
  if (known) return known;
  const all = [...catalog.topics.values()];
  const below = new Map<string, Topic[]>();
  for (const topic of all) for (const name of topic.lineage) append(below, name, topic);
  const schemas = new Map<string, Set<Topic>>();
  for (const filings of [catalog.folders, catalog.documents]) {
    for (const { schema, topic } of filings.values()) {
      if (schema) schemas.set(schema.file, (schemas.get(schema.file) ?? new Set<Topic>()).add(topic));
    }
  }
  const bySchema = new Map([...schemas].map(([file, topics]) => [file, [...topics]]));
  const reach = { below, bySchema, all };
  reaches.set(catalog, reach);
  return reach;
}

/** The topics in whose sections a policy stands. */
export function topicsOf(
  { topic, document, instances }: Partial<Pick<Policy, 'topic' | 'document' | 'instances'>>,
  catalog: Catalog,
): readonly Topic[] {
  if (instances !== undefined) return reachOf(catalog).bySchema.get(instances) ?? [];
  if (topic === '*') return reachOf(catalog).all;
  if (!topic) return [];
  return document ? [topic] : (reachOf(catalog).below.get(topic.name) ?? []);
}

/** Names a policy's object. */
export function objectOf({ topic, document, instances }: Policy): string {
  if (document) return `document ${document.path}`;
  if (instances !== undefined) return `instances ${instances}`;
  return typeof topic === 'object' ? `topic ${topic.name}` : '*';
}

/** The objects that take in a whole topic, narrowest first. */
export function objectsOver({ lineage }: Topic): string[] {
  return [...[...lineage].map((name) => `topic ${name}`), '*'];
}

/** The objects that take in the file that is filed so, narrowest first. */
export function objectsAt(path: string, { schema, topic }: Filing): string[] {
  return [`document ${path}`, ...(schema ? [`instances ${schema.file}`] : []), ...objectsOver(topic)];
}

/** Whether a policy's object takes in the file that is filed so. */
export function covers({ topic, document, instances }: Policy, path: string, filing: Filing): boolean {
  if (document) return document.path === path;
  if (instances !== undefined) return filing.schema?.file === instances;
  return topic === '*' || (topic !== undefined && filing.topic.lineage.has(topic.name));
}
