import { XmlDocument, XmlError, XmlXPath, type XmlNode } from 'libxml2-wasm';
import { scalarText } from '../../policy/properties.js';
import type { Jobs, Selection, Setting, Source } from '../jobs.js';
import { addressOf, parentOf, type Node } from './nodes.mjs';
import { DEFAULTS, parseDocument, SKIP_IDS, textOf, using } from './parse.mjs';

export type Evaluate = (xpath: string) => XmlNode[] | string | number | boolean;

/** A parsed document. */
export interface Opened {
  readonly document: XmlDocument;
  /** The document node. */
  readonly top: Node;
  readonly evaluate: Evaluate;
}

/** Evaluates from the document node; libxml2-wasm would start at the root element. */
function evaluator(document: XmlDocument, namespaces: Setting['namespaces']): Evaluate {
  const top = document.get('/') as XmlNode;
  const prefixes = Object.fromEntries(namespaces);
  return (xpath) => using(XmlXPath.compile(xpath, prefixes), (compiled) => top.eval(compiled));
}

/** What libxml2 says is wrong, without the rewritten XPath, which may hold a subject's values. */
export function xpathError(error: unknown): string {
  if (!(error instanceof XmlError)) throw error;
  if (error.message.startsWith('Failed to compile')) return 'is not valid XPath 1.0';
  return `cannot be evaluated (${error.message.slice(error.message.lastIndexOf(': ') + 1).trim()})`;
}

/** Parses a stored document in order to evaluate these XPaths on it. */
export function withDocument<T>(
  source: Source,
  setting: Setting,
  xpaths: readonly string[],
  work: (evaluate: Evaluate, opened: Opened) => T,
): T {
  let text = textOf(source, true);
  // An accented literal must not miss a document that spells its accents apart. U+0338 would fuse with "<" or ">".
  const accented = xpaths.some((xpath) => /[\u0080-\uffff]/.test(xpath));
  if (accented)
    text = text
      .split('\u0338')
      .map((piece) => piece.normalize('NFC'))
      .join('\u0338');
  // A duplicate ID stops the parser, so IDs are noted only where id() needs them.
  const options = DEFAULTS | (xpaths.some((xpath) => /\bid \(/.test(xpath)) ? 0 : SKIP_IDS);
  return using(parseDocument(text, setting, options), (document) => {
    const plain = evaluator(document, setting.namespaces);
    const evaluate: Evaluate = accented ? (xpath) => plain(xpath.normalize('NFC')) : plain;
    return work(evaluate, { document, top: parentOf(addressOf(document.root)), evaluate });
  });
}

export function selection(evaluate: Evaluate, xpaths: readonly string[]): Selection {
  return xpaths.map((xpath) => {
    try {
      const found = evaluate(xpath);
      return Array.isArray(found) ? found.map((node) => node.content) : [scalarText(found)];
    } catch (error) {
      if (error instanceof XmlError) return null;
      throw error;
    }
  });
}

export const select: Jobs['select'] = ({ source, setting, xpaths }) =>
  withDocument(source, setting, xpaths, (evaluate) => selection(evaluate, xpaths));

export const checkXPaths: Jobs['checkXPaths'] = ({ xpaths, namespaces }) =>
  using(XmlDocument.fromString('<stub/>'), (document) => {
    const evaluate = evaluator(document, namespaces);
    return xpaths.map(({ xpath, nodes }) => {
      try {
        return Array.isArray(evaluate(xpath)) || !nodes ? undefined : 'gives a value, not nodes';
      } catch (error) {
        return xpathError(error);
      }
    });
  });
