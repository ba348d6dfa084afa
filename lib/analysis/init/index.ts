import { eachFew } from '../../common/few';
import type { Meter } from '../../common/progress';
import { isPageName, isSchemaFile } from '../../documents/kinds';
import { childrenOf, filesUnder } from '../../documents/walk';
import type { Core } from '../../library/core';
import { isXml } from '../survey/files';
import { readHead } from '../survey/heads';
import { fitsXml } from '../survey/paths';
import { findInclusions, proposeWorks } from '../survey/works';
import { starterCatalog, starterTopics, type StarterTopic } from './catalog';
import { Draft, type Document, type Surveyed } from './draft';
import { importCatalogs, mapDtds, mapModulesOfDoctypes } from './dtds';
import { proposeSchemas, proposeStylesheets, type Shelves } from './proposals';

interface Options {
  readonly progress: Meter;
  /** Hears of what the catalog could not settle. */
  readonly warn: (message: string) => void;
}

export interface Proposal {
  /** The text of `catalog.xml`. */
  readonly catalog: string;
  /** A topic's name and a document's path, for examples. */
  readonly topic: string;
  readonly sample: string | undefined;
}

async function survey(core: Core, { progress, warn }: Options): Promise<Surveyed[]> {
  const targets = filesUnder(core.documents, warn);
  const files: Surveyed[] = [];
  const { step, done } = progress('Reading documents', targets.length);
  await eachFew(targets, async (target, at) => {
    const xml = await isXml(core, target);
    files[at] = { target, xml, head: xml ? await readHead(target) : undefined };
    step();
  }).finally(done);
  return files;
}

function topFolderOf(path: string): string {
  const [first = '', second] = path.split('/');
  return second !== undefined && fitsXml(first) ? first : '';
}

function topicsFor({ documents }: Core, files: readonly Surveyed[]): StarterTopic[] {
  const top = documents.locate('');
  const folders = (top ? childrenOf(documents, top, () => undefined) : [])
    .filter(({ kind, path }) => kind === 'folder' && fitsXml(path))
    .map(({ path }) => path);
  if (folders.length === 0 || files.some(({ target }) => topFolderOf(target.path) === '')) folders.push('');
  return starterTopics([...new Set(folders)]);
}

function shelve(topics: readonly StarterTopic[], documents: readonly Document[]): Shelves {
  const byFolder = new Map(topics.map(({ folder }) => [folder, [] as Document[]]));
  for (const one of documents) byFolder.get(topFolderOf(one.target.path))?.push(one);
  return new Map(topics.map((topic) => [topic, byFolder.get(topic.folder) ?? []]));
}

/** A catalog for the documents as they are, with each guess tried. It writes nothing, and needs no warehouse. */
export async function proposeCatalog(core: Core, options: Options): Promise<Proposal> {
  const all = await survey(core, options);
  const topics = topicsFor(core, all);
  const files = all.filter(({ target }) => fitsXml(target.path));
  const documents = files.filter(
    (one): one is Document => one.xml && !isSchemaFile(one.target.path) && !isPageName(one.target.path),
  );
  const draft = new Draft(core, files, options.progress, (top) => starterCatalog({ ...top, works: [] }, []));
  await draft.load();

  await importCatalogs(draft, documents);
  await mapDtds(draft, documents);
  await mapModulesOfDoctypes(draft, documents);

  const inclusions = await findInclusions(core, draft.catalog, files, options.progress);
  draft.works = proposeWorks(inclusions, files).map((work) => ({
    ...work,
    fragments: work.fragments.filter(fitsXml),
  }));
  await draft.load();

  const shelves = shelve(topics, documents);
  for (const propose of [proposeSchemas, proposeStylesheets])
    (await propose(draft, shelves)).forEach(options.warn);
  return {
    catalog: starterCatalog(draft, topics),
    topic: topics[0]?.name ?? '*',
    sample: documents[0]?.target.path,
  };
}
