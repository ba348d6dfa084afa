// Elements that have no role: their text is always kept, and among data they are labelled with their names.
import { isBlank, squeeze, type Element } from './element.mjs';
import { gather, type Piece } from './groups.mjs';
import { paragraph, tag, text } from './html.mjs';
import { linkTo, WEB_ADDRESS } from './links.mjs';
import { isBlock } from './roles.mjs';
import { findHeading, named, section, takeHeading } from './sections.mjs';
import { OUTLINE } from './vocabularies/index.mjs';
import { humanise, type Place, type Setter, type Writer } from './writer.mjs';

const FOR_MACHINES = new Set(['lang', 'space', 'base', 'schemaLocation', 'noNamespaceSchemaLocation']);
const MOST_COLUMNS = 7;
const MOST_IN_CELL = 240;

function shownAttributes({ attributes }: Element): [string, string][] {
  return [...attributes].filter(([name, value]) => !FOR_MACHINES.has(name) && !isBlank(value));
}

const nameOf = (attribute: string): string => OUTLINE.labels.get(attribute) ?? humanise(attribute);

export function attributesOf(element: Element, but?: string): string {
  const shown = shownAttributes(element).filter(([, value]) => value !== but);
  const html = shown.map(([name, value]) =>
    tag('span', `${tag('span.name', text(nameOf(name)))} ${text(value)}`),
  );
  return html.length > 0 ? tag('span.attributes', html.join(' ')) : '';
}

function valueOf(element: Element, place: Place, writer: Writer): string {
  const role = writer.roleOf(element);
  if (role !== undefined && !isBlock(role)) return writer.one(element, { ...place, running: true });
  if (element.elements.length === 0 && WEB_ADDRESS.test(element.text.trim()))
    return linkTo(element, text(element.text), place, writer);
  const pieces = writer.pieces(element, place);
  // A wrapper around fields of one kind has named them already.
  const filled = pieces.filter(({ html }) => !isBlank(html));
  const isWrapper = filled.every(({ kind, label }) => kind === 'field' && label === filled[0]?.label);
  return isWrapper
    ? filled.map(({ html, attributes }) => tag('div', html, attributes)).join('')
    : gather(pieces);
}

const heads = new WeakMap<Element, Map<string, string[] | undefined>>();

/** The columns of a table for the children of this name, if there are several and each is short and flat. */
function columnsOf(siblings: readonly Element[], writer: Writer): string[] | undefined {
  const isShort = (one: Element): boolean =>
    one.elements.length === 0 && squeeze(one.text).length <= MOST_IN_CELL;
  const columns = new Set<string>();
  for (const one of siblings) {
    const names = one.elements.map(({ name }) => name);
    const isPlain = (cell: Element): boolean =>
      isShort(cell) && cell.attributes.size === 0 && !writer.roleOf(cell);
    const isFlat = one.hasText
      ? isShort(one)
      : one.elements.every(isPlain) && new Set(names).size === names.length;
    if (!isFlat) return undefined;
    for (const [name] of shownAttributes(one)) columns.add(`@${name}`);
    for (const name of names) columns.add(name);
    if (columns.size > MOST_COLUMNS) return undefined;
  }
  if (siblings.some(({ hasText }) => hasText)) columns.add('.');
  return siblings.length > 1 && columns.size > 1 ? [...columns] : undefined;
}

function record(element: Element, place: Place, writer: Writer): Piece | undefined {
  const { parent, name } = element;
  if (!parent) return undefined;
  let known = heads.get(parent);
  if (!known) {
    const byName = new Map<string, Element[]>();
    for (const one of parent.elements)
      (byName.get(one.name) ?? byName.set(one.name, []).get(one.name))?.push(one);
    known = new Map([...byName].map(([key, siblings]) => [key, columnsOf(siblings, writer)]));
    heads.set(parent, known);
  }
  const columns = known.get(name);
  if (!columns) return undefined;
  const cells = columns.map((column) => {
    if (column.startsWith('@')) return tag('td', text(element.get(column.slice(1)) ?? ''));
    const cell =
      column === '.' ? element.hasText && element : element.elements.find((one) => one.name === column);
    return tag('td', cell ? valueOf(cell, place, writer) : '');
  });
  const names = columns.map((column) =>
    tag('th', text(nameOf(column === '.' ? name : column.replace('@', '')))),
  );
  return {
    kind: 'record',
    label: tag('tr', names.join('')),
    html: tag('tr', cells.join(''), writer.own(element)),
  };
}

function outlined(element: Element, place: Place, writer: Writer): Piece | string | undefined {
  const row = record(element, place, writer);
  if (row || element.hasText || element.elements.length === 0 || writer.roleOf(element)) return row;
  const found = findHeading(element, writer);
  const heading = takeHeading(element, place, writer) ?? named(writer.labelOf(element));
  const attributes = attributesOf(element, typeof found === 'string' ? found : undefined);
  return section(
    { element, place, writer },
    '.outline',
    heading,
    attributes && paragraph('.small', attributes),
  );
}

export const other: Setter = (element, place, writer) => {
  const isOutline = writer.vocabulary === OUTLINE;
  if (place.running || !place.fields) {
    const [own, html] = [writer.own(element), writer.inside(element, place)];
    if (place.running) return tag('span', isOutline && isBlank(html) ? attributesOf(element) : html, own);
    if (isBlank(html) && own.id === undefined) return '';
    return element.hasText ? paragraph('', html, own) : tag('div', html, own);
  }
  const piece = isOutline ? outlined(element, place, writer) : undefined;
  if (piece !== undefined) return piece;
  const own = writer.own(element);
  const value = valueOf(element, place, writer);
  // Metadata often says all that it has to say in attributes.
  const isEmpty = element.elements.length === 0 && isBlank(value) && writer.roleOf(element) !== 'link';
  const html = isOutline || (isEmpty && place.about) ? `${value} ${attributesOf(element)}` : value;
  if (isBlank(html) && !isOutline) return '';
  return {
    kind: 'field',
    label: text(writer.labelOf(element)),
    html,
    attributes: { ...own, class: element.hasText && value.length > MOST_IN_CELL ? 'long' : undefined },
  };
};
