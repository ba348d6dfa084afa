import { digest } from '../common/digest';
import { Refusal } from '../common/errors';
import type { Conditions } from '../types';

export interface Preconditions extends Conditions {
  /** A date, as HTTP writes it. */
  readonly ifUnmodifiedSince?: string;
}

export function etagOf(version: string): string {
  return `"${digest(version).slice(0, 27)}"`;
}

/**
 * Whether a condition lists this ETag. Ours are all strong, so a weak one, or one that ends in a coding, is
 * ours as a compressing proxy has passed it on: nginx does the first, Apache and Caddy the second.
 */
export function listsEtag(condition: string, etag: string): boolean {
  return condition.split(',').some((listed) => {
    const tag = listed.trim().replace(/^W\/"/, '"');
    return tag === '*' || tag === etag || tag.replace(/-(gzip|br|zstd|deflate)"$/, '"') === etag;
  });
}

/** `stored` is absent where there is no such file. */
export function checkPreconditions(
  { ifMatch, ifNoneMatch, ifUnmodifiedSince = '' }: Preconditions,
  stored: { readonly etag: string; readonly modified: Date } | undefined,
): void {
  const lists = (condition: string): boolean => stored !== undefined && listsEtag(condition, stored.etag);
  const modified =
    stored !== undefined && Date.parse(stored.modified.toUTCString()) > Date.parse(ifUnmodifiedSince);
  if (
    (ifMatch === undefined ? modified : !lists(ifMatch)) ||
    (ifNoneMatch !== undefined && lists(ifNoneMatch))
  )
    throw new Refusal(
      'stale',
      'The stored document is not the version that the request expects. Fetch it again.',
    );
}
