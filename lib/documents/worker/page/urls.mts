import type { Element } from './element.mjs';

const SCHEMES = new Set(['http:', 'https:', 'mailto:', 'ftp:']);
const DOI = /^(?:doi:|info:doi\/)?(10\.\d{4,9}\/\S+)$/i;
/** The ids of the page around a document. */
const OURS = new Set(['content', 'q']);

export interface Address {
  readonly url: string;
  /** Whether it leads to this site. */
  readonly local: boolean;
}

/** The id that a document's id has on its page. */
export const anchorOf = (id: string): string => (OURS.has(id) ? `${id}-` : id.replace(/\s/g, '-'));

/** The id that a fragment means. DITA writes `topic/element`. */
export const idIn = (fragment: string): string => fragment.slice(fragment.lastIndexOf('/') + 1);

export function doiUrl(text: string): string | undefined {
  const doi = DOI.exec(text)?.[1];
  return doi && `https://doi.org/${doi.split('/').map(encodeURIComponent).join('/')}`;
}

/** As a browser would read it, so that no blank or backslash can hide a scheme or a host. */
const tidy = (reference: string): string =>
  reference
    .replace(/[\t\n\r]/g, '')
    .trim()
    .replaceAll('\\', '/')
    .replace(/^\/\//, 'https://')
    .replace(/^www\.(?=[^/]+\.)/, 'https://www.');

const hasScheme = (url: string): boolean => /^[^/?#]*:/.test(url);

function under(base: string, url: string): string {
  if (hasScheme(url)) return url;
  if (hasScheme(base)) return URL.canParse(url, base) ? new URL(url, base).href : base;
  return url.startsWith('/') ? url : base.replace(/[^/]*$/, '') + url;
}

/** Where a reference in `element` leads; nothing unless a browser can follow it without running anything. */
export function addressOf(reference: string, element: Element): Address | undefined {
  let url = doiUrl(reference) ?? tidy(reference);
  for (let above: Element | undefined = element; above; above = above.parent) {
    const base = above.get('base');
    if (base !== undefined) url = tidy(under(tidy(base), url));
  }
  if (!hasScheme(url))
    return { url: url.replace(/#(.*)$/, (_, to: string) => `#${anchorOf(idIn(to))}`), local: true };
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  return parsed && SCHEMES.has(parsed.protocol) ? { url: parsed.href, local: false } : undefined;
}
