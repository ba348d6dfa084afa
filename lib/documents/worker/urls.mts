// libxml2 sees the documents folder under a scheme of our own, and so never learns a real path.
const BASE = 'cbac://local/documents/';

export function urlOfPath(path: string): string {
  return BASE + path.split('/').map(encodeURIComponent).join('/');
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

/** The path that a system identifier means in the document at `path`. */
export function resolveIdentifier(systemId: string, path: string): string | undefined {
  const base = urlOfPath(path);
  return URL.canParse(systemId, base) ? pathOfUrl(new URL(systemId, base).href) : undefined;
}
