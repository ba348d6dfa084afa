import { XmlError, XmlXPath, type XmlDocument, type XmlNode } from 'libxml2-wasm';
import {
  xmlAddChild,
  xmlAddNextSibling,
  xmlAddPrevSibling,
  xmlFreeNode,
  xmlNewDocNode,
  xmlNewNs,
  xmlNodeSetContent,
  xmlSearchNs,
  xmlSetNs,
  xmlSetNsProp,
  xmlUnlinkNode,
} from 'libxml2-wasm/lib/libxml2.mjs';
import { quote } from '../../../common/errors.js';
import {
  addressOf,
  contentOf,
  firstChildOf,
  listFrom,
  nextOf,
  parentOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';
import { parseText, SKIP_IDS, using } from '../parse.mjs';
import { conflict, malformed } from './faults.mjs';
import type { Name } from './operations.mjs';
import { SHOWN, type Outline } from './outline.mjs';
import type { Selector } from './selector.mjs';

const isText = (node: Node): boolean => typeOf(node) === TYPE.text || typeOf(node) === TYPE.cdata;

/**
 * The tree that selectors see: the parsed document with all that is hidden taken out, and with each
 * operation applied in turn. A node keeps its address until the end, so that its piece can be found.
 */
export class ViewTree {
  readonly #context: XmlNode;
  readonly #top: Node;
  readonly #loose: Node[] = [];
  readonly #added: XmlDocument[] = [];

  constructor(document: XmlDocument, outline: Outline) {
    this.#context = document.get('/') as XmlNode;
    this.#top = outline.nodeAt(0);
    // lang() would find a hidden attribute again among the DTD's defaults.
    for (const node of listFrom(firstChildOf(this.#top))) if (typeOf(node) === TYPE.dtd) this.remove(node);

    const parents = new Set<Node>();
    for (const [node, text] of outline.marks?.read.shortened ?? []) xmlNodeSetContent(node, text);
    for (let row = 1; row < outline.length;) {
      if (outline.flagsAt(row) & SHOWN) {
        row++;
        continue;
      }
      const hidden = outline.nodeAt(row);
      if (nextOf(hidden) && isText(nextOf(hidden))) parents.add(parentOf(hidden));
      this.remove(hidden);
      row = outline.endOf(row);
    }
    for (const parent of parents)
      for (let node = firstChildOf(parent); node; node = nextOf(node)) this.#joinTexts(node);
  }

  /** The one node that a selector finds. */
  locate({ text, xpath, prefixes }: Selector): Node {
    let found: ReturnType<XmlNode['eval']>;
    try {
      found = using(XmlXPath.compile(xpath, prefixes), (compiled) => this.#context.eval(compiled));
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      throw malformed('invalid-attribute-value', `the selector ${quote(text)} cannot be evaluated`);
    }
    if (!Array.isArray(found))
      throw malformed('invalid-attribute-value', `the selector ${quote(text)} gives a value, not a node`);
    if (found.length === 1) return addressOf(found[0] as XmlNode);
    const count = found.length === 0 ? 'no node' : `${found.length} nodes`;
    throw conflict('unlocated-node', `the selector ${quote(text)} finds ${count}, and must find one`);
  }

  /** Parses markup whose nodes are to be inserted, and gives its document node. */
  parse(markup: string): Node {
    const document = parseText(markup, 'patch', SKIP_IDS);
    this.#added.push(document);
    return parentOf(addressOf(document.root));
  }

  remove(node: Node): void {
    xmlUnlinkNode(node);
    this.#loose.push(node);
  }

  /** Puts nodes after `previous`, or first if there is none, and joins the texts that then stand together. */
  insert(parent: Node, previous: Node | undefined, nodes: readonly Node[]): void {
    let last = previous;
    for (const node of nodes) {
      xmlUnlinkNode(node);
      // Unlike xmlAddChild, the other two never free a text node by merging it.
      if (last) xmlAddNextSibling(last, node);
      else if (firstChildOf(parent)) xmlAddPrevSibling(firstChildOf(parent), node);
      else xmlAddChild(parent, node);
      last = node;
    }
    if (last) this.#joinTexts(last);
    if (previous) this.#joinTexts(previous);
  }

  setAttribute(element: Node, { prefix, uri, local }: Name, value: string): void {
    xmlSetNsProp(element, uri ? this.#namespace(prefix, uri) : 0, local, value);
  }

  setNamespace(nodes: readonly Node[], prefix: string, uri: string): void {
    const namespace = this.#namespace(prefix, uri);
    for (const node of nodes) xmlSetNs(node, namespace);
  }

  /** Call it before the document is disposed of. */
  dispose(): void {
    // The DTD came first and goes last: attributes are freed by way of it.
    for (const node of this.#loose.reverse()) xmlFreeNode(node);
    for (const document of this.#added) document.dispose();
  }

  /** If this is a text, it takes in those that follow it. */
  #joinTexts(first: Node): void {
    let rest = '';
    for (let next = nextOf(first); next && isText(first) && isText(next); next = nextOf(first)) {
      rest += contentOf(next);
      this.remove(next);
    }
    if (rest) xmlNodeSetContent(first, contentOf(first) + rest);
  }

  /** Selectors look only at a name's own prefix and URI, so these can be declared outside the tree. */
  #namespace(prefix: string, uri: string): number {
    const holder = xmlNewDocNode(this.#top, 0, 'holder');
    this.#loose.push(holder);
    return prefix === 'xml' ? xmlSearchNs(this.#top, holder, prefix) : xmlNewNs(holder, uri, prefix);
  }
}
