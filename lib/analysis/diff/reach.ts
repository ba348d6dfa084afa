import type { Cataloged, Contents } from '../../documents/contents';
import type { View } from '../../documents/jobs';
import { viewOf, type ViewRequest } from '../../documents/views';
import { rightsOf, type Ruling } from '../../library/rule';
import { decide } from '../../policy/decide';
import type { Warehouse } from '../../warehouse/load';

// Which nodes some rights reach, found by building views. It serves write rights as well as read rights.

export function isSameView(a: Pick<View, 'outcome' | 'body'>, b: Pick<View, 'outcome' | 'body'>): boolean {
  if (a.outcome !== b.outcome) return false;
  return a.body && b.body ? Buffer.compare(a.body.bytes, b.body.bytes) === 0 : a.body === b.body;
}

/** The rights that a ruling which is not `denied` rests on. */
export function rightsBehind({ apFiles }: Warehouse, { rights, request }: Ruling): ViewRequest | undefined {
  return rights ?? (request && rightsOf(decide(apFiles, request)));
}

/** The same rights, with these XPaths denied and these fragments left out as well. */
export function lessened(
  rights: ViewRequest,
  xpaths: readonly string[],
  without: readonly string[] = [],
): ViewRequest {
  return {
    ...rights,
    rules: [...rights.rules, ...(xpaths.length > 0 ? [{ allow: false, xpaths }] : [])],
    without: [...new Set([...(rights.without ?? []), ...without])],
  };
}

/** Whether the rights reach anything that the XPaths select, or anything of those fragments. */
export async function reaches(
  contents: Contents,
  document: Cataloged,
  rights: ViewRequest,
  xpaths: readonly string[],
  fragments?: readonly string[],
): Promise<boolean> {
  const all = await viewOf(contents, document, rights);
  return !isSameView(all, await viewOf(contents, document, lessened(rights, xpaths, fragments)));
}
