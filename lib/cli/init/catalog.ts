import { writeAttributes, XML_DECLARATION } from '../../common/markup';
import type { DocumentFolder, StoredFile } from '../../documents/folder';
import { append } from '../../policy/ap-files';
import { childrenOf } from '../../documents/walk';
import { noteWarning } from '../output';
import type { DtdSurvey } from './dtds';

/** A top folder, or `.` for the files that lie loose at the top. */
export interface StarterTopic {
  readonly name: string;
  readonly folder: string;
}

const TOP = '.';

export function fitsXml(text: string): boolean {
  return !/[\p{Cc}\ufffe\uffff]/u.test(text);
}

/** Values are read without their outer spaces, which a name on disk may have. */
export function pathValue(path: string): string {
  return path.trim() === path ? path : `./${path}/`;
}

function folderOf(path: string): string {
  const [first = '', second] = path.split('/');
  return second !== undefined && fitsXml(first) ? first : TOP;
}

export function starterTopics(documents: DocumentFolder, files: readonly StoredFile[]): StarterTopic[] {
  const top = documents.locate('');
  const folders = (top ? childrenOf(documents, top, noteWarning) : [])
    .filter(({ kind, path }) => kind === 'folder' && fitsXml(path))
    .map(({ path }) => path);
  if (folders.length === 0 || files.some(({ path }) => folderOf(path) === TOP)) folders.push(TOP);
  const taken = new Set(['', '*']);
  return [...new Set(folders)].map((folder) => {
    const wanted = folder === TOP ? 'other' : folder.trim();
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    return { name, folder };
  });
}

function topicLines({ name, folder }: StarterTopic, lost: readonly string[], anyFound: boolean): string[] {
  const schema = lost.length > 0 && !anyFound ? 'none' : undefined;
  const excepted = anyFound ? lost.filter(fitsXml) : [];
  return [
    ...(folder === TOP
      ? ['<!-- All that no other topic takes, folders that are added later included. -->']
      : []),
    ...(lost.length > 0
      ? ['<!-- schema="none": a DTD named here was not found, so it is neither loaded nor enforced. -->']
      : []),
    `<topic${writeAttributes({ name, schema })}>`,
    `  <folder${writeAttributes({ path: pathValue(folder) })}/>`,
    ...excepted.map((path) => `  <document${writeAttributes({ path: pathValue(path), schema: 'none' })}/>`),
    '</topic>',
  ];
}

export function starterCatalog(
  topics: readonly StarterTopic[],
  { mappings, found, lost }: DtdSurvey,
): string {
  const withDtds = new Set(found.map(folderOf));
  const lostIn = new Map<string, string[]>();
  for (const path of lost) append(lostIn, folderOf(path), path);
  const dtds = [...mappings].map(
    ([system, file]) => `<dtd${writeAttributes({ system, file: pathValue(file) })}/>`,
  );
  const blocks = [
    ...(dtds.length > 0
      ? [['<!-- DTDs are never fetched. These were matched to local files by name. -->', ...dtds]]
      : []),
    ...topics.map((topic) => topicLines(topic, lostIn.get(topic.folder) ?? [], withDtds.has(topic.folder))),
  ];
  return `${XML_DECLARATION}<!-- Gives each file a topic, which policies name. A file with no topic is denied to everyone. -->
<catalog version="1">
${blocks.map((lines) => lines.map((line) => `  ${line}\n`).join('')).join('\n')}</catalog>
`;
}
