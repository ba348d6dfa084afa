import { cleanPath, type Folder } from '../documents/folder';
import { UNREACHABLE } from '../library/rule';
import { enforce, type Exchange } from './exchange';
import { encodePath, mountOf, queryOf } from './headers';
import { isListed, listFolder } from '../library/listing';
import { sendListingPage } from './listing-page';
import { sendText } from './page';

/** The folder's URL as the client named it: a link's target may have a name that they are not to see. */
function urlOf({ req, path }: Exchange): string {
  const clean = cleanPath(path);
  return `${mountOf(req)}/${clean ? `${encodePath(clean)}/` : ''}`;
}

/** Answers GET on `folder`, if `folder/` would be listed. */
export async function redirectToListing(exchange: Exchange, folder: Folder): Promise<boolean> {
  const { core, req, res, visit } = exchange;
  if (!(await isListed(core, visit, folder))) return false;
  res.redirect(301, urlOf(exchange) + (/\?.*/.exec(req.url)?.[0] ?? ''));
  return true;
}

/** Answers GET on `folder/`. A closed folder looks like an absent one. */
export async function sendListing(exchange: Exchange, folder: Folder | undefined): Promise<void> {
  const { core, req, res, visit, path } = exchange;
  const after = queryOf(req).get('after') ?? '';
  const listing = folder && (await listFolder(core, visit, folder, after));
  const judged = `${folder?.path ?? cleanPath(path) ?? path}/`;
  enforce(exchange, 'read', judged, listing ? { outcome: 'granted', entries: [] } : UNREACHABLE);
  if (!listing) return;

  const base = urlOf(exchange);
  const entries = listing.entries.map((entry) => ({
    ...entry,
    url: base + encodeURIComponent(entry.name) + (entry.kind === 'folder' ? '/' : ''),
  }));
  const next = listing.more ? `${base}?after=${encodeURIComponent(entries.at(-1)?.name ?? '')}` : null;
  if (req.accepts(['html', 'json']) === 'json')
    sendText(res, 'application/json', JSON.stringify({ entries, next }));
  else sendListingPage(exchange, entries, { first: after === '' ? null : base, next });
}
