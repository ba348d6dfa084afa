import type { XmlDocument } from 'libxml2-wasm';
import { escapeAttribute } from '../../common/markup.js';
import { stringAt, wordAt } from './heap.mjs';
import type { Inputs } from './inputs.mjs';
import { addressOf, firstChildOf, listFrom, localNameOf, parentOf, typeOf, type Node } from './nodes.mjs';
import { parseBytes, type Parsed, type Parsing } from './parser.mjs';
import { urlOfPath } from './urls.mjs';

const DECLARATION = { element: 15, attribute: 16, entity: 17 };
const ENTITY = { internal: 1, parsed: 2, unparsed: 3 };
// Offsets in xmlDoc, xmlDtd, xmlEntity and xmlAttribute.
const [INTERNAL_SUBSET, EXTERNAL_SUBSET] = [44, 48];
const NOTATIONS = 36;
const [ENTITY_CONTENT, ENTITY_TYPE, ENTITY_URI] = [40, 48, 64];
const [ATTRIBUTE_TYPE, ATTRIBUTE_DEFAULT, ATTRIBUTE_PREFIX, ATTRIBUTE_ELEMENT] = [40, 48, 56, 60];
const ATTRIBUTE_TYPES: Readonly<Record<number, string>> = { 1: 'CDATA', 2: 'ID' };

/** A stub document that holds a DTD with all its modules; XmlDtd.fromBuffer would not load them. */
export function loadDtd(path: string, inputs: Inputs, how?: Pick<Parsing, 'options' | 'tolerates'>): Parsed {
  const stub = Buffer.from(`<!DOCTYPE cbac-stub [${inputs.load(urlOfPath(path))}]><cbac-stub/>`);
  return parseBytes(stub, { path: '.stub', options: 0, ...how, inputs, subject: path });
}

const textAt = (field: number): string => stringAt(wordAt(field));

function subsetsOf(document: XmlDocument, offsets = [INTERNAL_SUBSET, EXTERNAL_SUBSET]): Node[] {
  const top = parentOf(addressOf(document.root));
  return offsets.map((offset) => wordAt(top + offset)).filter(Boolean);
}

function declarationsOf(subsets: readonly Node[], type: number): Node[] {
  return subsets.flatMap((subset) => listFrom(firstChildOf(subset))).filter((node) => typeOf(node) === type);
}

function ownEntities(document: XmlDocument, type: number): Node[] {
  const entities = declarationsOf(subsetsOf(document, [INTERNAL_SUBSET]), DECLARATION.entity);
  return entities.filter((entity) => wordAt(entity + ENTITY_TYPE) === type);
}

/** Whether the internal subset, with all that it pulls in, declares an external parsed general entity. */
export function declaresExternalEntity(document: XmlDocument): boolean {
  return ownEntities(document, ENTITY.parsed).length > 0;
}

/** The URLs of those entities. */
export function externalEntitiesOf(document: XmlDocument): string[] {
  return ownEntities(document, ENTITY.parsed).map((entity) => textAt(entity + ENTITY_URI));
}

export function unparsedEntitiesOf(document: XmlDocument): string[] {
  return ownEntities(document, ENTITY.unparsed).map(localNameOf);
}

export function declaresOnlyEntities(document: XmlDocument): boolean {
  const subsets = subsetsOf(document);
  return (
    subsets.every((subset) => !wordAt(subset + NOTATIONS)) &&
    [DECLARATION.element, DECLARATION.attribute].every((type) => declarationsOf(subsets, type).length === 0)
  );
}

/** A declaration, written again so that no parameter entity has a say. */
export interface Declared {
  /** Of the entity, or of the attribute's element. */
  readonly name: string;
  readonly text: string;
}

/** A document's parsed general entities. */
export function entitiesOf(document: XmlDocument): (Declared & { value: string })[] {
  return declarationsOf(subsetsOf(document), DECLARATION.entity).flatMap((entity) => {
    const [name, type] = [localNameOf(entity), wordAt(entity + ENTITY_TYPE)];
    if (type === ENTITY.parsed)
      return { name, value: '', text: `<!ENTITY ${name} SYSTEM "${textAt(entity + ENTITY_URI)}">` };
    if (type !== ENTITY.internal) return [];
    const value = textAt(entity + ENTITY_CONTENT);
    const literal = value.replace(/[&%"\r]/g, (one) => `&#${one.charCodeAt(0)};`);
    return { name, value, text: `<!ENTITY ${name} "${literal}">` };
  });
}

/** Its attributes, with just what bears on parsing: a default, and how values are normalised. A plain one has neither. */
export function attributesOf(document: XmlDocument): (Declared & { prefix: string; isPlain: boolean })[] {
  return declarationsOf(subsetsOf(document), DECLARATION.attribute).map((attribute) => {
    const [name, prefix] = [textAt(attribute + ATTRIBUTE_ELEMENT), textAt(attribute + ATTRIBUTE_PREFIX)];
    const type = ATTRIBUTE_TYPES[wordAt(attribute + ATTRIBUTE_TYPE)] ?? 'NMTOKENS';
    const value = wordAt(attribute + ATTRIBUTE_DEFAULT);
    const fallback = value ? `"${escapeAttribute(stringAt(value))}"` : '#IMPLIED';
    const text = `<!ATTLIST ${name} ${prefix}${prefix && ':'}${localNameOf(attribute)} ${type} ${fallback}>`;
    return { name, prefix, text, isPlain: type === 'CDATA' && !value };
  });
}

/** What a document cannot be parsed without: its entities, and the prefixes that defaults declare. */
export function bareDeclarations(document: XmlDocument): string {
  const prefixes = attributesOf(document).filter(({ prefix }) => prefix === 'xmlns');
  return [...entitiesOf(document), ...prefixes].map(({ text }) => text).join('');
}
