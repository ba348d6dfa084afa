// The head of a document's page: where it appeared, its title, by whom and when.
import { findDate, firstFinds, nameOf, plainText } from './about.mjs';
import { attributesOf } from './data.mjs';
import { spellDate } from './dates.mjs';
import { squeeze, type Element } from './element.mjs';
import { paragraph, tag, text } from './html.mjs';
import { allAt, follow, words, type Found } from './paths.mjs';
import { OUTLINE } from './vocabularies/index.mjs';
import type { Writer } from './writer.mjs';

const TOP = { level: 1 };

function lineOf(found: Found | undefined, writer: Writer): string {
  if (!found) return '';
  if (found.value !== undefined) return text(found.value);
  return tag('span', writer.take(found.element, TOP), writer.own(found.element));
}

/** What the head shows in full need not be shown again below it. */
function spare({ element, value }: Found, shown: string, writer: Writer): void {
  if (value === undefined && squeeze(element.text) === shown && writer.vocabulary === OUTLINE)
    writer.taken.add(element);
}

function bylineOf(root: Element, writer: Writer): string {
  const { vocabulary } = writer;
  const authors = firstFinds(root, vocabulary.table.authors, vocabulary);
  const all = new Set(allAt(root, vocabulary.table.affiliations));
  const theirs = authors.map(({ element }) => {
    const ids = allAt(element, vocabulary.table.marks).flatMap((mark) =>
      words(mark.get(...vocabulary.pointers)),
    );
    return [...ids.flatMap((id) => writer.target(id) ?? []), ...element.elements].filter((one) =>
      all.has(one),
    );
  });
  // Authors who each spell out the same place share its number.
  const numbers = new Map<string, number>();
  const places = (theirs.some(({ length }) => length > 0) ? theirs.flat() : [...all]).flatMap((place) => {
    if (numbers.has(writer.plain(place))) return [];
    numbers.set(writer.plain(place), numbers.size + 1);
    for (const label of place.elements) if (writer.roleOf(label) === 'label') writer.taken.add(label);
    writer.taken.add(place);
    return tag('li', writer.one(place, { ...TOP, running: true }));
  });
  const names = authors.map((found, at) => {
    const name = nameOf(found, vocabulary);
    spare(found, name, writer);
    const marks =
      places.length > 1 ? (theirs[at] ?? []).map((place) => numbers.get(writer.plain(place))) : [];
    return name && text(name) + (marks.length > 0 ? tag('sup', marks.join(',')) : '');
  });
  const separator = authors.some((found) => nameOf(found, vocabulary).includes(',')) ? ';' : ',';
  const byline = names
    .filter(Boolean)
    .map((name, at, { length }) => tag('span', name + (at + 1 < length ? separator : '')))
    .join(' ');
  const list =
    places.length > 0 ? tag(`${places.length > 1 ? 'ol' : 'ul'}.affiliations`, places.join('')) : '';
  return (byline && tag('p.byline', byline)) + list;
}

function datelineOf(root: Element, writer: Writer): string {
  const found = findDate(root, writer.vocabulary);
  if (!found) return '';
  const { element, value, iso } = found;
  const isRange = value === undefined && !element.hasText && writer.roleOf(element) === 'series';
  if (isRange) return paragraph('.dateline', writer.one(element, { ...TOP, running: true }));
  const written = value ?? (element.hasText ? writer.plain(element) : iso);
  spare(found, written, writer);
  return tag(
    'p.dateline',
    tag('time', text(written === iso ? spellDate(written) : written), { datetime: iso }),
  );
}

/** `name` stands in for a title. */
export function mastheadOf(root: Element, name: string, writer: Writer): { html: string; title: string } {
  const { vocabulary } = writer;
  const { table } = vocabulary;
  const [[title], [subtitle]] = [
    firstFinds(root, table.title, vocabulary),
    firstFinds(root, table.subtitle, vocabulary),
  ];
  const isOutline = vocabulary === OUTLINE;
  const kickers = [...follow(root, table.kicker)].flatMap(([first]) =>
    first ? plainText(first, vocabulary) : [],
  );
  if (isOutline && title) kickers.push(writer.labelOf(root));
  const kicker = kickers.filter(Boolean).join(' · ');
  const [heading, under] = [lineOf(title, writer), lineOf(subtitle, writer)];
  const attributes = isOutline ? attributesOf(root, title?.value ?? findDate(root, vocabulary)?.value) : '';
  const html = [
    kicker && tag('p.kicker', text(kicker)),
    tag('h1', heading || text(isOutline ? writer.labelOf(root) : name)),
    under && paragraph('.subtitle', under),
    bylineOf(root, writer),
    datelineOf(root, writer),
    attributes && tag('p.small', attributes),
  ];
  return { html: tag('header', html.join('')), title: title ? plainText(title, vocabulary) : name };
}
