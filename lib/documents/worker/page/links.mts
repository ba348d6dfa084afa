import { writeAttributes } from '../../../common/markup.js';
import { isBlank, squeeze, type Element } from './element.mjs';
import { tag, text } from './html.mjs';
import { words } from './paths.mjs';
import { findHeading } from './sections.mjs';
import { addressOf, anchorOf, doiUrl, idIn, type Address } from './urls.mjs';
import type { Place, Setter, Writer } from './writer.mjs';

const PICTURE = /\.(?:png|jpe?g|gif|svg|webp|avif)$/i;
const DESCRIPTIONS = ['alt-text', 'alt', 'desc', 'figDesc', 'textobject'];
const MOST_IN_FIGURE = 8;
export const WEB_ADDRESS = /^https?:\/\/\S+$/;

function anchor(html: string, url: string | undefined, place: Place): string {
  return url === undefined || place.linked || isBlank(html) ? html : tag('a', html, { href: url });
}

const names = new WeakMap<Element, string>();

/** What a link with no text of its own says of its target. */
function nameOfTarget(target: Element, writer: Writer): string {
  const known = names.get(target);
  if (known !== undefined) return known;
  const name =
    writer.childWith(target, 'label') ?? findHeading(target, writer) ?? target.get('xreflabel', 'n');
  const said = typeof name === 'object' ? writer.plain(name) : (name ?? writer.labelOf(target));
  names.set(target, said);
  return said;
}

/** Makes `html` a link to wherever the element points. What a view has left out is not linked to. */
export function linkTo(element: Element, html: string, place: Place, writer: Writer): string {
  const { addresses, pointers } = writer.vocabulary;
  const spelt = WEB_ADDRESS.test(writer.plain(element)) ? writer.plain(element) : undefined;
  const reference = element.get(...addresses) ?? spelt;
  const [id] = words(reference?.startsWith('#') ? idIn(reference.slice(1)) : element.get(...pointers));
  if (id !== undefined) {
    const target = writer.target(id);
    // Metadata is full of pointers with no text, which lead to more of the same.
    if (!target || (place.about && isBlank(html))) return html;
    return anchor(isBlank(html) ? text(nameOfTarget(target, writer)) : html, `#${anchorOf(id)}`, place);
  }
  if (reference === undefined) return html;
  return anchor(isBlank(html) ? text(reference) : html, addressOf(reference, element)?.url, place);
}

const link: Setter = (element, place, writer) => {
  const own = writer.own(element);
  const html = linkTo(element, writer.inside(element, { ...place, linked: true }), place, writer);
  return own.id === undefined ? html : tag('span', html, own);
};

const spelt =
  (urlOf: (text: string) => string | undefined): Setter =>
  (element, place, writer) =>
    anchor(writer.inside(element, { ...place, linked: true }), urlOf(squeeze(element.text)), place);

/** A bare number at a citation's end reads like a page, so it is named unless the citation does that. */
const pubmed: Setter = (element, place, writer) => {
  const id = squeeze(element.text);
  const url = /^\d+$/.test(id) ? `https://pubmed.ncbi.nlm.nih.gov/${id}/` : undefined;
  const name = /pmid|pubmed/i.test(element.parent?.text ?? '') ? '' : 'PMID ';
  return name + anchor(writer.inside(element, { ...place, linked: true }), url, place);
};

function fileOf(element: Element, writer: Writer): { reference: string; address?: Address } | undefined {
  const reference = element.get(...writer.vocabulary.addresses);
  return reference === undefined ? undefined : { reference, address: addressOf(reference, element) };
}

/** Only the library's own pictures are shown: another site's would tell it who reads what. */
function pictureOf(element: Element, writer: Writer): string | undefined {
  const address = writer.roleOf(element) === 'image' ? fileOf(element, writer)?.address : undefined;
  return address?.local && PICTURE.test(address.url) ? address.url : undefined;
}

/** A link to the file that an element names, for what a page cannot show. */
export function fileLink(element: Element, place: Place, writer: Writer, kind = 'File'): string {
  const file = fileOf(element, writer);
  if (!file) return '';
  const name = text(file.reference.replace(/^.*\/(?=.)/, ''));
  return tag('span.file', `${kind}: ${anchor(name, file.address?.url, place)}`);
}

function descriptionOf(element: Element, writer: Writer): string {
  // Its own, or that of the figure around it.
  for (const near of [element, element.parent, element.parent?.parent]) {
    if (!near || near.elements.length > MOST_IN_FIGURE) break;
    const found = near.elements.find(({ name }) => DESCRIPTIONS.includes(name));
    const description = near.get('alt') ?? (found && writer.plain(found));
    if (description) return description;
  }
  return 'Picture';
}

const image: Setter = (element, place, writer) => {
  const [src, own] = [pictureOf(element, writer), writer.own(element)];
  const shown = src
    ? `<img${writeAttributes({ src, alt: descriptionOf(element, writer), loading: 'lazy' })}>`
    : fileLink(element, place, writer, 'Picture');
  const said = element.elements.find(({ name }) => DESCRIPTIONS.includes(name));
  if (src && said && writer.plain(said) === squeeze(said.text)) writer.taken.add(said);
  return tag('span.picture', shown + writer.inside(element, place), own);
};

/** Of several forms of one thing, the one that a page shows best. What the table does not know is shown too. */
const alternatives: Setter = (element, place, writer) => {
  const meritOf = (form: Element): number => {
    const role = writer.roleOf(form);
    if (role === 'math' || role === 'row' || role === 'tableBody') return 3;
    if (role === 'image') return pictureOf(form, writer) ? 2 : 0;
    return form.hasText ? 1 : Math.max(0, ...form.elements.slice(0, 50).map(meritOf));
  };
  const forms = element.elements.filter((form) => ![undefined, 'caption'].includes(writer.roleOf(form)));
  const merits = forms.map(meritOf);
  const best = merits.indexOf(merits.reduce((most, merit) => Math.max(most, merit), 0));
  for (const [at, form] of forms.entries()) if (at !== best) writer.taken.add(form);
  return tag('span', writer.inside(element, place), writer.own(element));
};

/** Content that is kept elsewhere is named, and linked to if it is in a file. */
const standIn: Setter = (element, place, writer) => {
  const { addresses, table } = writer.vocabulary;
  const reference =
    element.get(...addresses) === undefined ? element.get(...words(table.standIns)) : undefined;
  if (reference === undefined) return '';
  const url = reference.includes('#') ? addressOf(reference, element)?.url : undefined;
  return tag('span.variant', `[${anchor(text(reference), url, place)}]`);
};

export const LINKS = {
  email: spelt((address) => (/^[^\s@<>?]+@[^\s@<>?]+$/.test(address) ? `mailto:${address}` : undefined)),
  doi: spelt(doiUrl),
  ...{ pubmed, link, image, alternatives, standIn },
};
