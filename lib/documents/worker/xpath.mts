import { XmlDocument } from 'libxml2-wasm';
import { scalarText } from '../../policy/properties.js';
import type { Jobs, Selection, Setting, Source } from '../jobs.js';
import { addressOf, contentOf, parentOf, type Node } from './nodes.mjs';
import { DEFAULTS, parseDocument, SKIP_IDS, using } from './parse.mjs';
import { LibxmlXPath, XPathFault, type Value } from './parts/libxml-xpath.mjs';

/** Evaluates from the document node, comparing in NFC. Nodes come in document order. */
export type Evaluate = (xpath: string) => Value;

/** A parsed document. */
export interface Opened {
  readonly document: XmlDocument;
  /** The document node. */
  readonly top: Node;
  readonly namespaces: Setting['namespaces'];
  readonly evaluate: Evaluate;
  /** The fragments whose nodes were told apart when it was parsed. */
  readonly without?: readonly string[];
}

export function openedOf(document: XmlDocument, namespaces: Setting['namespaces']): Opened {
  const top = parentOf(addressOf(document.root));
  const evaluate: Evaluate = (xpath) => using(new LibxmlXPath(top, namespaces), (one) => one.evaluate(xpath));
  return { document, top, namespaces, evaluate };
}

/** Parses a stored document in order to evaluate these XPaths on it. */
export function withDocument<T>(
  source: Source,
  setting: Setting,
  xpaths: readonly string[],
  work: (evaluate: Evaluate, opened: Opened) => T,
  without?: readonly string[],
): T {
  // A duplicate ID stops the parser, so IDs are noted only where id() needs them.
  const options = DEFAULTS | (xpaths.some((xpath) => /\bid \(/.test(xpath)) ? 0 : SKIP_IDS);
  return using(parseDocument(source, setting, options, without), (document) => {
    const opened = { ...openedOf(document, setting.namespaces), without };
    return work(opened.evaluate, opened);
  });
}

export function selection(evaluate: Evaluate, xpaths: readonly string[]): Selection {
  return xpaths.map((xpath) => {
    try {
      const found = evaluate(xpath);
      return Array.isArray(found) ? found.map(contentOf) : [scalarText(found)];
    } catch (error) {
      if (error instanceof XPathFault) return null;
      throw error;
    }
  });
}

export const select: Jobs['select'] = ({ source, setting, xpaths }) =>
  withDocument(source, setting, xpaths, (evaluate) => selection(evaluate, xpaths));

export const checkXPaths: Jobs['checkXPaths'] = ({ xpaths, namespaces }) =>
  using(XmlDocument.fromString('<stub/>'), (document) => {
    const { evaluate } = openedOf(document, namespaces);
    return xpaths.map(({ xpath, nodes }) => {
      try {
        return Array.isArray(evaluate(xpath)) || !nodes ? undefined : 'gives a value, not nodes';
      } catch (error) {
        if (error instanceof XPathFault) return error.message;
        throw error;
      }
    });
  });
