// The stored bytes hold more than the tree that parts are evaluated on: a DOCTYPE, or an include's fallback, can
// keep markup that nothing uses. Where it would stand is unknown, so a deny counts if it names anything in it.
import type { Input, Setting } from '../../jobs.js';
import { cutAtDoctype, type Cut } from '../doctype.mjs';
import { stringAt, wordAt } from '../heap.mjs';
import { fromBytes } from '../inputs.mjs';
import { addressOf, firstChildOf, listFrom, parentOf, TYPE, typeOf } from '../nodes.mjs';
import { using } from '../parser.mjs';
import { utf8Of } from '../sources.mjs';
import { fragmentsOf } from '../works/fragments.mjs';
import { Loader } from '../works/loader.mjs';
import { nodeTestAt, pathOf, tokensOf, type NodeTest } from './paths.mjs';

// Where xmlEntity has its value as it was written.
const AS_WRITTEN = 36;
const PIECE = /<!--[^]*?-->|<\?[^]*?\?>|"[^"]*"|'[^']*'/g;
const FALLBACK =
  /<!--[^]*?-->|<\?[^]*?\?>|<!\[CDATA\[[^]*?\]\]>|<(\/?)(?:[^\s<>:]+:)?fallback(?:\s(?:[^>"']|"[^"]*"|'[^']*')*)?>/g;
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

/** A parameter entity can escape what it declares once more. */
function unescaped(text: string, times = MOST_ESCAPINGS): string {
  const plain = text.replace(REFERENCE, (_, hex: string | undefined, decimal: string) =>
    String.fromCodePoint(Math.min(hex ? parseInt(hex, 16) : Number(decimal), 0x10ffff)),
  );
  return plain === text || times === 0 ? plain : unescaped(plain, times - 1);
}

/** The subset, less the values of the entities that the document uses. Only a first reading shows which those are. */
function unusedOf(subset: string, cut: Cut, setting: Setting): string {
  const loader = new Loader(
    setting,
    setting.work && fragmentsOf(setting.work, setting),
    cut.body.length,
    false,
  );
  const values = using(loader.parse(cut, setting.path, 0), ({ root }) =>
    listFrom(firstChildOf(parentOf(addressOf(root))))
      .flatMap((node) => (typeOf(node) === TYPE.dtd ? listFrom(firstChildOf(node)) : []))
      .filter((node) => typeOf(node) === TYPE.entity && firstChildOf(node))
      .map((entity) => stringAt(wordAt(entity + AS_WRITTEN)).replace(/\r\n?/g, '\n')),
  );
  const used = new Set(values.filter((value) => !value.includes('fallback')));
  return subset.replace(PIECE, (piece) => (/^["']/.test(piece) && used.has(piece.slice(1, -1)) ? '' : piece));
}

function fallbacksIn(body: Buffer): string {
  if (!body.includes('fallback')) return '';
  const text = body.toString();
  let [inside, depth, start] = ['', 0, 0];
  for (const { 0: tag, 1: closing, index } of text.matchAll(FALLBACK)) {
    if (closing === undefined || tag.endsWith('/>')) continue;
    if (!closing && depth++ === 0) start = index + tag.length;
    if (closing && --depth === 0) inside += text.slice(start, index);
  }
  return inside;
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
function maySelectIn(text: string, xpath: string): boolean {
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

/** For each rule, whether it is a deny that the stored bytes could get round, though it selects nothing. */
export function deniesUnused({ source, setting, rules }: Input<'view'>): boolean[] {
  if (rules.every(({ allow }) => allow)) return [];
  const cut = cutAtDoctype(utf8Of(source, setting, true));
  const subset = fromBytes(cut.subset).replace(/\r\n?/g, '\n');
  const fallbacks = setting.work ? fallbacksIn(cut.body) : '';
  const deniesIn = (declarations: string): boolean[] => {
    const text = unescaped(declarations + fallbacks)
      .normalize('NFC')
      .trim();
    return rules.map(
      ({ allow, xpaths }) => !allow && text !== '' && xpaths.some((one) => maySelectIn(text, one)),
    );
  };
  const byAll = deniesIn(subset);
  // The first reading counts a reference in a fallback as a use.
  if (!byAll.includes(true) || fallbacks.includes('&')) return byAll;
  return deniesIn(unusedOf(subset, cut, setting));
}
