import { writeAttributes, XML_DECLARATION } from '../../common/markup';
import { pathValue } from '../survey/paths';
import { workLines } from '../survey/works';
import type { Draft } from './draft';

/** A `<folder>` or `<document>`. */
export interface StarterEntry {
  readonly kind: 'folder' | 'document';
  schema?: string;
  /** Comments that stand above it. */
  readonly remarks: Set<string>;
}

/** A top folder or, with an empty path, the files that lie loose at the top. */
export class StarterTopic {
  /** By path. The topic's own folder is the first. */
  readonly entries = new Map<string, StarterEntry>();

  constructor(
    readonly name: string,
    readonly folder: string,
  ) {
    const { remarks } = this.entry('folder', folder);
    if (folder === '') remarks.add('All that no other topic takes, folders that are added later included.');
  }

  entry(kind: StarterEntry['kind'], path: string): StarterEntry {
    const entry = this.entries.get(path) ?? { kind, remarks: new Set<string>() };
    this.entries.set(path, entry);
    return entry;
  }
}

export function starterTopics(folders: readonly string[]): StarterTopic[] {
  const taken = new Set(['', '*']);
  return folders.map((folder) => {
    const wanted = folder === '' ? 'other' : folder.trim();
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    return new StarterTopic(name, folder);
  });
}

/** A comment cannot hold two hyphens in a row. In an attribute that is copied out of it, this reads the same. */
function comment(text: string): string {
  return `<!-- ${text.replace(/(?<=-)-/g, '&#45;').replace(/[\p{Cc}\ufffe\uffff]/gu, ' ')} -->`;
}

function topicLines({ name, folder, entries }: StarterTopic): string[] {
  const valueOf = (schema: string | undefined): string | undefined => schema && pathValue(schema);
  const lines = (path: string, { kind, schema, remarks }: StarterEntry): string[] => [
    ...(path === folder ? [] : [...remarks].map(comment)),
    `<${kind}${writeAttributes({ path: pathValue(path), schema: path === folder ? undefined : valueOf(schema) })}/>`,
  ];
  // On the top folder, an attribute would reach every other topic too.
  const own = entries.get(folder) as StarterEntry;
  return [
    ...[...own.remarks].map(comment),
    `<topic${writeAttributes({ name, schema: valueOf(own.schema) })}>`,
    ...[...entries].flatMap(([path, entry]) => lines(path, entry).map((line) => `  ${line}`)),
    '</topic>',
  ];
}

export function starterCatalog(
  { imports, mappings, works }: Pick<Draft, 'imports' | 'mappings' | 'works'>,
  topics: readonly StarterTopic[],
): string {
  const block = (remark: string, lines: readonly string[]): string[][] =>
    lines.length > 0 ? [[comment(remark), ...lines]] : [];
  const blocks = [
    ...block(
      'OASIS catalogs, which say where DTDs and schemas lie.',
      imports.map((path) => `<import${writeAttributes({ catalog: pathValue(path) })}/>`),
    ),
    ...block(
      'DTDs and schemas are never fetched. These were matched to local files by name.',
      mappings.map(
        ({ publicId, systemId, file }) =>
          `<dtd${writeAttributes({ public: publicId, system: systemId, file: pathValue(file) })}/>`,
      ),
    ),
    ...block(
      'Each of these documents is guarded as one with the files that it includes.',
      works.flatMap(workLines),
    ),
    ...topics.map(topicLines),
  ];
  return `${XML_DECLARATION}<!-- Gives each file a topic, which policies name. A file with no topic is denied to everyone. -->
<catalog version="1">
${blocks.map((lines) => lines.map((line) => `  ${line}\n`).join('')).join('\n')}</catalog>
`;
}
