import { XmlError, type XmlDocument, type XmlNode } from 'libxml2-wasm';
import { quote } from '../../../common/errors.js';
import { failed, type Failed } from '../failures.mjs';
import { addressOf, TYPE, typeOf, type Node } from '../nodes.mjs';

const NAME = '[^\\s"\'()/^]+';
const SHORTHAND = new RegExp(`^${NAME}$`);
const ELEMENT = new RegExp(`^(${NAME})?((?:/[1-9]\\d*)*)$`);
const INCLUDABLE = [TYPE.element, TYPE.text, TYPE.cdata, TYPE.comment, TYPE.instruction];

function unusable(pointer: string, why: string): Failed {
  return failed('invalid', `the xpointer ${quote(pointer)} ${why}`, 'Mend the include.');
}

/** Each `scheme(data)`. Brackets in the data are balanced, or escaped by ^. */
function partsOf(pointer: string): [scheme: string, data: string][] {
  const parts: [string, string][] = [];
  let [scheme, data, depth] = ['', '', 0];
  for (const token of pointer.match(/\^[()^]|[^]/g) ?? []) {
    if (token === ')') depth--;
    if (depth > 0) data += token.slice(-1);
    else if (token === ')') parts.push([scheme.trim(), data]);
    else if (token !== '(') scheme += token;
    if (token === '(') depth++;
    if (depth === 0 && token === ')') [scheme, data] = ['', ''];
    if (depth < 0) break;
  }
  if (depth !== 0 || scheme.trim() !== '' || parts.length === 0) throw unusable(pointer, 'cannot be read');
  return parts;
}

/** The XPaths to try for `element(id/1/2)`. With no DTD to say which attributes are ids, `id` is one. */
function xpathsOfElement(data: string): string[] {
  const [all, id, steps = ''] = ELEMENT.exec(data) ?? [];
  if (!all) return [];
  const starts =
    id === undefined ? [''] : [`id('${id}')`, `(/descendant::*[@id='${id}' or @xml:id='${id}'])[1]`];
  return starts.map((start) => start + steps.replace(/\/(\d+)/g, '/*[$1]'));
}

/** The nodes that the first part of an XPointer to select any selects. */
export function pointAt(document: XmlDocument, pointer: string): Node[] {
  const namespaces = new Map<string, string>();
  const top = document.get('/') as XmlNode;
  for (const [scheme, data] of SHORTHAND.test(pointer) ? [['element', pointer] as const] : partsOf(pointer)) {
    const [, prefix, uri] = (scheme === 'xmlns' && /^\s*([^\s=]+)\s*=\s*(.*)$/s.exec(data)) || [];
    if (prefix && uri) namespaces.set(prefix, uri);
    const xpaths =
      scheme === 'element' ? xpathsOfElement(data) : /^(xpointer|xpath1?)$/.test(scheme) ? [data] : [];
    for (const xpath of xpaths) {
      let nodes: Node[];
      try {
        nodes = top.find(xpath, Object.fromEntries(namespaces)).map(addressOf);
      } catch (error) {
        throw error instanceof XmlError ? unusable(pointer, 'cannot be evaluated') : error;
      }
      if (nodes.some((node) => !INCLUDABLE.includes(typeOf(node))))
        throw unusable(pointer, 'selects what cannot be included, such as an attribute');
      if (nodes.length > 0) return nodes;
    }
  }
  return [];
}
