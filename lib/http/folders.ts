import { cleanPath, type Folder } from '../documents/folder';
import { isListed } from '../library/listing';
import { PagePatience } from '../library/listing-walk';
import { admitListing } from '../library/read';
import type { Exchange } from './exchange';
import { encodePath, mountOf, queryOf } from './headers';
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
  if (!(await isListed(core, visit, folder, new PagePatience()))) return false;
  res.redirect(301, urlOf(exchange) + (/\?.*/.exec(req.url)?.[0] ?? ''));
  return true;
}

/** Answers GET on `folder/`. A closed folder looks like an absent one. */
export async function sendListing(exchange: Exchange, folder: Folder | undefined): Promise<void> {
  const { req, res, path } = exchange;
  const after = queryOf(req).get('after') ?? '';
  const listing = await admitListing(exchange, path, folder, after);
  const base = urlOf(exchange);
  const entries = listing.entries.map((entry) => ({
    ...entry,
    url: base + encodeURIComponent(entry.name) + (entry.kind === 'folder' ? '/' : ''),
  }));
  const next = listing.next === undefined ? null : `${base}?after=${encodeURIComponent(listing.next)}`;
  if (req.accepts(['html', 'json']) === 'json')
    sendText(res, 'application/json', JSON.stringify({ entries, next }));
  else sendListingPage(exchange, entries, { first: after === '' ? null : base, next });
}
