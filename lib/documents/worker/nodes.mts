// The public classes of libxml2-wasm give nodes no identity and hide some kinds, so views walk its
// structs. The package's version is pinned for that.
import type { XmlNode } from 'libxml2-wasm';
import { xmlNodeGetContent } from 'libxml2-wasm/lib/libxml2.mjs';
import { heap, stringAt, wordAt } from './heap.mjs';

/** A node's address. */
export type Node = number;

export const TYPE = {
  element: 1,
  attribute: 2,
  text: 3,
  cdata: 4,
  instruction: 7,
  comment: 8,
  document: 9,
  dtd: 14,
  entity: 17,
};
export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

/** Where the fields of xmlNode lie. Attributes and declarations share those up to `parent`, and `next`. */
export const FIELD = { type: 4, name: 8, children: 12, parent: 20, next: 24, ns: 36, content: 40 } as const;
const [PROPERTIES, NS_DEF, LINE] = [44, 48, 56];
/** And those of xmlNs. */
export const NS_FIELD = { next: 0, uri: 8, prefix: 12 } as const;

export const typeOf = (node: Node): number => wordAt(node + FIELD.type);
export const localNameOf = (node: Node): string => stringAt(wordAt(node + FIELD.name));
export const parentOf = (node: Node): Node => wordAt(node + FIELD.parent);
export const nextOf = (node: Node): Node => wordAt(node + FIELD.next);
export const firstChildOf = (node: Node): Node => wordAt(node + FIELD.children);
export const firstAttributeOf = (node: Node): Node => wordAt(node + PROPERTIES);
/** The address of an element's first xmlNs. */
export const firstDeclarationOf = (element: Node): number => wordAt(element + NS_DEF);

/** The address of a node's whole string value, if libxml2 holds it in one piece; or else 0. */
export function valueAddressOf(node: Node): number {
  const type = typeOf(node);
  if (type === TYPE.text || type === TYPE.cdata || type === TYPE.comment || type === TYPE.instruction)
    return wordAt(node + FIELD.content);
  const child = type === TYPE.element || type === TYPE.attribute ? firstChildOf(node) : 0;
  return child && !nextOf(child) && typeOf(child) === TYPE.text ? wordAt(child + FIELD.content) : 0;
}

export function contentOf(node: Node): string {
  const address = valueAddressOf(node);
  return address ? stringAt(address) : xmlNodeGetContent(node);
}

/** Calls `visit` for each node below `parent`, in document order, but not for attributes or within a DOCTYPE. */
export function walk(parent: Node, visit: (node: Node) => void): void {
  for (let node = firstChildOf(parent); node; node = nextOf(node)) {
    visit(node);
    if (typeOf(node) === TYPE.element) walk(node, visit);
  }
}

export function addressOf(node: XmlNode): Node {
  return (node as unknown as { _nodePtr: Node })._nodePtr;
}

export function lineOf(node: Node): number {
  return wordAt(node + LINE) & 0xffff;
}

export function listFrom(first: Node): Node[] {
  const nodes: Node[] = [];
  for (let node = first; node; node = nextOf(node)) nodes.push(node);
  return nodes;
}

/** A prefix, empty for the default namespace, and its URI. */
export type Binding = readonly [prefix: string, uri: string];
const NO_NAMESPACE: Binding = ['', ''];

export const bindingAt = (namespace: number): Binding => [
  stringAt(wordAt(namespace + NS_FIELD.prefix)),
  stringAt(wordAt(namespace + NS_FIELD.uri)),
];

export function namespaceOf(node: Node): Binding {
  const namespace = wordAt(node + FIELD.ns);
  return namespace ? bindingAt(namespace) : NO_NAMESPACE;
}

export function declarationsOf(element: Node): Binding[] {
  const bindings: Binding[] = [];
  for (let at = firstDeclarationOf(element); at; at = wordAt(at + NS_FIELD.next))
    bindings.push(bindingAt(at));
  return bindings;
}

export function nameOf(node: Node, [prefix]: Binding = namespaceOf(node)): string {
  return prefix ? `${prefix}:${localNameOf(node)}` : localNameOf(node);
}

export function heapBytes(): number {
  return heap().length;
}
