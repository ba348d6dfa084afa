import { Mistake, quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { eachPaced } from '../../common/pace';
import type { Catalog, DocumentProperty, Schema, Topic } from '../../policy/catalog';
import { compileSelect } from '../../policy/parts';
import { parseHeld, type Held } from '../../policy/properties';
import { filingsOf, type CatalogEntry } from './filings';
import { readProperty } from './properties';
import { canonicalPath, checkName, lookUp, type Reader } from './reader';
import type { References } from './references';

class CatalogReader {
  readonly namespaces = new Map<string, string>();
  readonly publicDtds = new Map<string, string>();
  readonly systemDtds = new Map<string, string>();
  readonly properties = new Map<string, DocumentProperty>();
  readonly topics = new Map<string, Topic>();
  readonly folders = new Map<string, CatalogEntry>();
  readonly documents = new Map<string, CatalogEntry>();
  readonly pathsById = new Map<string, string>();

  constructor(
    readonly reader: Reader,
    readonly references: References,
  ) {}

  #add<T>(known: Map<string, T>, what: string, name: string, value: T, element: Tree): void {
    if (!known.has(name)) known.set(name, value);
    else
      this.reader.fault(element, `the ${what} ${quote(name || '.')} is listed twice`, 'Keep one of the two.');
  }

  #path(element: Tree, attribute: string, kind: 'file' | 'folder', endings?: RegExp): string | undefined {
    return this.reader.parsed(element, attribute, (text) => {
      const path = canonicalPath(text);
      if (endings && !endings.test(path)) {
        const hint =
          attribute === 'schema'
            ? 'Name a .dtd, .xsd or .rng file, or write "none".'
            : 'Name a .dtd, .ent or .mod file.';
        throw new Mistake(`${quote(text)} cannot be a ${attribute} here`, hint);
      }
      this.references.paths.push({
        path,
        kind,
        file: this.reader.file,
        line: this.reader.lineOf(element, attribute),
      });
      return path;
    });
  }

  #schema(element: Tree): Schema | undefined {
    const [given, root] = ['schema', 'root'].map((name) => this.reader.optional(element, name));
    if (given === undefined && root !== undefined) {
      this.reader.fault(
        element,
        `root=${quote(root)} has no schema beside it`,
        'Add schema="…", or schema="none".',
      );
    }
    const file = given === 'none' ? given : this.#path(element, 'schema', 'file', /\.(dtd|xsd|rng)$/i);
    return file === undefined ? undefined : { file, root };
  }

  #values(element: Tree): Map<string, Held> {
    const values = new Map<string, Held>();
    const { texts, elements } = this.reader.values(element);
    for (const [name, given] of texts) {
      const held = this.reader.attempt(elements.get(name) ?? element, undefined, () =>
        parseHeld(lookUp('document property', name, this.properties), given),
      );
      if (given.some((text) => text !== '')) values.set(name, held);
    }
    return values;
  }

  namespace(element: Tree): void {
    this.reader.leaf(element, ['prefix', 'uri']);
    const prefix =
      this.reader.required(element, 'prefix') && this.reader.parsed(element, 'prefix', checkName);
    const uri = this.reader.required(element, 'uri');
    if (prefix && uri) this.#add(this.namespaces, 'prefix', prefix, uri, element);
  }

  dtd(element: Tree): void {
    this.reader.leaf(element, ['public', 'system', 'file']);
    const [publicId, systemId] = ['public', 'system'].map((name) => this.reader.optional(element, name));
    const file =
      this.reader.required(element, 'file') && this.#path(element, 'file', 'file', /\.(dtd|ent|mod)$/i);
    if (!publicId && !systemId)
      this.reader.fault(element, '<dtd> maps no identifier', 'Add public="…" or system="…".');
    if (file && publicId)
      this.#add(this.publicDtds, 'identifier', publicId.replace(/\s+/g, ' '), file, element);
    if (file && systemId) this.#add(this.systemDtds, 'identifier', systemId, file, element);
  }

  property(element: Tree): void {
    const property = readProperty(this.reader, element, this.properties, ['select']);
    const select = this.reader.parsed(element, 'select', (text) => {
      const xpath = compileSelect(text, this.namespaces);
      const line = this.reader.lineOf(element, 'select');
      this.references.xpaths.push({ text, xpath, nodes: false, file: this.reader.file, line });
      return xpath;
    });
    if (property) this.properties.set(property.name, { ...property, optional: true, select });
  }

  #entry(element: Tree, topic: Topic, topicSchema: Schema | undefined): void {
    const isFolder = element.name === 'folder';
    this.reader.shape(element, isFolder ? ['path', 'schema', 'root'] : ['id', 'path', 'schema', 'root']);
    this.reader.required(element, 'path');
    const path = this.#path(element, 'path', isFolder ? 'folder' : 'file');
    const [schema, values] = [this.#schema(element), this.#values(element)];
    if (path === undefined) return;
    const entry = { path, topic, topicSchema, schema, values };
    this.#add(isFolder ? this.folders : this.documents, element.name, path, entry, element);
    const id = this.reader.optional(element, 'id');
    if (id !== undefined && !isFolder) this.#add(this.pathsById, 'document id', id, path, element);
  }

  async topic(element: Tree): Promise<void> {
    this.reader.shape(element, ['name', 'schema', 'root']);
    const name = this.reader.required(element, 'name');
    if (name === '*')
      this.reader.fault(element, 'a topic cannot be named "*"', 'In a policy, "*" means every topic.');
    const topic = { name: name ?? '', index: this.topics.size };
    if (name) this.#add(this.topics, 'topic', name, topic, element);
    const schema = this.#schema(element);
    await eachPaced(this.reader.children(element, ['folder', 'document']), (child) =>
      this.#entry(child, topic, schema),
    );
  }
}

export async function readCatalog(
  reader: Reader,
  root: Tree,
  references: References,
): Promise<Catalog | undefined> {
  if (!reader.root(root, 'catalog')) return undefined;
  const read = new CatalogReader(reader, references);
  // Children come in any order, so each kind is read before those that use it.
  const kinds = ['namespace', 'dtd', 'property', 'topic'] as const;
  const children = reader.children(root, kinds);
  for (const kind of kinds) {
    for (const element of children) if (element.name === kind) await read[kind](element);
  }
  const { namespaces, publicDtds, systemDtds, properties, topics, pathsById } = read;
  const declared = [...properties.values()];
  const idsByPath = new Map<string, string>();
  await eachPaced(pathsById, ([id, path]) => idsByPath.set(path, id));
  return {
    ...{ namespaces, publicDtds, systemDtds, properties, topics, pathsById, idsByPath },
    folders: await filingsOf(read.folders, read.folders, declared),
    documents: await filingsOf(read.documents, read.folders, declared),
  };
}
