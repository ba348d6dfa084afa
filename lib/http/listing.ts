import { readdir } from 'node:fs/promises';
import { hasCode, Refusal } from '../common/errors';
import { isMissing, isSettled, versionOf } from '../common/files';
import { rest, tired } from '../common/pace';
import type { Target } from '../documents/folder';
import { couldAllow, rule, whileChanging } from './access';
import type { Core } from './core';
import type { Visit } from './visit';

export type Folder = Extract<Target, { kind: 'folder' }>;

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

interface Name {
  readonly name: string;
  /** Neither a folder nor a link, so its path alone can rule it out. */
  readonly plain: boolean;
}

const PAGE_SIZE = 200;
const collator = new Intl.Collator('en', { numeric: true });
const byName = (a: string, b: string): number => collator.compare(a, b) || (a < b ? -1 : a > b ? 1 : 0);

/** A folder's names in order; kept, so that each further page costs no more than its own entries. */
async function namesIn({ memory }: Core, { file, stats }: Folder): Promise<readonly Name[]> {
  const key = `names ${versionOf(stats)} ${file}`;
  const known = memory.get(key) as readonly Name[] | undefined;
  if (known) return known;
  const settled = isSettled(stats);
  const found = await readdir(file, { withFileTypes: true }).catch((error: unknown) => {
    if (isMissing(error) || hasCode(error, 'EACCES')) return [];
    throw error;
  });
  const names = found
    .filter(({ name }) => !name.startsWith('.'))
    .map((entry) => ({ name: entry.name, plain: entry.isFile() }))
    .sort((a, b) => byName(a.name, b.name));
  if (settled) memory.set(key, names, 200 * names.length);
  return names;
}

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
        if (error instanceof Refusal && error.status === 500) return { outcome: 'denied', view: undefined };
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

/** Whether `folder/` would be listed for this subject. */
export async function isListed(core: Core, visit: Visit, folder: Folder): Promise<boolean> {
  if (!core.settings.listings || 'lockedOut' in visit.asker) return false;
  if (folder.path === '' && visit.asker.id !== undefined) return true;
  return new Lister(core, visit).holdsAny(folder, new Set());
}

/** One page of exactly what this subject could GET, starting behind the name `after`. */
export async function listFolder(core: Core, visit: Visit, folder: Folder, after: string): Promise<Listing> {
  const names = await namesIn(core, folder);
  let start = 0;
  for (let end = after === '' ? 0 : names.length; start < end;) {
    const middle = (start + end) >> 1;
    if (byName(names[middle]?.name ?? '', after) > 0) end = middle;
    else start = middle + 1;
  }
  const lister = new Lister(core, visit);
  const entries: ListedEntry[] = [];
  for (let at = start; at < names.length; at++) {
    const entry = await lister.entry(folder, names[at] as Name, new Set());
    if (entry && entries.length === PAGE_SIZE) return { entries, more: true };
    if (entry) entries.push(entry);
  }
  return { entries, more: false };
}
