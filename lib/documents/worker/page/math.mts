// MathML as browsers know it. Only these names reach the page, so none can be taken for HTML.
import { isBlank, type Element } from './element.mjs';
import { scrolling, tag, text } from './html.mjs';
import { words } from './paths.mjs';
import type { Setter } from './writer.mjs';

const LONG = 16;
const TOKENS = new Set(words('mi mn mo ms mtext'));
const LAYOUTS = new Set(
  words(`mrow mfrac msqrt mroot mstyle merror mpadded mphantom mspace msub msup msubsup munder mover munderover
    mmultiscripts mprescripts none mtable mtr mtd`),
);
const ATTRIBUTES = words(`mathvariant displaystyle scriptlevel form fence separator stretchy symmetric largeop
  movablelimits accent accentunder lspace rspace minsize maxsize linethickness width height depth columnspan rowspan
  columnalign notation`);

/** Browsers leave these alphabets to Unicode: where its capitals start, and those that lie elsewhere. */
const ALPHABETS = new Map<string, readonly [number, string, string]>([
  ['double-struck', [0x1d538, 'CHNPQRZ', 'ℂℍℕℙℚℝℤ']],
  ['script', [0x1d49c, 'BEFHILMRego', 'ℬℰℱℋℐℒℳℛℯℊℴ']],
  ['fraktur', [0x1d504, 'CHIRZ', 'ℭℌℑℜℨ']],
  ['bold', [0x1d400, '', '']],
  ['bold-italic', [0x1d468, '', '']],
]);

function lettered(token: Element): string {
  const alphabet = ALPHABETS.get(token.get('mathvariant') ?? token.parent?.get('mathvariant') ?? '');
  if (token.name === 'mo' && token.text === '-') return '−';
  if (!alphabet || token.name !== 'mi') return token.text;
  const [start, odd, theirs] = alphabet;
  return token.text.replace(/[A-Za-z]/g, (letter) => {
    const offset = letter.charCodeAt(0) - (letter < 'a' ? 65 : 71);
    return theirs[odd.indexOf(letter)] ?? String.fromCodePoint(start + offset);
  });
}

function childrenOf({ children }: Element): string[] {
  return children.flatMap((child) => {
    if (typeof child !== 'string') return [mathOf(child)];
    return isBlank(child) ? [] : [tag('mtext', text(child))];
  });
}

function fenced(element: Element): string {
  const sign = (name: string, usual: string): string => element.attributes.get(name) ?? usual;
  const separators = [...sign('separators', ',').replace(/\s/g, '')];
  const operator = (character = ''): string => character && tag('mo', text(character));
  const parts = childrenOf(element).map(
    (html, at) => (at > 0 ? operator(separators[at - 1] ?? separators.at(-1)) : '') + html,
  );
  return tag('mrow', operator(sign('open', '(')) + parts.join('') + operator(sign('close', ')')));
}

function mathOf(element: Element): string {
  const { name } = element;
  const attributes = Object.fromEntries(ATTRIBUTES.map((one) => [one, element.get(one)]));
  if (TOKENS.has(name)) return tag(name, text(lettered(element)), attributes);
  if (name === 'mfenced') return fenced(element);
  if (name === 'annotation' || name === 'annotation-xml') return '';
  const children = childrenOf(element);
  // A row's label comes first in the source, and last on the line.
  if (name === 'mlabeledtr') return tag('mtr', [...children.slice(1), ...children.slice(0, 1)].join(''));
  return tag(LAYOUTS.has(name) ? name : 'mrow', children.join(''), attributes);
}

export const math: Setter = (element, place, writer) => {
  const display = place.displayed || element.get('display') === 'block' ? 'block' : undefined;
  const html = tag('math', childrenOf(element).join(''), { id: writer.own(element).id, display });
  // A browser breaks no line within a formula.
  if (place.displayed || (!display && element.text.replace(/\s/g, '').length < LONG)) return html;
  return scrolling(display ? 'span.math.display' : 'span.math', 'Formula', html);
};
