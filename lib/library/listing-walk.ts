import { isRefusal } from '../common/errors';
import { rest, tired } from '../common/pace';
import { indexAfter } from '../common/sorting';
import type { Folder, StoredFile } from '../documents/folder';
import type { Services } from './core';
import { namesIn, type Name } from './folder-names';
import { couldAllow, rule, UNREACHABLE, whileChanging, type Ruling } from './rule';
import type { Visit } from './visit';

/** Says when a walk has waited enough for documents to be parsed. */
export interface Patience {
  readonly isOver: boolean;
  watch(judge: () => Promise<Ruling>): Promise<Ruling>;
}

export const ENDLESS: Patience = { isOver: false, watch: (judge) => judge() };

/** So that a small folder comes whole, even from workers that have yet to start. */
const LEAST_PARSES = 32;
const [SOON_MS, LATEST_MS] = [200, 5000];

/** Only parsing counts, so a page is never cut short once the index has the answers. */
export class PagePatience implements Patience {
  readonly #start = performance.now();
  #parses = 0;
  #turns = 0;
  #counting = false;

  get isOver(): boolean {
    const limitMs = this.#parses >= LEAST_PARSES ? SOON_MS : LATEST_MS;
    return this.#parses > 0 && performance.now() - this.#start > limitMs;
  }

  async watch(judge: () => Promise<Ruling>): Promise<Ruling> {
    // An answer from memory comes before the next tick; one from a worker cannot.
    if (!this.#counting) process.nextTick(() => ([this.#turns, this.#counting] = [this.#turns + 1, false]));
    this.#counting = true;
    const [turns, ruling] = [this.#turns, await judge()];
    if (ruling.examined && this.#turns > turns) this.#parses++;
    return ruling;
  }
}

/** Ends at the first file whose content had a say, which shows that some policy could open the folder. */
export class NoPatience implements Patience {
  isOver = false;

  async watch(judge: () => Promise<Ruling>): Promise<Ruling> {
    const ruling = await judge();
    this.isOver ||= ruling.examined === true;
    return ruling;
  }
}

/** Where patience ran out: the names that lead to the last file that was judged. */
export interface Stop {
  readonly way: readonly string[];
}

/** Something that a GET would serve, or a folder that holds such a thing. */
export type Open = { readonly target: Folder } | { readonly target: StoredFile; readonly ruling: Ruling };

/** Finds what one reader can reach in folders. */
export class Walk {
  constructor(
    readonly core: Services,
    readonly visit: Visit,
    readonly patience: Patience,
  ) {}

  /** `from` goes on inside a folder, behind an earlier stop. `seen` keeps links from leading in circles. */
  async look(
    folder: Folder,
    { name, plain }: Name,
    from: readonly string[] = [],
    seen = new Set<string>(),
  ): Promise<Open | Stop | undefined> {
    if (tired()) await rest();
    const below = (path: string): string => (path === '' ? name : `${path}/${name}`);
    if (plain && !couldAllow(this.visit, 'read', below(folder.path).normalize('NFC'))) return undefined;
    return whileChanging(async () => {
      const target = await this.core.documents.find(below(folder.diskPath));
      if (target?.kind === 'folder') {
        const inside = await this.holdsAny(target, from, seen);
        return inside === true ? { target } : inside || undefined;
      }
      if (target?.kind !== 'file') return undefined;
      const ruling = await this.patience.watch(() => this.#rule(target));
      if (ruling.outcome !== 'denied') return { target, ruling };
      return this.patience.isOver ? { way: [] } : undefined;
    });
  }

  async holdsAny(
    folder: Folder,
    from: readonly string[] = [],
    seen = new Set<string>(),
  ): Promise<boolean | Stop> {
    if (seen.has(folder.file)) return false;
    seen.add(folder.file);
    const names = await namesIn(this.core, folder);
    const [last, ...deeper] = from;
    let at = last === undefined ? 0 : indexAfter(names, last);
    if (deeper.length > 0 && names[at - 1]?.name === last) at--;
    for (; at < names.length; at++) {
      const name = names[at] as Name;
      const found = await this.look(folder, name, name.name === last ? deeper : [], seen);
      if (found) return 'way' in found ? { way: [name.name, ...found.way] } : true;
    }
    return false;
  }

  #rule(target: StoredFile): Promise<Ruling> {
    return rule(this.core, this.visit, 'read', target).catch((error: unknown) => {
      // A file whose view cannot be built is not served either.
      if (isRefusal(error, 'broken')) return { ...UNREACHABLE, examined: true };
      throw error;
    });
  }
}
