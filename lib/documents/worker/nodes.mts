// The public classes of libxml2-wasm give nodes no identity and hide some kinds, so views walk its
// structs. This is the one file that reaches inside the package, whose version is pinned for that.
import type { XmlDocument, XmlNode } from 'libxml2-wasm';
import {
  xmlNodeGetContent,
  XmlNodeSetStruct,
  XmlNodeStruct,
  XmlNsStruct,
} from 'libxml2-wasm/lib/libxml2.mjs';

/** A node's address. */
export type Node = number;

export const TYPE = {
  element: 1,
  attribute: 2,
  text: 3,
  cdata: 4,
  instruction: 7,
  comment: 8,
  dtd: 14,
  entity: 17,
};
const EXTERNAL_GENERAL_PARSED = 2;

export const typeOf: (node: Node) => number = XmlNodeStruct.type;
export const localNameOf: (node: Node) => string = XmlNodeStruct.name_;
export const parentOf: (node: Node) => Node = XmlNodeStruct.parent;
export const nextOf: (node: Node) => Node = XmlNodeStruct.next;
export const firstChildOf: (node: Node) => Node = XmlNodeStruct.children;
export const firstAttributeOf: (node: Node) => Node = XmlNodeStruct.properties;
export const contentOf: (node: Node) => string = xmlNodeGetContent;

export function addressOf(node: XmlNode): Node {
  return (node as unknown as { _nodePtr: Node })._nodePtr;
}

export function lineOf(node: Node): number {
  return XmlNodeStruct.line(node) & 0xffff;
}

export function listFrom(first: Node): Node[] {
  const nodes: Node[] = [];
  for (let node = first; node; node = nextOf(node)) nodes.push(node);
  return nodes;
}

/** A prefix, empty for the default namespace, and its URI. */
export type Binding = readonly [prefix: string, uri: string];
const NO_NAMESPACE: Binding = ['', ''];

const bindingAt = (namespace: number): Binding => [
  XmlNsStruct.prefix(namespace),
  XmlNsStruct.href(namespace),
];

export function namespaceOf(node: Node): Binding {
  const namespace = XmlNodeStruct.namespace(node);
  return namespace ? bindingAt(namespace) : NO_NAMESPACE;
}

export function declarationsOf(element: Node): Binding[] {
  const bindings: Binding[] = [];
  for (let at = XmlNodeStruct.nsDef(element); at; at = XmlNsStruct.next(at)) bindings.push(bindingAt(at));
  return bindings;
}

export function nameOf(node: Node, [prefix]: Binding = namespaceOf(node)): string {
  return prefix ? `${prefix}:${localNameOf(node)}` : localNameOf(node);
}

/** Whether the internal subset, with all that it pulls in, declares an external parsed general entity. */
export function declaresExternalEntity(document: XmlDocument): boolean {
  const subset = listFrom(firstChildOf(parentOf(addressOf(document.root)))).find(
    (node) => typeOf(node) === TYPE.dtd,
  );
  // In xmlEntity, `etype` lies where xmlNode has `nsDef`.
  const isExternal = (node: Node): boolean =>
    typeOf(node) === TYPE.entity && XmlNodeStruct.nsDef(node) === EXTERNAL_GENERAL_PARSED;
  return subset !== undefined && listFrom(firstChildOf(subset)).some(isExternal);
}

export function heapBytes(): number {
  return XmlNodeSetStruct.nodeTable(0, 0).buffer.byteLength;
}
