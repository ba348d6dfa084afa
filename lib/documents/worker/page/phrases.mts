import { dateOf, spellDate } from './dates.mjs';
import { isBlank, type Element } from './element.mjs';
import { tag, text } from './html.mjs';
import { isBlock } from './roles.mjs';
import type { Place, Setter, Writer } from './writer.mjs';

const phrase =
  (name: string): Setter =>
  (element, place, writer) =>
    tag(name, writer.inside(element, { ...place, running: true }), writer.own(element));

/** Each child on its own, for an element that has no text between them. */
function partsOf(children: readonly Element[], place: Place, writer: Writer): [Element, string][] {
  return children
    .filter((child) => !writer.taken.has(child))
    .map((child): [Element, string] => [child, writer.one(child, { ...place, running: true }).trim()])
    .filter(([, html]) => html !== '');
}

function punctuate(children: readonly Element[], separator: string, place: Place, writer: Writer): string {
  let [line, last, before]: [string, string, Element?] = ['', ''];
  for (const [child, html] of partsOf(children, place, writer)) {
    const [open = '', close = ''] = writer.vocabulary.joins.get(child.name)?.split('%') ?? [separator];
    const role = before && writer.roleOf(before);
    const stopped = open === '. ' && /[.?!](?:<\/\w+>)*$/.test(last.slice(-60));
    if (before)
      line +=
        (stopped || role === 'label' || isBlock(role) || isBlock(writer.roleOf(child)) ? ' ' : open) +
        html +
        close;
    else line = html;
    [last, before] = [html + close, child];
  }
  return line;
}

const series =
  (separator: string, cited?: true): Setter =>
  (element, outer, writer) => {
    const [place, own] = [{ ...outer, cited: cited ?? outer.cited }, writer.own(element)];
    const html = element.hasText
      ? writer.inside(element, place)
      : punctuate(element.elements, separator, place, writer);
    return html === '' && own.id === undefined ? '' : tag('span.series', html, own);
  };

/** A citation keeps the order of a name's parts; elsewhere they come as they are spoken. */
const name: Setter = (element, place, writer) => {
  if (element.hasText) return phrase('span')(element, place, writer);
  const { nameParts } = writer.vocabulary;
  const rank = ({ name: part }: Element): number =>
    nameParts.includes(part) ? nameParts.indexOf(part) : Infinity;
  const parts = place.cited ? element.elements : element.elements.toSorted((a, b) => rank(a) - rank(b) || 0);
  return tag('span', punctuate(parts, ' ', place, writer), writer.own(element));
};

const date: Setter = (element, place, writer) => {
  const isNumeric =
    !element.hasText && element.elements.every((part) => /^(?:year|month|day)$/.test(part.name));
  const iso = isNumeric ? dateOf(element, '') : undefined;
  const isAll = iso && iso.split('-').length >= element.elements.length;
  return isAll ? tag('time', spellDate(iso), { datetime: iso }) : series(' ')(element, place, writer);
};

/** The first reading, and the others in brackets. */
const choice: Setter = (element, place, writer) => {
  if (element.hasText) return phrase('span')(element, place, writer);
  const [first = '', ...others] = partsOf(element.elements, place, writer).map(([, html]) => html);
  const variants = others.length > 0 ? tag('span.variant', ` [${others.join('; ')}]`) : '';
  return tag('span', first + variants, writer.own(element));
};

/** In quotation marks, unless the text has its own. */
const quoted: Setter = (element, place, writer) =>
  phrase(/^\s*[\p{Pi}\p{Pf}"'„‚「『—]/u.test(element.text) ? 'span' : 'q')(element, place, writer);

const gap: Setter = (element, place, writer) => {
  const html = writer.inside(element, { ...place, running: true });
  return isBlank(html) ? text(writer.givenLabel(element) ?? '[…]') : html;
};

const page: Setter = (element, place, writer) =>
  tag('span.page', writer.inside(element, place), { ...writer.own(element), 'data-n': element.get('n') });

const stage: Setter = (element, place, writer) =>
  tag(place.running ? 'span.stage' : 'div.stage', writer.inside(element, place), writer.own(element));

export const PHRASES = {
  text: phrase('span'),
  italic: phrase('i'),
  bold: phrase('b'),
  code: phrase('code'),
  key: phrase('kbd'),
  sub: phrase('sub'),
  sup: phrase('sup'),
  smallCaps: phrase('span.caps'),
  underline: phrase('u'),
  struck: phrase('s'),
  supplied: phrase('span.supplied'),

  label: phrase('span.label'),
  series: series(', '),
  citation: series('. ', true),
  break: ((element, place, writer) =>
    (element.get('break') === 'no' ? '' : '<br>') + writer.inside(element, place)) satisfies Setter,
  ...{ quoted, name, date, choice, gap, page, stage },
};
