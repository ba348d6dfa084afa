// The stored bytes hold more than the tree that parts are evaluated on: a DOCTYPE can keep markup that
// nothing refers to. Where it would stand is unknown, so a deny counts if it names anything in it.
import { readProlog } from '../../../common/prolog.js';
import { stringAt, wordAt } from '../heap.mjs';
import { firstChildOf, listFrom, TYPE, typeOf, type Node } from '../nodes.mjs';
import { nodeTestAt, pathOf, tokensOf, type NodeTest } from './paths.mjs';

// Where xmlEntity has its value as it was written.
const AS_WRITTEN = 36;
const PIECE = /<!--[^]*?-->|<\?[^]*?\?>|"[^"]*"|'[^']*'|[^\]"'<]+|</gy;
const REFERENCE = /&#(?:x([\da-f]+)|(\d+));/gi;
const MOST_ESCAPINGS = 8;
const NAME = String.raw`[^\s<>=!?/"'():]+`;
const FOUND = {
  element: new RegExp(String.raw`<(?:${NAME}:)?(${NAME})`, 'g'),
  attribute: new RegExp(String.raw`\s(?:${NAME}:)?(${NAME})\s*=`, 'g'),
  default: new RegExp(
    String.raw`\s(?:${NAME}:)?(${NAME})\s+(?:[A-Z]+\s+)?(?:\([^()]*\)\s*)?(?:#FIXED\s+)?["']`,
    'g',
  ),
};

/** The declarations of the document's own DOCTYPE, if it has any. */
export function subsetOf(top: Node): Node[] {
  const doctype = listFrom(firstChildOf(top)).find((node) => typeOf(node) === TYPE.dtd);
  return doctype ? listFrom(firstChildOf(doctype)) : [];
}

/** A parameter entity can escape what it declares once more. */
function unescaped(text: string, times = MOST_ESCAPINGS): string {
  const plain = text.replace(REFERENCE, (_, hex: string | undefined, decimal: string) =>
    String.fromCodePoint(Math.min(hex ? parseInt(hex, 16) : Number(decimal), 0x10ffff)),
  );
  return plain === text || times === 0 ? plain : unescaped(plain, times - 1);
}

/** The internal subset, less the values of the entities that the tree holds. */
export function unusedText(text: string, top: Node): string {
  const { end, hasSubset } = readProlog(text);
  if (!hasSubset) return '';
  const used = subsetOf(top).filter((node) => typeOf(node) === TYPE.entity && firstChildOf(node));
  const values = new Set(used.map((entity) => stringAt(wordAt(entity + AS_WRITTEN))));
  const pieces = text.slice(end + 1).match(PIECE) ?? [];
  const unused = pieces.filter((piece) => !(/^["']/.test(piece) && values.has(piece.slice(1, -1))));
  return unescaped(unused.join('')).normalize('NFC');
}

function names(text: string, pattern: RegExp, { local }: NodeTest): boolean {
  return [...text.matchAll(pattern)].some(([, name]) => local === undefined || name === local);
}

function holds(text: string, test: NodeTest): boolean {
  const { kind } = test;
  if (kind === 'element' || kind === 'attribute') return names(text, FOUND[kind], test);
  if (kind === 'comment') return text.includes('<!--');
  if (kind === 'processing-instruction') return text.includes('<?');
  return text.search(FOUND.element) >= 0 || (kind === 'node' && /<!--|<\?/.test(text));
}

/** Whether the text has markup that the XPath could select, or a default of the attribute that it ends in. */
export function maySelectIn(text: string, xpath: string): boolean {
  const tokens = tokensOf(xpath);
  const tests = tokens.flatMap((_, at) => nodeTestAt(tokens, at) ?? []);
  // id() reaches an element of any name.
  if (tokens.some(({ kind, value }) => kind === 'function' && value === 'id'))
    tests.push({ kind: 'element' });
  if (tests.some((test) => holds(text, test))) return true;
  const last = pathOf(xpath).at(-1);
  if (last?.kind !== 'walk' || last.test.kind !== 'attribute') return false;
  const lists = text.split('<!').filter((declaration) => declaration.startsWith('ATTLIST'));
  return names(lists.join(''), FOUND.default, last.test);
}
