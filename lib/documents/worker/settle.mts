import type { XmlDocument } from 'libxml2-wasm';
import { MAX_DEPTH, tooDeep } from './failures.mjs';
import { heap, setWordAt, wordAt } from './heap.mjs';
import {
  addressOf,
  FIELD,
  firstChildOf,
  firstDeclarationOf,
  lineOf,
  nextOf,
  NS_FIELD,
  TYPE,
  typeOf,
  type Node,
} from './nodes.mjs';

/** `outer` is the xmlNs of the default namespace around the element, or 0. */
function settleElement(element: Node, depth: number, outer: number): void {
  if (depth > MAX_DEPTH) throw tooDeep(lineOf(element));
  let namespace = outer;
  for (let at = firstDeclarationOf(element); at; at = wordAt(at + NS_FIELD.next)) {
    const uri = wordAt(at + NS_FIELD.uri);
    if (!wordAt(at + NS_FIELD.prefix)) namespace = uri && heap()[uri] ? at : 0;
  }
  if (namespace && !wordAt(element + FIELD.ns)) setWordAt(element + FIELD.ns, namespace);
  for (let node = firstChildOf(element); node; node = nextOf(node))
    if (typeOf(node) === TYPE.element) settleElement(node, depth + 1, namespace);
}

/**
 * Gives elements that came from an entity the default namespace, which libxml2 leaves them without.
 * Throws if the document nests too deep.
 */
export function settle(document: XmlDocument): void {
  settleElement(addressOf(document.root), 1, 0);
}
