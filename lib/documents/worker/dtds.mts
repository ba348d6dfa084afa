import type { XmlDocument } from 'libxml2-wasm';
import { escapeAttribute } from '../../common/markup.js';
import type { Inputs } from './inputs.mjs';
import { addressOf, firstChildOf, listFrom, localNameOf, parentOf, typeOf, type Node } from './nodes.mjs';
import { parseBytes } from './parser.mjs';
import { stringAt, wordAt } from './raw.mjs';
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
export function loadDtd(path: string, inputs: Inputs): XmlDocument {
  const stub = Buffer.from(`<!DOCTYPE stub [${inputs.load(urlOfPath(path))}]><stub/>`);
  return parseBytes(stub, { path: '.stub', options: 0, inputs, subject: path }).document;
}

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

/** A document's parsed general entities, declared again so that no parameter entity has a say. */
export function entityDeclarations(document: XmlDocument): string {
  const write = (entity: Node): string => {
    const [name, type] = [localNameOf(entity), wordAt(entity + ENTITY_TYPE)];
    if (type === ENTITY.parsed) return `<!ENTITY ${name} SYSTEM "${stringAt(entity + ENTITY_URI) ?? ''}">`;
    if (type !== ENTITY.internal) return '';
    const text = stringAt(entity + ENTITY_CONTENT) ?? '';
    return `<!ENTITY ${name} "${text.replace(/[&%"\r]/g, (one) => `&#${one.charCodeAt(0)};`)}">`;
  };
  return declarationsOf(subsetsOf(document), DECLARATION.entity).map(write).join('');
}

/** The same for attributes, with just what bears on parsing: the default, and how the value is normalised. */
export function attributeDeclarations(document: XmlDocument, onlyPrefix?: string): string {
  const write = (attribute: Node): string => {
    const [prefix, value] = [stringAt(attribute + ATTRIBUTE_PREFIX), stringAt(attribute + ATTRIBUTE_DEFAULT)];
    if (onlyPrefix !== undefined && prefix !== onlyPrefix) return '';
    const name = (prefix === undefined ? '' : `${prefix}:`) + localNameOf(attribute);
    const type = ATTRIBUTE_TYPES[wordAt(attribute + ATTRIBUTE_TYPE)] ?? 'NMTOKENS';
    const fallback = value === undefined ? '#IMPLIED' : `"${escapeAttribute(value)}"`;
    return `<!ATTLIST ${stringAt(attribute + ATTRIBUTE_ELEMENT)} ${name} ${type} ${fallback}>`;
  };
  return declarationsOf(subsetsOf(document), DECLARATION.attribute).map(write).join('');
}
