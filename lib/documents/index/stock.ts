import type { Contents } from '../contents';
import type { StoredFile } from '../folder';
import { roundsOf } from './background';
import type { Versioned } from './ledger';
import { survey } from './survey';

/** An XML file as it was last seen. Any news of it makes another object. */
export interface Item extends Versioned {
  readonly diskPath: string;
  /** Its place in `Stock.items`. */
  readonly slot: number;
}

/** The XML files in the documents folder, and when each last had news. */
export class Stock {
  /** With gaps where files have gone. */
  readonly items: (Item | undefined)[] = [];
  /** By slot, on the scale of `clock`. */
  readonly touchedAt: number[] = [];
  clock = 0;
  readonly #slots = new Map<string, number>();
  readonly #free: number[] = [];
  /** The versions of the files that are not XML. */
  readonly #others = new Map<string, string>();

  constructor(readonly contents: Contents) {}

  get(path: string): Item | undefined {
    return this.items[this.#slots.get(path) ?? -1];
  }

  /** Tells those who keep something about this file to look again. */
  touch(path: string): void {
    const slot = this.#slots.get(path);
    if (slot !== undefined) this.touchedAt[slot] = ++this.clock;
  }

  /** As `touch`, where something that its content rests on has changed. */
  renew(path: string): void {
    const item = this.get(path);
    if (item) this.#put(item);
  }

  /** Looks at one file now. */
  async notice(path: string): Promise<void> {
    const target = await this.contents.options.folder.find(path);
    if (target?.kind === 'file') await this.see(target);
    if (target?.kind !== 'file' || target.path !== path) this.#forget(path);
  }

  async see(target: StoredFile): Promise<void> {
    if (this.#knows(target)) return;
    if (await this.#isXml(target)) {
      this.#others.delete(target.path);
      this.#put(target);
    } else {
      this.#forget(target.path);
      this.#others.set(target.path, target.version);
    }
  }

  /** Looks at every file. */
  async take(stopped: () => boolean): Promise<void> {
    const unseen = new Set([...this.#slots.keys(), ...this.#others.keys()]);
    for await (const files of survey(this.contents.options.folder, () => true)) {
      if (stopped()) return;
      for (const { path } of files) unseen.delete(path);
      for (const round of roundsOf(files.filter((file) => !this.#knows(file))))
        await Promise.all(round.map((file) => this.see(file)));
    }
    // One may have been written again after its folder was read.
    for (const path of unseen) await this.notice(path);
  }

  #knows({ path, version }: Versioned): boolean {
    return (this.get(path)?.version ?? this.#others.get(path)) === version;
  }

  /** A file that cannot be opened is taken for XML, so that the attempt to index it counts as a failure. */
  #isXml(target: StoredFile): Promise<boolean> {
    return this.contents.isXml(target).catch(() => true);
  }

  #put({ path, diskPath, version }: Omit<Item, 'slot'>): void {
    const slot = this.#slots.get(path) ?? this.#free.pop() ?? this.items.length;
    this.items[slot] = { path, diskPath, version, slot };
    this.#slots.set(path, slot);
    this.touch(path);
  }

  #forget(path: string): void {
    const slot = this.#slots.get(path);
    this.#others.delete(path);
    if (slot === undefined) return;
    this.touch(path);
    this.items[slot] = undefined;
    this.#slots.delete(path);
    this.#free.push(slot);
  }
}
