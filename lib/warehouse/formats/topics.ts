import { Mistake, quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { eachPaced } from '../../common/pace';
import type { DocumentProperty, Schema, Topic } from '../../policy/catalog';
import { parseHeld, type Held } from '../../policy/properties';
import { WEIGHT } from '../limits';
import { SCHEMA_NAMING, type CatalogReader, type Naming, type Selector } from './catalog-reader';
import type { CatalogEntry, Handed, TopicEntry } from './filings';
import { lookUp } from './reader';
import { ATTRIBUTES } from './vocabulary';

const MOST_ANCESTORS = 64;
const STYLESHEET_NAMING: Naming = {
  fits: (path) => path !== '' && !/\.css$/i.test(path),
  hint: 'Name an XSLT 1.0 file, or write "none".',
};

function parseAccept(text: string): string[] {
  if (text === 'none') return [];
  const endings = text.toLowerCase().split(/\s+/);
  const wrong = endings.find((ending) => !/^(\.[\p{L}\p{N}_+-]+)+$/u.test(ending));
  if (wrong === undefined) return [...new Set(endings)];
  const hint = 'List endings with spaces between, as in accept=".png .pdf", or write "none".';
  throw new Mistake(`${quote(wrong)} is not the ending of a file's name`, hint);
}

/** Reads the catalog's topics, with their folders and documents. */
export class TopicReader {
  readonly topics = new Map<string, Topic>();
  readonly folders = new Map<string, CatalogEntry>();
  readonly documents = new Map<string, CatalogEntry>();
  readonly pathsById = new Map<string, string>();
  readonly stylesheets = new Set<string>();
  readonly #declared = new Map<string, Tree>();
  readonly #defined = new Map<Tree, TopicEntry>();
  readonly #begun = new Set<Tree>();

  constructor(
    readonly reader: CatalogReader,
    readonly properties: ReadonlyMap<string, DocumentProperty>,
  ) {}

  async read(elements: readonly Tree[]): Promise<void> {
    const { reader } = this;
    await eachPaced(elements, (element) => {
      reader.shape(element, ATTRIBUTES['catalog/topic']);
      const name = reader.required(element, 'name');
      if (name === '*')
        reader.fault(element, 'a topic cannot be named "*"', 'In a policy, "*" means every topic.');
      if (name) reader.add(this.#declared, 'topic', name, element, element);
    });
    for (const element of elements) {
      const within = this.#define(element);
      await eachPaced(reader.children(element, ['folder', 'document', 'property']), (child) => {
        if (child.name !== 'property') this.#entry(child, within);
      });
    }
  }

  #parent(element: Tree): TopicEntry | undefined {
    return this.reader.parsed(element, 'extends', (name) => {
      const declaration = lookUp('topic', name, this.#declared);
      if (this.#begun.has(declaration))
        throw new Mistake(`the topic ${quote(name)} extends itself`, 'Break the circle of "extends".');
      const parent = this.#begun.size > MOST_ANCESTORS ? undefined : this.#define(declaration);
      if (parent && parent.topic.lineage.size <= MOST_ANCESTORS) return parent;
      throw new Mistake(`a topic may have at most ${MOST_ANCESTORS} above it`, 'Flatten the hierarchy.');
    });
  }

  #define(element: Tree): TopicEntry {
    const known = this.#defined.get(element);
    if (known) return known;
    this.#begun.add(element);
    const above = this.#parent(element);
    this.#begun.delete(element);
    const [name, parent] = [this.reader.optional(element, 'name') ?? '', above?.topic];
    const lineage = new Set([name, ...(parent?.lineage ?? [])]);
    const topic = { name, index: this.topics.size, parent, lineage };
    if (this.#declared.get(name) === element) this.topics.set(name, topic);
    const properties = this.#selects(element, above?.properties ?? [...this.properties.values()]);
    const entry = { topic, properties, ...this.#handed(element) };
    this.#defined.set(element, entry);
    return entry;
  }

  #selects(topic: Tree, inherited: readonly DocumentProperty[]): readonly DocumentProperty[] {
    const { reader } = this;
    const selects = new Map<string, Selector | undefined>();
    for (const element of topic.children) {
      if (element.name !== 'property') continue;
      reader.leaf(element, ATTRIBUTES['topic/property']);
      reader.required(element, 'select');
      const select = reader.select(element);
      const name = reader.required(element, 'name');
      if (!name) continue;
      reader.add(selects, 'property', name, select, element);
      if (this.properties.has(name)) continue;
      const hint = 'Declare it in <catalog>, with its kind: a topic only gives it another select.';
      reader.fault(element, `unknown document property ${quote(name)}`, hint, 'name');
    }
    if (selects.size === 0) return inherited;
    return inherited.map((one) => ({ ...one, ...selects.get(one.name) }));
  }

  #fileOrNone(element: Tree, attribute: string, naming: Naming): string | undefined {
    const given = this.reader.optional(element, attribute);
    return given === 'none' ? given : this.reader.path(element, attribute, 'file', naming);
  }

  #schema(element: Tree): Schema | undefined {
    const root = this.reader.optional(element, 'root');
    if (root !== undefined && this.reader.optional(element, 'schema') === undefined) {
      const hint = 'Add schema="…", or schema="none".';
      this.reader.fault(element, `root=${quote(root)} has no schema beside it`, hint);
    }
    const file = this.#fileOrNone(element, 'schema', SCHEMA_NAMING);
    return file === undefined ? undefined : { file, root };
  }

  #handed(element: Tree): Handed {
    const stylesheet = this.#fileOrNone(element, 'stylesheet', STYLESHEET_NAMING);
    if (stylesheet && stylesheet !== 'none') this.stylesheets.add(stylesheet);
    const accept = this.reader.parsed(element, 'accept', parseAccept);
    return { schema: this.#schema(element), accept, stylesheet };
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

  #entry(element: Tree, within: TopicEntry): void {
    const { reader } = this;
    const isFolder = element.name === 'folder';
    reader.shape(element, ATTRIBUTES[isFolder ? 'topic/folder' : 'topic/document']);
    const path = reader.requiredPath(element, 'path', isFolder ? 'folder' : 'file');
    const [handed, values] = [this.#handed(element), this.#values(element)];
    if (path === undefined) return;
    reader.references.budget.spend(WEIGHT.filing + this.properties.size * WEIGHT.property);
    const entry = { path, within, values, ...handed };
    reader.add(isFolder ? this.folders : this.documents, element.name, path, entry, element);
    const id = reader.optional(element, 'id');
    if (id !== undefined && !isFolder) reader.add(this.pathsById, 'document id', id, path, element);
  }
}
