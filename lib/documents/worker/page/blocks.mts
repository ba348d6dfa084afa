import { isBlank, type Element } from './element.mjs';
import { gather, type Piece } from './groups.mjs';
import { paragraph, scrolling, tag, text } from './html.mjs';
import { fileLink, linkTo } from './links.mjs';
import { isBlock } from './roles.mjs';
import { takeHeading } from './sections.mjs';
import type { Place, Setter, Writer } from './writer.mjs';

const LONG_QUOTE = 200;

const block =
  (name: string): Setter =>
  (element, place, writer) =>
    tag(name, writer.inside(element, place), writer.own(element));

const prose =
  (classes: string): Setter =>
  (element, place, writer) => {
    const [html, own] = [writer.inside(element, place), writer.own(element)];
    return isBlank(html) && own.id === undefined ? '' : paragraph(classes, html, own);
  };

const half =
  (kind: 'term' | 'definition'): Setter =>
  (element, place, writer) => ({
    kind,
    html: writer.inside(element, place),
    attributes: writer.own(element),
  });

/** The content, with the element's label, if it has one, hanging beside it. */
export function labelled(element: Element, place: Place, writer: Writer): { html: string; classes: string } {
  const label = writer.take(writer.childWith(element, 'label'), place);
  const html = writer.inside(element, place);
  return label
    ? { html: tag('span.label', label) + tag('div', html), classes: '.labelled' }
    : { html, classes: '' };
}

const listed =
  (kind: 'item' | 'reference'): Setter =>
  (element, place, writer) => {
    // A reference may be its own citation, as in TEI and DocBook.
    const isCitation = kind === 'reference' && !writer.childWith(element, 'citation');
    const own = writer.own(element);
    const { html, classes } = isCitation
      ? { html: writer.setAs('citation', element, place).html, classes: '' }
      : labelled(element, place, writer);
    return { kind, html: tag(`li${classes}`, html, own) };
  };

/** An entry of a map: a link, and the entries below it. */
const branch: Setter = (element, place, writer): Piece => {
  const own = writer.own(element);
  const heading = takeHeading(element, { ...place, linked: true }, writer);
  const link = linkTo(element, heading?.html ?? '', place, writer);
  return { kind: 'item', html: tag('li.branch', link + writer.inside(element, place), own) };
};

const figure: Setter = (element, outer, writer) => {
  const place = { ...outer, running: false, fields: false };
  const own = writer.own(element);
  const parts = (['label', 'heading', 'caption'] as const).flatMap(
    (role) => writer.childWith(element, role) ?? [],
  );
  for (const part of parts) writer.taken.add(part);
  const caption = parts.map((part) => writer.one(part, place)).join(' ');
  const pieces = writer.pieces(element, place);
  const body = gather(pieces) + fileLink(element, place, writer);
  const figcaption = caption && tag('figcaption', caption);
  // A table's caption stands over it, and a picture's under it.
  return /<table>|<pre /.test(body)
    ? tag('figure.display', figcaption + body, own)
    : tag('figure', body + figcaption, own);
};

/** A few words within a sentence stay there. */
const quote: Setter = (element, place, writer) => {
  const isBrief =
    element.text.length < LONG_QUOTE && !element.elements.some((one) => isBlock(writer.roleOf(one)));
  return place.running && isBrief
    ? writer.setAs('quoted', element, place)
    : block('blockquote')(element, place, writer);
};

const listing: Setter = (element, place, writer) =>
  scrolling('pre', 'Listing', writer.inside(element, place).trimEnd(), writer.own(element));

const formula: Setter = (element, place, writer) => {
  const label = writer.take(writer.childWith(element, 'label'), place);
  const body = scrolling('div.scroll', 'Formula', writer.inside(element, { ...place, displayed: true }));
  return tag('div.formula', body + (label && tag('span.label', label)), writer.own(element));
};

const line: Setter = (element, place, writer) => {
  const number = Number(element.get('n'));
  const shown = number % 5 === 0 ? number : undefined;
  return tag('div.line', writer.inside(element, place), { ...writer.own(element), 'data-n': shown });
};

/** A note in running text leaves a mark there, and goes to the foot of the page. Any other stays where it is. */
const note: Setter = (element, place, writer) => {
  const own = writer.own(element);
  if (!place.running || place.about) {
    const { html, classes } = labelled(element, { ...place, running: false }, writer);
    return tag(`div.remark${classes}`, html, own);
  }
  const at = writer.notes.push('') - 1;
  const label = writer.childWith(element, 'label');
  if (label) writer.taken.add(label);
  const sign = text((label && writer.plain(label)) || (element.get('n') ?? String(at + 1)));
  const [id, back] = [own.id ?? writer.newId('note'), writer.newId('mark')];
  const html = tag('div', writer.inside(element, { level: place.level }));
  const way = tag('a.label', sign, { href: `#${back}`, role: 'doc-backlink' });
  writer.notes[at] = tag('li.labelled', way + html, { ...own, id });
  return tag('sup', place.linked ? sign : tag('a', sign, { href: `#${id}`, role: 'doc-noteref' }), {
    id: back,
  });
};

export const BLOCKS = {
  block: block('div'),

  list: block('div.list'),
  numbered: block('div.list'),
  caption: block('div.caption'),
  verse: block('div.verse'),
  speech: block('div.speech'),
  speaker: block('div.speaker'),
  lines: block('div.lines'),
  paragraph: prose(''),
  heading: prose('.head'),
  subheading: prose('.subhead'),
  small: prose('.small'),
  attribution: prose('.attribution'),
  term: half('term'),
  definition: half('definition'),
  item: listed('item'),
  reference: listed('reference'),
  rule: ((element, place, writer) => `<hr>${writer.inside(element, place)}`) satisfies Setter,
  ...{ quote, branch, figure, listing, formula, line, note },
};
