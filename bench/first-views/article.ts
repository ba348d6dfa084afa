// The proportions are those of JATS 1.1: 59 files and 1.4 MB, most of it comments, that declare 450 elements,
// 3,500 attributes, 1,300 parameter entities and 2,000 characters. An article uses about a hundred of the elements.
import { times } from '../kit/random';
import { Prose, repeated, type Shape } from './prose';

const XLINK = 'xmlns:xlink CDATA #FIXED "http://www.w3.org/1999/xlink"';
const BLOCKS = 'article front body back sec p ref-list ref citation name surname table tr td'.split(' ');
const PHRASES = times(436, (n) => `phrase-${n}`);
const [MODULES, CHARACTER_SETS] = [34, 24];

function declarationsOf(name: string, n: number, prose: Prose): string {
  const note = (): string => `<!-- ${repeated(7, () => prose.words(11), '\n     ')} -->\n`;
  const model = BLOCKS.includes(name) ? `| ${BLOCKS.join(' | ')} %all-phrases;` : '%some-phrases;';
  const own =
    name === 'td'
      ? 'rowspan CDATA "1" colspan CDATA "1"'
      : `${n % 7 === 0 ? XLINK : ''} ${n % 9 === 0 ? 'toggle (yes | no) "yes"' : 'toggle (yes | no) #IMPLIED'}`;
  return (
    `${note()}<!ENTITY % ${name}-elements "${model}">\n` +
    `${note()}<!ENTITY % ${name}-model "(#PCDATA %${name}-elements;)*">\n` +
    `${note()}<!ENTITY % ${name}-atts '%common-atts; ${own}'>\n` +
    `${note()}<!ELEMENT ${name} %${name}-model;>\n${note()}<!ATTLIST ${name} %${name}-atts;>\n`
  );
}

function dtdFiles(): Record<string, string> {
  const prose = new Prose(3);
  const declarations = [...BLOCKS, ...PHRASES].map((name, n) => declarationsOf(name, n, prose));
  const character = (n: number): string =>
    `<!ENTITY char${n} "&#x${(0x2100 + n).toString(16)};"><!-- ${prose.words(12)} -->`;
  const modules = [
    ...times(MODULES, (n) => declarations.filter((_, at) => at % MODULES === n).join('')),
    ...times(CHARACTER_SETS, (set) => repeated(84, (n) => character(84 * set + n))),
  ];
  const driver = `<!ENTITY % all-phrases "| ${PHRASES.slice(0, 90).join(' | ')}">
<!ENTITY % some-phrases "| ${PHRASES.slice(0, 30).join(' | ')}">
<!ENTITY % common-atts "id ID #IMPLIED rid IDREFS #IMPLIED xml:base CDATA #IMPLIED content-type CDATA #IMPLIED
  specific-use CDATA #IMPLIED xlink:href CDATA #IMPLIED">
${repeated(modules.length, (n) => `<!ENTITY % module${n} SYSTEM "module${n}.ent">%module${n};`)}`;
  return { 'article.dtd': driver, ...Object.fromEntries(modules.map((text, n) => [`module${n}.ent`, text])) };
}

/** 150 kB in 2,700 elements. */
export function article(): Shape {
  const prose = new Prose(4);
  const phrase = (attributes = ''): string => {
    const name = prose.pick(PHRASES.slice(0, 90));
    return `<${name}${attributes}>${prose.words(2, 40)}</${name}>`;
  };
  const cited = (): string => phrase(` content-type="bibr" rid="r${prose.below(70)}"`);
  const paragraph = (): string =>
    `<p>${repeated(4, () => `${prose.words(31, 150)} ${phrase()} ${cited()}`, ' ')}</p>`;
  const table = (): string =>
    `<table>${repeated(10, () => `<tr>${repeated(5, () => `<td>${prose.below(999)}</td>`, '')}</tr>`)}</table>`;
  const section = (n: number): string =>
    `<sec id="s${n}">${repeated(5, paragraph)}${n % 2 ? table() : ''}</sec>`;
  const name = (): string => `<name><surname>${prose.words(1)}</surname>${phrase()}</name>`;
  const reference = (n: number): string =>
    `<ref id="r${n}"><citation content-type="journal" xlink:href="https://example.org/${n}">` +
    `${repeated(4, name, '')}${repeated(6, () => phrase(), '')}</citation></ref>`;
  return {
    name: 'JATS article',
    document:
      '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE article SYSTEM "article.dtd">\n' +
      `<article xmlns:xlink="http://www.w3.org/1999/xlink"><front>${repeated(8, name)}${paragraph()}</front>\n` +
      `<body>${repeated(16, section)}</body>\n<back><ref-list>${repeated(70, reference)}</ref-list></back></article>\n`,
    files: dtdFiles(),
    deny: '//ref-list',
    allow: '/article/front | //sec',
  };
}
