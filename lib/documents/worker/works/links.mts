import { posix } from 'node:path';
import {
  contentOf,
  firstAttributeOf,
  firstChildOf,
  listFrom,
  nameOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';

const LINK = /^(.*:)?(href|src|fileref|url|uri|conref|data|base|resource|poster|altimg)$/;
// These hold ids and keys as often as links, so the value must look like the name of a file.
const POINTER = /^(.*:)?(target|facs|corresp|ref|source|sameAs|copyOf|ana|next|prev|location)$/;
const NOT_RELATIVE = /^([#/]|[a-z][a-z\d+.-]*:|$)/i;

function isRelativeLink(attribute: Node): boolean {
  const name = nameOf(attribute);
  if (LINK.test(name)) return !NOT_RELATIVE.test(contentOf(attribute).trim());
  const isFile = (word: string): boolean =>
    !NOT_RELATIVE.test(word) && /^[^#]*\.[a-z]\w{1,4}(#|$)/i.test(word);
  return POINTER.test(name) && contentOf(attribute).split(/\s+/).some(isFile);
}

/** Whether an element, or one inside it, links to a file by a relative path. Includes are no links. */
export function hasRelativeLink(element: Node): boolean {
  const isInclude = /(^|:)include$/.test(nameOf(element));
  return (
    (!isInclude && listFrom(firstAttributeOf(element)).some(isRelativeLink)) ||
    listFrom(firstChildOf(element)).some((node) => typeOf(node) === TYPE.element && hasRelativeLink(node))
  );
}

export const folderOf = (url: string): string => url.slice(0, url.lastIndexOf('/') + 1);

/** What xml:base must say for the base to be `url` inside an element whose base is `outer`. */
export function baseWithin(outer: string, url: string): string {
  if (!url.startsWith('cbac:') || !outer.startsWith('cbac:'))
    return url.replace(/^cbac:.*?\/documents\//, '');
  const [from, to] = [outer, url].map((one) => folderOf(one).slice('cbac:/'.length)) as [string, string];
  return `${posix.relative(from, to) || '.'}/${url.slice(folderOf(url).length)}`;
}
