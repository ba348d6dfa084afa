import { XmlError } from 'libxml2-wasm';
import {
  XmlErrorStruct,
  xmlGetLastError,
  XmlNodeSetStruct,
  xmlResetLastError,
  xmlXPathCompiledEval,
  xmlXPathCtxtCompile,
  xmlXPathFreeCompExpr,
  xmlXPathFreeContext,
  xmlXPathFreeObject,
  xmlXPathNewContext,
  XmlXPathObjectStruct,
  xmlXPathRegisterNs,
  xmlXPathSetContextNode,
} from 'libxml2-wasm/lib/libxml2.mjs';
import { Failed } from '../failures.mjs';
import { setWordAt, wordAt } from '../heap.mjs';
import type { Node } from '../nodes.mjs';
import { Composed } from './composed.mjs';

export type Value = Node[] | string | number | boolean;

// Where xmlXPathContext has what last() and position() give.
const [SIZE, POSITION] = [68, 72];
const [CODE, NO_MEMORY] = [4, 2];
const { Type } = XmlXPathObjectStruct;

/** The XPath is at fault. The message never quotes it, as it may hold a subject's values. */
export class XPathFault extends XmlError {}

function lastFault(): Error {
  const error = xmlGetLastError();
  // This is also what it says when a node-set reaches its fixed limit.
  if (error && wordAt(error + CODE) !== NO_MEMORY)
    return new XPathFault(`cannot be evaluated (${XmlErrorStruct.message(error).trim()})`);
  return new Failed({
    kind: 'malformed',
    faults: [{ message: 'it has more nodes than XPath can hold at once (10,000,000)' }],
    hint: 'Split the document.',
    limit: 'nodes',
  });
}

function valueOf(result: number): Value {
  const type = XmlXPathObjectStruct.type(result);
  if (type === Type.XPATH_BOOLEAN) return XmlXPathObjectStruct.boolval(result) !== 0;
  if (type === Type.XPATH_NUMBER) return XmlXPathObjectStruct.floatval(result);
  if (type === Type.XPATH_STRING) return XmlXPathObjectStruct.stringval(result);
  const set = XmlXPathObjectStruct.nodesetval(result);
  return set ? Array.from(XmlNodeSetStruct.nodeTable(set, XmlNodeSetStruct.nodeCount(set))) : [];
}

/** libxml2's XPath on one document, which is in NFC from the first evaluation until this is disposed. */
export class LibxmlXPath {
  readonly namespaces: ReadonlyMap<string, string>;
  readonly #compiled = new Map<string, number>();
  #composed: Composed | undefined;
  #context = 0;

  constructor(
    readonly top: Node,
    namespaces: ReadonlyMap<string, string>,
  ) {
    this.namespaces = new Map(
      [...namespaces].map(([prefix, uri]) => [prefix.normalize('NFC'), uri.normalize('NFC')]),
    );
  }

  evaluate(xpath: string, node = this.top, position = 1, size = 1): Value {
    const compiled = this.#compiled.get(xpath) ?? this.#compile(xpath);
    const context = this.#context || this.#open();
    xmlXPathSetContextNode(node, context);
    setWordAt(context + POSITION, position);
    setWordAt(context + SIZE, size);
    xmlResetLastError();
    const result = xmlXPathCompiledEval(compiled, context);
    if (!result) throw lastFault();
    try {
      return valueOf(result);
    } finally {
      xmlXPathFreeObject(result);
    }
  }

  dispose(): void {
    for (const compiled of this.#compiled.values()) xmlXPathFreeCompExpr(compiled);
    xmlXPathFreeContext(this.#context);
    this.#composed?.dispose();
  }

  #compile(xpath: string): number {
    const compiled = xmlXPathCtxtCompile(0, xpath.normalize('NFC'));
    if (!compiled) throw new XPathFault('is not valid XPath 1.0');
    this.#compiled.set(xpath, compiled);
    return compiled;
  }

  #open(): number {
    this.#composed = new Composed(this.top);
    this.#context = xmlXPathNewContext(this.top);
    for (const [prefix, uri] of this.namespaces) xmlXPathRegisterNs(this.#context, prefix, uri);
    return this.#context;
  }
}
