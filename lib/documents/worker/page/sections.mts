import { firstFinds } from './about.mjs';
import { isBlank, type Element } from './element.mjs';
import { gather } from './groups.mjs';
import { paragraph, tag, text } from './html.mjs';
import { humanise, type Place, type Setter, type Writer } from './writer.mjs';

export interface Heading {
  readonly html: string;
  readonly text: string;
}

/** The element's heading: a child, or what the table's `headings` finds. */
export function findHeading(element: Element, writer: Writer): Element | string | undefined {
  const { vocabulary } = writer;
  const child = writer.childWith(element, 'heading');
  if (child && writer.plain(child) !== '') return child;
  const [found] = firstFinds(element, vocabulary.table.headings, vocabulary);
  return found?.value ?? found?.element;
}

/** Takes the element's heading out of its content, with the number that goes before it. */
export function takeHeading(element: Element, place: Place, writer: Writer): Heading | undefined {
  const found = findHeading(element, writer);
  if (typeof found === 'string') return { html: text(found), text: found };
  if (!found || writer.taken.has(found)) return undefined;
  const label = writer.childWith(element, 'label');
  const number = label && label === element.elements[0] ? label : undefined;
  const numbered = number ? `${tag('span.label', writer.take(number, place))} ` : '';
  return {
    html: numbered + tag('span', writer.take(found, place), writer.own(found)),
    text: `${number ? writer.plain(number) : ''} ${writer.plain(found)}`.trim(),
  };
}

export function named(label: string | undefined): Heading | undefined {
  return label === undefined ? undefined : { html: text(label), text: label };
}

/** A section with a heading is one level down, and is in the contents. One with none only holds its text. */
export function section(
  { element, place, writer }: { element: Element; place: Place; writer: Writer },
  classes: string,
  heading: Heading | undefined,
  lead = '',
): string {
  const own = writer.own(element);
  if (!heading) return tag(`div.part${classes}`, lead + writer.inside(element, place), own);
  const level = place.level + 1;
  const id = own.id ?? writer.newId('section');
  if (!place.about) writer.contents.push({ level, id, text: heading.text });
  const head = tag(`h${Math.min(level, 6)}`, heading.html);
  return tag(`section${classes}`, head + lead + writer.inside(element, { ...place, level }), { ...own, id });
}

const titled =
  (classes: string): Setter =>
  (element, place, writer) => {
    const heading = takeHeading(element, place, writer);
    if (!heading && element.elements.length === 0 && !element.hasText) return '';
    const [kind, number] = [element.get('subtype', 'type'), element.get('n')];
    const label = kind && number ? `${humanise(kind)} ${number}` : writer.givenLabel(element);
    return section({ element, place, writer }, classes, heading ?? named(label));
  };

const box: Setter = (element, place, writer) => {
  const heading = takeHeading(element, place, writer) ?? named(writer.givenLabel(element));
  const html = (heading ? paragraph('.head', heading.html) : '') + writer.inside(element, place);
  return tag('div.box', html, { ...writer.own(element), role: 'note' });
};

const about: Setter = (element, place, writer) => {
  if (place.about) return writer.setAs('other', element, place);
  writer.metadata.push(element);
  return '';
};

/** What was set apart as metadata. A block of it needs no label beyond the heading over all of them. */
export function metadataOf(writer: Writer): string {
  const place = { level: 1, fields: true, about: true };
  const isWhole = ({ parent, hasText }: Element): boolean => !parent?.parent && !hasText;
  const pieces = [
    ...writer.metadata.filter(isWhole).flatMap((element) => writer.pieces(element, place)),
    ...writer.metadata.filter((one) => !isWhole(one)).map((element) => writer.setAs('other', element, place)),
  ];
  const html = gather(pieces);
  return isBlank(html) ? '' : html;
}

export const SECTIONS = {
  section: titled(''),
  entry: titled('.entry'),
  abstract: titled('.abstract'),
  box,
  about,
};
