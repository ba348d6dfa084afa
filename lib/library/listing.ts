import { Refusal } from '../common/errors';
import { rest, tired } from '../common/pace';
import type { Folder } from '../documents/folder';
import { couldAllow, rule, whileChanging } from './rule';
import type { Core } from './core';
import { namesIn, type Name } from './folder-names';
import { indexAfter } from '../common/sorting';
import type { Visit } from './visit';

export type ListedEntry =
  | { readonly name: string; readonly kind: 'folder' }
  | {
      readonly name: string;
      readonly kind: 'file';
      /** Of what this subject would get. */
      readonly size: number;
      readonly modified: string;
      /** Whether policies trim it for this subject. */
      readonly partial: boolean;
    };

export interface Listing {
  readonly entries: readonly ListedEntry[];
  /** Whether more entries follow the last. */
  readonly more: boolean;
}

const PAGE_SIZE = 200;

class Lister {
  constructor(
    readonly core: Core,
    readonly visit: Visit,
  ) {}

  /** The entry, if a GET would serve it or something in it. `seen` stops links from leading in circles. */
  async entry(folder: Folder, { name, plain }: Name, seen: Set<string>): Promise<ListedEntry | undefined> {
    if (tired()) await rest();
    const below = (path: string): string => (path === '' ? name : `${path}/${name}`);
    if (plain && !couldAllow(this.visit, 'read', below(folder.path).normalize('NFC'))) return undefined;
    return whileChanging(async () => {
      const target = this.core.documents.locate(below(folder.diskPath));
      if (target?.kind === 'folder')
        return (await this.holdsAny(target, seen)) ? { name, kind: 'folder' } : undefined;
      if (target?.kind !== 'file') return undefined;
      const { outcome, view } = await rule(this.core, this.visit, 'read', target).catch((error: unknown) => {
        // A file whose view cannot be built is not served either.
        if (error instanceof Refusal && error.kind === 'broken')
          return { outcome: 'denied', view: undefined };
        throw error;
      });
      if (outcome === 'denied') return undefined;
      const size = view?.bytes.length ?? target.stats.size;
      return {
        name,
        kind: 'file',
        size,
        modified: target.stats.mtime.toISOString(),
        partial: outcome === 'partial',
      };
    });
  }

  async holdsAny(folder: Folder, seen: Set<string>): Promise<boolean> {
    if (seen.has(folder.file)) return false;
    seen.add(folder.file);
    for (const name of await namesIn(this.core, folder))
      if (await this.entry(folder, name, seen)) return true;
    return false;
  }
}

function mayList(core: Core, { asker }: Visit): boolean {
  return core.settings.listings && !('lockedOut' in asker);
}

/** Whether `folder/` would be listed for this subject. */
export async function isListed(core: Core, visit: Visit, folder: Folder): Promise<boolean> {
  if (!mayList(core, visit)) return false;
  if (folder.path === '' && visit.asker.id !== undefined) return true;
  return new Lister(core, visit).holdsAny(folder, new Set());
}

/** One page of exactly what this subject could GET, behind the name `after`. Nothing if it is not listed. */
export async function listFolder(
  core: Core,
  visit: Visit,
  folder: Folder,
  after: string,
): Promise<Listing | undefined> {
  if (!mayList(core, visit)) return undefined;
  const names = await namesIn(core, folder);
  const lister = new Lister(core, visit);
  const entries: ListedEntry[] = [];
  for (let at = after === '' ? 0 : indexAfter(names, after); at < names.length; at++) {
    const entry = await lister.entry(folder, names[at] as Name, new Set());
    if (entry && entries.length === PAGE_SIZE) return { entries, more: true };
    if (entry) entries.push(entry);
  }
  // Asked last, so that no page pays again for the hidden names before it.
  return entries.length > 0 || (await isListed(core, visit, folder)) ? { entries, more: false } : undefined;
}
