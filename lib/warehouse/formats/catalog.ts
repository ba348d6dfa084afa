import { quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { eachPaced } from '../../common/pace';
import { append } from '../../policy/ap-files';
import type { Catalog, DocumentProperty, Work } from '../../policy/catalog';
import { CatalogReader, type Naming } from './catalog-reader';
import { filingsOf } from './filings';
import { readProperty } from './properties';
import { checkName, type Reader } from './reader';
import type { References } from './references';
import { TopicReader } from './topics';
import { ATTRIBUTES } from './vocabulary';

const KINDS = ['namespace', 'dtd', 'import', 'property', 'topic', 'work'] as const;
const FILE_NAMING: Naming = { fits: (path) => path !== '', hint: 'Name a file.' };
// Modules have all sorts of names. A document must not be one: any other could then take it in, past its policies.
const MODULE_NAMING: Naming = {
  fits: (path) => path !== '' && !/\.xml(\.gz)?$/i.test(path),
  hint: 'Name a schema or a module of one, such as a .dtd, .ent, .mod, .xsd or .rng file.',
};

function readNamespace(reader: CatalogReader, element: Tree): void {
  reader.leaf(element, ATTRIBUTES['catalog/namespace']);
  const prefix = reader.required(element, 'prefix') && reader.parsed(element, 'prefix', checkName);
  const uri = reader.required(element, 'uri');
  if (prefix && uri) reader.add(reader.namespaces, 'prefix', prefix, uri, element);
}

function readDtds(reader: CatalogReader, elements: Tree[]): Pick<Catalog, 'publicDtds' | 'systemDtds'> {
  const [publicDtds, systemDtds] = [new Map<string, string>(), new Map<string, string>()];
  for (const element of elements) {
    reader.leaf(element, ATTRIBUTES['catalog/dtd']);
    const [publicId, systemId] = ['public', 'system'].map((name) => reader.optional(element, name));
    const file = reader.requiredPath(element, 'file', 'file', MODULE_NAMING);
    if (!publicId && !systemId)
      reader.fault(element, '<dtd> maps no identifier', 'Add public="…" or system="…".');
    if (file && publicId) reader.add(publicDtds, 'identifier', publicId.replace(/\s+/g, ' '), file, element);
    if (file && systemId) reader.add(systemDtds, 'identifier', systemId, file, element);
  }
  return { publicDtds, systemDtds };
}

function readImport(reader: CatalogReader, element: Tree): string[] {
  reader.leaf(element, ATTRIBUTES['catalog/import']);
  const path = reader.requiredPath(element, 'catalog', 'file', FILE_NAMING);
  return path ? [path] : [];
}

function readProperties(reader: CatalogReader, elements: Tree[], topics: Tree[]): Catalog['properties'] {
  const inTopics = topics.flatMap(({ children }) => children.filter(({ name }) => name === 'property'));
  const selected = new Set(inTopics.map(({ attributes }) => attributes.get('name')));
  const properties = new Map<string, DocumentProperty>();
  for (const element of elements) {
    const property = readProperty(reader, element, properties, ATTRIBUTES['catalog/property']);
    const select = reader.select(element);
    if (!property) continue;
    const selectable = select !== undefined || selected.has(property.name);
    properties.set(property.name, { ...property, ...select, optional: true, selectable });
  }
  return properties;
}

async function readWorks(
  reader: CatalogReader,
  elements: Tree[],
  pathsById: Catalog['pathsById'],
): Promise<Pick<Catalog, 'works' | 'worksByFragment'>> {
  const works = new Map<string, { document: string; fragments: string[] }>();
  const worksByFragment = new Map<string, Work[]>();
  const seen = new Set<string>();
  await eachPaced(elements, (element) => {
    reader.leaf(element, ATTRIBUTES['catalog/work']);
    const document =
      pathsById.get(reader.optional(element, 'document') ?? '') ??
      reader.requiredPath(element, 'document', 'file', FILE_NAMING);
    const fragment = reader.requiredPath(element, 'fragments', 'file or folder');
    if (!document || fragment === undefined || seen.has(`${document}\0${fragment}`)) return;
    if (fragment === document) {
      const hint = 'Name the file or folder that it includes.';
      return reader.fault(element, `${quote(document)} cannot be its own fragment`, hint, 'fragments');
    }
    seen.add(`${document}\0${fragment}`);
    const work = works.get(document) ?? { document, fragments: [] };
    works.set(document, work);
    work.fragments.push(fragment);
    append(worksByFragment, fragment, work);
  });
  return { works, worksByFragment };
}

export async function readCatalog(
  plain: Reader,
  root: Tree,
  references: References,
): Promise<Catalog | undefined> {
  if (!plain.root(root, 'catalog')) return undefined;
  const reader = new CatalogReader(plain, references);
  // Children come in any order, so each kind is read before those that use it.
  const children = reader.children(root, KINDS);
  const all = (kind: (typeof KINDS)[number]): Tree[] => children.filter(({ name }) => name === kind);
  for (const element of all('namespace')) readNamespace(reader, element);
  const { publicDtds, systemDtds } = readDtds(reader, all('dtd'));
  const imports = [...new Set(all('import').flatMap((element) => readImport(reader, element)))];
  const properties = readProperties(reader, all('property'), all('topic'));
  const filed = new TopicReader(reader, properties);
  await filed.read(all('topic'));
  const { topics, pathsById, stylesheets } = filed;
  const idsByPath = new Map<string, string>();
  await eachPaced(pathsById, ([id, path]) => idsByPath.set(path, id));
  return {
    ...{ publicDtds, systemDtds, imports, stylesheets, properties, topics, pathsById, idsByPath },
    ...(await readWorks(reader, all('work'), pathsById)),
    namespaces: reader.namespaces,
    ruleFiles: new Set([...publicDtds.values(), ...systemDtds.values(), ...imports, ...stylesheets]),
    folders: await filingsOf(filed.folders, filed.folders),
    documents: await filingsOf(filed.documents, filed.folders),
  };
}
