import { escapeText, writeAttributes } from '../../../common/markup.js';

export type Attributes = Parameters<typeof writeAttributes>[0];
export { escapeText as text };

const BLOCK = /<(?:div|p|ul|ol|dl|figure|table|pre|blockquote|section|hr|h[1-6])[ >]/;

/** `name` is ours, never a document's; after a dot come its classes. `html` is markup already. */
export function tag(name: string, html: string, attributes: Attributes = {}): string {
  const [element, ...classes] = name.split('.');
  const all = classes.length > 0 ? { class: classes.join(' '), ...attributes } : attributes;
  return `<${element}${writeAttributes(all)}>${html}</${element}>`;
}

/** A `p`, unless it holds blocks, at which a browser would end it. */
export function paragraph(classes: string, html: string, attributes?: Attributes): string {
  return tag(`${BLOCK.test(html) ? 'div.p' : 'p'}${classes}`, html, attributes);
}

/** What may be wider than the page can be scrolled, by keyboard too. */
export function scrolling(name: string, label: string, html: string, attributes?: Attributes): string {
  return tag(name, html, { ...attributes, tabindex: 0, role: 'group', 'aria-label': label });
}
