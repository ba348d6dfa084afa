import { BLOCKS } from './blocks.mjs';
import { other } from './data.mjs';
import type { Element } from './element.mjs';
import { paragraph, tag, text } from './html.mjs';
import { LINKS } from './links.mjs';
import { mastheadOf } from './masthead.mjs';
import { math } from './math.mjs';
import { allAt } from './paths.mjs';
import { PHRASES } from './phrases.mjs';
import { isBlock } from './roles.mjs';
import { metadataOf, SECTIONS } from './sections.mjs';
import { TABLES } from './tables.mjs';
import { vocabularyOf } from './vocabularies/index.mjs';
import { Writer, type Place } from './writer.mjs';

const SETTERS = { ...SECTIONS, ...BLOCKS, ...TABLES, ...LINKS, ...PHRASES, math, other };
const FEWEST_IN_CONTENTS = 3;
/** With more, the contents leave out subsections. */
const MOST_IN_CONTENTS = 120;

function openingOf(root: Element, place: Place, writer: Writer): string {
  const html = allAt(root, writer.vocabulary.table.opening).map((element) => {
    const set = writer.one(element, place);
    writer.taken.add(element);
    if (isBlock(writer.roleOf(element)) || set === '') return set;
    const label = writer.childWith(element, 'heading') ? '' : `${tag('b', text(writer.labelOf(element)))} `;
    return paragraph('.keywords', label + set);
  });
  return html.join('');
}

function contentsOf({ contents }: Writer): string {
  const two = contents.filter(({ level }) => level <= 3);
  const shown = two.length > MOST_IN_CONTENTS ? two.filter(({ level }) => level === 2) : two;
  if (shown.length < FEWEST_IN_CONTENTS) return '';
  const tops: { link: string; below: string[] }[] = [];
  for (const { level, id, text: name } of shown) {
    const link = tag('a', text(name), { href: `#${id}` });
    const above = level > 2 ? tops.at(-1) : undefined;
    if (above) above.below.push(tag('li', link));
    else tops.push({ link, below: [] });
  }
  const items = tops.map(({ link, below }) =>
    tag('li', link + (below.length > 0 ? tag('ol', below.join('')) : '')),
  );
  const details = tag('details', tag('summary', 'Contents') + tag('ol', items.join('')));
  return tag('nav.contents', details, { 'aria-label': 'Contents' });
}

function notesOf(writer: Writer): string {
  if (writer.notes.length === 0) return '';
  const id = writer.newId('notes');
  writer.contents.push({ level: 2, id, text: 'Notes' });
  return tag('section', tag('h2', 'Notes') + tag('ul.references', writer.notes.join('')), { id });
}

/** A document as an `article`. `name` stands in for a title. */
export function articleOf(root: Element, name: string): { html: string; title: string } {
  const writer = new Writer(root, vocabularyOf(root), SETTERS);
  const place = { level: 1, fields: writer.vocabulary.table.fields };
  const own = writer.own(root);
  const { html: masthead, title } = mastheadOf(root, name, writer);
  const body = openingOf(root, place, writer) + writer.inside(root, place);
  const metadata = metadataOf(writer);
  const about = metadata && tag('details.about', tag('summary', 'About this document') + metadata);
  const all = tag('div.text', body + notesOf(writer) + about);
  return {
    html: tag('article', masthead + contentsOf(writer) + all, { ...own, dir: own.dir ?? 'auto' }),
    title,
  };
}
