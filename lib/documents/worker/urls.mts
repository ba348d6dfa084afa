// libxml2 sees the documents folder under a scheme of our own, and so never learns a real path.
const BASE = 'cbac://local/documents/';

/** It holds no quote, so it can stand in any literal. */
export function urlOfPath(path: string): string {
  return BASE + path.split('/').map(encodeURIComponent).join('/').replaceAll("'", '%27');
}

/** The path under `documents`; nothing for a URL that lies elsewhere. */
export function pathOfUrl(url: string): string | undefined {
  if (!url.startsWith(BASE)) return undefined;
  try {
    return decodeURIComponent(url.slice(BASE.length));
  } catch {
    return url.slice(BASE.length);
  }
}

/** A reference made absolute; one that cannot be leads nowhere. */
export function resolveUrl(reference: string, base: string): string {
  const portable = reference.replaceAll('\\', '/');
  return URL.canParse(portable, base) ? new URL(portable, base).href : 'about:invalid';
}

/** The path that a system identifier means in the document at `path`. */
export function resolveIdentifier(systemId: string, path: string): string | undefined {
  return pathOfUrl(resolveUrl(systemId, urlOfPath(path)));
}
