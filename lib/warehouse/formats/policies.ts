import { Mistake, quote } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { eachPaced } from '../../common/pace';
import { topicSearch, type Catalog } from '../../policy/catalog';
import { compileCondition, type Condition } from '../../policy/conditions/compile';
import { topicsOf } from '../../policy/coverage';
import { ANYONE, type CredentialType, type CredentialTypes } from '../../policy/credential-types';
import { compilePart, samplePart, type Part } from '../../policy/parts';
import { MODES, type Mode, type Policy } from '../../policy/policies';
import { WEIGHT } from '../limits';
import { SCHEMA_NAMING } from './catalog-reader';
import { canonicalPath, choose, lookUp, type Reader } from './reader';
import type { References } from './references';
import { ATTRIBUTES } from './vocabulary';

const OBJECTS = ['document', 'topic', 'instances'] as const;

function parseModes(text: string): Mode[] {
  const given = text.split(/\s+/).map((mode) => choose('mode', mode, MODES));
  return MODES.filter((mode) => given.includes(mode));
}

/** Reads all the policy files of one warehouse. Without types or a catalog, it checks what it can. */
export class PolicyReader {
  readonly policies: Policy[] = [];
  readonly #origins = new Map<string, Policy['origin']>();
  readonly #conditions = new Map<string, Condition>();
  /** By type: in how many AP files its policies stand. */
  readonly #heirs = new Map<string, number>();

  constructor(
    readonly types: CredentialTypes | undefined,
    readonly catalog: Catalog | undefined,
    readonly references: References,
  ) {
    for (const { lineage } of types?.values() ?? []) {
      for (const name of lineage) this.#heirs.set(name, (this.#heirs.get(name) ?? 0) + 1);
    }
  }

  async read(reader: Reader, root: Tree): Promise<void> {
    if (!reader.root(root, 'policies')) return;
    await eachPaced(reader.children(root, ['allow', 'deny']), (element) => this.#policy(reader, element));
  }

  #policy(reader: Reader, element: Tree): void {
    reader.leaf(element, ATTRIBUTES['policies/allow']);
    const origin = { file: reader.file, line: element.line };
    const id = this.#id(reader, element, origin);
    reader.required(element, 'mode');
    const modes = reader.parsed(element, 'mode', parseModes);
    const type = this.#type(reader, element);
    const object = this.#object(reader, element);
    const condition = type && reader.parsed(element, 'when', (text) => this.#condition(text, type));
    const part = type && reader.parsed(element, 'part', (text) => this.#part(text, type, reader, element));
    // Any fault refuses the whole load, so a policy that lacks a faulty piece is never used.
    if (!id || !modes || !type || !object) return;
    const effect = element.name === 'allow' ? 'allow' : 'deny';
    const [user, description] = [reader.optional(element, 'user'), reader.optional(element, 'description')];
    const { topic, document, instances } = object;
    const entries =
      (this.#heirs.get(type.name) ?? 1) * (this.catalog ? topicsOf(object, this.catalog).length : 0);
    const texts = 2 * (id.length + (description?.length ?? 0));
    this.references.budget.spend(
      WEIGHT.policy + texts,
      entries * (WEIGHT.entry + (document ? WEIGHT.path : 0)),
    );
    this.policies.push({
      id,
      effect,
      type,
      user,
      modes,
      topic,
      document,
      instances,
      condition,
      part,
      description,
      origin,
    });
  }

  #id(reader: Reader, element: Tree, origin: Policy['origin']): string | undefined {
    const id = reader.required(element, 'id');
    if (id === undefined) return undefined;
    const first = this.#origins.get(id);
    if (!first) this.#origins.set(id, origin);
    else
      reader.fault(
        element,
        `the id ${quote(id)} is used twice`,
        `It is also at ${first.file}:${first.line ?? 1}.`,
        'id',
      );
    return id;
  }

  #type(reader: Reader, element: Tree): CredentialType | undefined {
    const { types } = this;
    if (element.attributes.has('type'))
      return types && reader.parsed(element, 'type', (name) => lookUp('type', name, types));
    if (element.attributes.has('user')) return ANYONE;
    return reader.fault(
      element,
      'the policy has no subject',
      'Add type="…" or user="…"; type="anyone" is everybody.',
    );
  }

  #object(reader: Reader, element: Tree): Partial<Pick<Policy, (typeof OBJECTS)[number]>> | undefined {
    const { catalog } = this;
    if (OBJECTS.filter((name) => element.attributes.has(name)).length !== 1) {
      const hint = 'Give it one of document="…", topic="…" and instances="…"; topic="*" is every topic.';
      return reader.fault(element, 'the policy needs exactly one object', hint);
    }
    if (!catalog) return undefined;
    const topic = reader.parsed(element, 'topic', (name) =>
      name === '*' ? name : lookUp('topic', name, catalog.topics),
    );
    if (topic) return { topic };
    const instances = reader.parsed(element, 'instances', (text) => {
      const path = canonicalPath(text);
      if (!SCHEMA_NAMING.fits(path))
        throw new Mistake(`${quote(text)} is no schema`, 'Name a .dtd, .xsd or .rng file.');
      if (topicsOf({ instances: path }, catalog).length > 0) return path;
      this.references.warnings.push({
        file: reader.file,
        line: reader.lineOf(element, 'instances'),
        message: `no folder or document has the schema ${quote(text)}, so the policy does nothing`,
        hint: `Check its spelling, or add schema=${quote(path)} in catalog.xml.`,
      });
      return path;
    });
    if (instances) return { instances };
    return reader.parsed(element, 'document', (id) => {
      const place = { file: reader.file, line: reader.lineOf(element, 'document') };
      const path = catalog.pathsById.get(id) ?? canonicalPath(id);
      const catalogId = catalog.idsByPath.get(path);
      if (catalogId !== undefined && catalogId !== id)
        throw new Mistake(`${quote(id)} has an id in the catalog`, `Write document=${quote(catalogId)}.`);
      const filing = topicSearch(catalog, path);
      if (filing && catalogId === undefined) this.references.paths.push({ ...place, path, kind: 'file' });
      if (!filing) {
        const message = `${quote(id)} is no document id, nor a path in any topic, so the policy does nothing`;
        this.references.warnings.push({
          ...place,
          message,
          hint: 'Check its spelling, or add it to catalog.xml.',
        });
      }
      return { topic: filing?.topic, document: { id, path } };
    });
  }

  #condition(text: string, type: CredentialType): Condition | undefined {
    const { types, catalog } = this;
    if (!types || !catalog) return undefined;
    const key = `${type.name} ${text}`;
    const known = this.#conditions.get(key);
    if (known) return known;
    this.references.budget.spend(text.length * WEIGHT.character);
    const condition = compileCondition(text, { type, types, documentProperties: catalog.properties });
    this.#conditions.set(key, condition);
    return condition;
  }

  #part(text: string, type: CredentialType, reader: Reader, element: Tree): Part | undefined {
    if (!this.catalog) return undefined;
    this.references.budget.spend(text.length * WEIGHT.character);
    const part = compilePart(text, {
      namespaces: this.catalog.namespaces,
      type,
      deny: element.name !== 'allow',
    });
    const place = { file: reader.file, line: reader.lineOf(element, 'part') };
    for (const xpath of samplePart(part)) this.references.xpaths.push({ ...place, text, xpath, nodes: true });
    return part;
  }
}
