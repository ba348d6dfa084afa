import { quote } from '../../../common/errors.js';
import { figure } from '../../../common/words.js';
import { declaresExternalEntity } from '../dtds.mjs';
import { Failed } from '../failures.mjs';
import {
  addressOf,
  contentOf,
  declarationsOf,
  firstAttributeOf,
  firstChildOf,
  listFrom,
  localNameOf,
  nameOf,
  namespaceOf,
  TYPE,
  typeOf,
  XML_NAMESPACE,
  type Binding,
  type Node,
} from '../nodes.mjs';
import { DEFAULTS, parseText, SKIP_IDS, textOf, using } from '../parse.mjs';
import { inOperation, malformed, Refused } from './faults.mjs';
import { compileSelector, uriOf, type Bindings, type Selector } from './selector.mjs';

const PATCH_NAMESPACE = 'urn:ietf:rfc:7351';
const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_.·-]*`;
const ADDED = new RegExp(`^(?:@(?:(${NAME}):)?(${NAME})|namespace::(${NAME}))$`, 'u');

/** What each operation takes besides `sel`, with the values where they can be listed. */
const ATTRIBUTES = new Map<string, Partial<Record<string, readonly string[] | 'any'>>>([
  ['add', { pos: ['before', 'after', 'prepend'], type: 'any' }],
  ['replace', {}],
  ['remove', { ws: ['before', 'after', 'both'] }],
]);

export interface Name {
  readonly prefix: string;
  readonly uri: string;
  readonly local: string;
}

export interface Element {
  readonly type: typeof TYPE.element;
  readonly name: Name;
  readonly declarations: readonly Binding[];
  readonly attributes: readonly (readonly [Name, string])[];
  readonly children: readonly Content[];
}

/** A text, a comment or a processing instruction. */
export interface Leaf {
  readonly type: number;
  readonly value: string;
}

export type Content = Element | Leaf;

export interface Operation {
  /** Counted from 1. */
  readonly number: number;
  readonly verb: string;
  readonly selector: Selector;
  readonly content: readonly Content[];
  readonly pos?: string;
  readonly ws?: string;
  /** What `type` says is added. */
  readonly attribute?: Name;
  readonly namespace?: string;
}

export const isBlank = (text: string): boolean => !/[^ \t\r\n]/.test(text);

export function isBlankText(content: Content): boolean {
  return 'value' in content && content.type === TYPE.text && isBlank(content.value);
}

export function qualifiedNameOf(node: Node): Name {
  const [prefix, uri] = namespaceOf(node);
  return { prefix, uri, local: localNameOf(node) };
}

function contentAt(node: Node): Content {
  const type = typeOf(node);
  if (type === TYPE.instruction) return { type, value: `${localNameOf(node)} ${contentOf(node)}` };
  if (type !== TYPE.element) return { type: type === TYPE.cdata ? TYPE.text : type, value: contentOf(node) };
  return {
    type,
    name: qualifiedNameOf(node),
    declarations: declarationsOf(node),
    attributes: listFrom(firstAttributeOf(node)).map((one) => [qualifiedNameOf(one), contentOf(one)]),
    children: listFrom(firstChildOf(node)).map(contentAt),
  };
}

function readType(type: string, bindings: Bindings): Pick<Operation, 'attribute' | 'namespace'> {
  const [, prefix = '', local, namespace] = ADDED.exec(type) ?? [];
  if (namespace !== undefined && !['xml', 'xmlns'].includes(namespace)) return { namespace };
  if (local === undefined || (prefix || local) === 'xmlns')
    throw malformed('invalid-attribute-value', `type is ${quote(type)}, not "@name" or "namespace::prefix"`);
  return { attribute: { prefix, uri: prefix && uriOf(prefix, bindings), local } };
}

function readAttributes(element: Node, verb: string): Partial<Record<string, string>> {
  const given: Partial<Record<string, string>> = {};
  for (const attribute of listFrom(firstAttributeOf(element))) {
    const [name, value] = [nameOf(attribute), contentOf(attribute)];
    if (name.includes(':')) continue;
    const known = ATTRIBUTES.get(verb) ?? {};
    const values = name === 'sel' ? 'any' : Object.hasOwn(known, name) && known[name];
    if (!values) throw malformed('invalid-diff-format', `<${verb}> has no attribute ${quote(name)}`);
    if (values !== 'any' && !values.includes(value))
      throw malformed(
        'invalid-attribute-value',
        `${name} is ${quote(value)}, not one of ${values.join(', ')}`,
      );
    given[name] = value;
  }
  return given;
}

function readOperation(element: Node, number: number, uri: string, outer: Bindings): Operation {
  const verb = localNameOf(element);
  if (!ATTRIBUTES.has(verb) || namespaceOf(element)[1] !== uri) {
    const why = `${quote(nameOf(element))} is not add, replace or remove in the namespace of the patch's root`;
    throw malformed('invalid-patch-directive', why);
  }
  const { sel, pos, ws, type } = readAttributes(element, verb);
  if (sel === undefined) throw malformed('invalid-diff-format', `<${verb}> needs the attribute "sel"`);
  const content = listFrom(firstChildOf(element)).map(contentAt);
  if (verb === 'remove' && !content.every((one) => one.type === TYPE.comment || isBlankText(one)))
    throw malformed('invalid-diff-format', '<remove> must be empty');
  const bindings = new Map([...outer, ...declarationsOf(element)]);
  const added = type === undefined ? {} : readType(type, bindings);
  return { number, verb, selector: compileSelector(sel, bindings), content, pos, ws, ...added };
}

function readRoot(root: Node, most: number): Operation[] {
  const { uri, local } = qualifiedNameOf(root);
  if (local !== 'diff' && !(local === 'patch' && uri === PATCH_NAMESPACE)) {
    const why = `its root must be "patch" in the namespace ${quote(PATCH_NAMESPACE)}, or "diff"`;
    throw malformed('invalid-diff-format', why);
  }
  const inside = listFrom(firstChildOf(root));
  const isText = (node: Node): boolean => typeOf(node) === TYPE.text || typeOf(node) === TYPE.cdata;
  if (inside.some((node) => isText(node) && !isBlank(contentOf(node))))
    throw malformed('invalid-diff-format', 'it has text outside its operations');
  const elements = inside.filter((node) => typeOf(node) === TYPE.element);
  if (elements.length > most) {
    const why = `it has more operations than patchOperations (${figure(most)})`;
    throw new Refused('too-large', 'invalid-diff-format', why);
  }
  const bindings = new Map([['xml', XML_NAMESPACE], ...declarationsOf(root)]);
  return elements.map((one, at) => inOperation(at + 1, () => readOperation(one, at + 1, uri, bindings)));
}

/** Reads a patch, which may name no other file. */
export function readOperations(bytes: Uint8Array, most: number): Operation[] {
  try {
    return using(parseText(textOf({ bytes }, true), 'patch', DEFAULTS | SKIP_IDS), (document) => {
      if (declaresExternalEntity(document))
        throw malformed('invalid-entity-declaration', 'it may declare no external entity');
      return readRoot(addressOf(document.root), most);
    });
  } catch (error) {
    if (!(error instanceof Failed)) throw error;
    const [{ line, message } = { message: '' }] = error.failure.faults;
    const why = `it is not well-formed: ${line === undefined ? '' : `line ${line}: `}${message}`;
    throw malformed(/\bentity\b/i.test(message) ? 'invalid-entity-declaration' : 'invalid-diff-format', why);
  }
}
