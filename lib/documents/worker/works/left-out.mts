import type { XmlDocument, XmlNode } from 'libxml2-wasm';
import { xmlFreeNode, xmlNodeSetContent, xmlUnlinkNode } from 'libxml2-wasm/lib/libxml2.mjs';
import {
  addressOf,
  contentOf,
  firstChildOf,
  listFrom,
  parentOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';

/** A range of a text node's content. */
interface TextCut {
  readonly node: Node;
  readonly start: number;
  readonly end: number;
}

export interface LeftOut {
  /** The topmost nodes that came from the fragments. */
  readonly nodes: Node[];
  /** Their text that has merged with its neighbours'. */
  readonly cuts: TextCut[];
}

const found = new WeakMap<XmlDocument, LeftOut>();

/** What came from the fragments that `parseDocument` was given as `without`. */
export function leftOut(document: XmlDocument): LeftOut {
  return found.get(document) ?? { nodes: [], cuts: [] };
}

function remove(node: Node): void {
  xmlUnlinkNode(node);
  xmlFreeNode(node);
}

/** Makes one text node of neighbours that only markers kept apart. */
function merge(run: readonly { node: Node; hidden: boolean }[], { nodes, cuts }: LeftOut): void {
  const node = run[0]?.node;
  if (node === undefined) return;
  const isHidden = run.every(({ hidden }) => hidden);
  if (isHidden) nodes.push(node);
  if (run.length === 1) return;
  let text = '';
  for (const piece of run) {
    const start = text.length;
    text += contentOf(piece.node);
    if (piece.hidden && !isHidden) cuts.push({ node, start, end: text.length });
    if (piece.node !== node) remove(piece.node);
  }
  xmlNodeSetContent(node, text);
}

/** Notes what lies between each pair of markers, and leaves the tree as if they had never been there. */
export function takeMarkers(document: XmlDocument, marker: string): void {
  const top = document.get('/') as XmlNode;
  const markers = new Set(top.find(`/descendant::processing-instruction('${marker}')`).map(addressOf));
  const result: LeftOut = { nodes: [], cuts: [] };
  for (const parent of new Set([...markers].map(parentOf))) {
    const run: { node: Node; hidden: boolean }[] = [];
    let hidden = false;
    for (const node of listFrom(firstChildOf(parent))) {
      if (markers.has(node)) {
        hidden = !hidden;
      } else if (typeOf(node) === TYPE.text) {
        run.push({ node, hidden });
      } else {
        merge(run.splice(0), result);
        if (hidden) result.nodes.push(node);
      }
    }
    merge(run, result);
  }
  markers.forEach(remove);
  found.set(document, result);
}
