import { tired } from '../../common/pace';
import type { Contents } from '../contents';
import type { Dependency } from '../jobs';
import { awaitUpTo, breathe, roundsOf, Routine } from './background';
import { shorten } from './questions';
import type { IndexThread } from './thread';

const SAVE_MS = 1000;
const ROWS_PER_WRITE = 500;
/** No path begins so. */
const BASIS = '/';

/** The other files that an answer rests on. Documents of one DTD share it, and so are checked as one. */
interface Basis {
  readonly key: string;
  readonly dependencies: readonly Dependency[];
  checkedAt: number;
  outdated?: true;
}

interface Note<T> {
  readonly question: string;
  readonly basis: Basis;
  readonly value: T;
  /** For what may go better another time. Such a note is not saved. */
  readonly until?: number;
  usedAt: number;
}

interface Page<T> {
  readonly version: string;
  notes: Note<T>[];
}

type Row<T> = [version: string, ...notes: [question: string, basis: string, value: T][]];

/** One version of a file. */
export interface Versioned {
  readonly path: string;
  readonly version: string;
}

function holds({ basis, until }: Note<unknown>): boolean {
  return !basis.outdated && (until === undefined || performance.now() < until);
}

/** Answers about documents, each good for one version of all that it rests on: in memory, and saved behind. */
export class Ledger<T> {
  /** Resolves when what an earlier process saved is here, or cannot be had. */
  readonly loaded: Promise<void>;
  readonly #pages = new Map<string, Page<T>>();
  readonly #bases = new Map<string, Basis>();
  readonly #unsaved = new Set<string>();
  readonly #saving: Routine;
  #isDue = false;
  #clock = 0;

  constructor(
    readonly thread: IndexThread,
    readonly contents: Pick<Contents, 'stillHolds' | 'written'>,
    /** Beyond so many answers about one document, the one longest unused goes. */
    readonly mostNotes: number,
  ) {
    this.loaded = this.#load().catch(thread.failed);
    this.#saving = new Routine(60_000, () => this.save(), thread.failed);
  }

  /** The answer, for planning only: the other files that it rests on are not looked at. */
  peek(file: Versioned, question: string): T | undefined {
    return this.#noteOf(file, question)?.value;
  }

  /** Others' edits of what it rests on are noticed within a second, and at once if made before `since`. */
  async get(file: Versioned, question: string, since = -Infinity): Promise<T | undefined> {
    const note = this.#noteOf(file, question);
    return note && (await this.#check(note.basis, since)) ? note.value : undefined;
  }

  set(
    { path, version }: Versioned,
    question: string,
    { value, dependencies, forMs }: { value: T; dependencies: readonly Dependency[]; forMs?: number },
  ): void {
    const page = this.#pages.get(path);
    const others = page?.version === version ? page.notes.filter((one) => one.question !== question) : [];
    const until = forMs === undefined ? undefined : performance.now() + forMs;
    const note = { question, basis: this.#basisOf(dependencies), value, until, usedAt: ++this.#clock };
    const notes = [note, ...others.sort((a, b) => b.usedAt - a.usedAt)].slice(0, this.mostNotes);
    this.#pages.set(path, { version, notes });
    this.#changed(path);
  }

  /** Looks at the files that answers rest on, or at those beside one file. True if any has changed. */
  async review(path?: string): Promise<boolean> {
    const since = performance.now();
    let changed = 0;
    for (const basis of [...this.#bases.values()]) {
      if (path !== undefined && !basis.dependencies.some((one) => one.path.normalize('NFC') === path))
        continue;
      if (!(await this.#check(basis, since))) changed++;
      if (tired()) await breathe();
    }
    return changed > 0;
  }

  *values(): Generator<T> {
    for (const { notes } of this.#pages.values()) for (const { value } of notes) yield value;
  }

  /** Drops the answers that no longer hold, telling `dropped` of their documents. */
  async prune(isCurrent: (file: Versioned) => boolean, dropped?: (path: string) => void): Promise<void> {
    for (const [path, page] of this.#pages) {
      const notes = isCurrent({ path, version: page.version }) ? page.notes.filter(holds) : [];
      if (notes.length < page.notes.length) {
        page.notes = notes;
        if (notes.length === 0) this.#pages.delete(path);
        this.#changed(path);
        dropped?.(path);
      }
      if (tired()) await breathe();
    }
    const unused = new Set(this.#bases.values());
    for (const { notes } of this.#pages.values()) for (const { basis } of notes) unused.delete(basis);
    for (const { key } of unused) {
      this.#bases.delete(key);
      this.#changed(key);
    }
  }

  clear(): void {
    for (const held of [this.#pages, this.#bases, this.#unsaved]) held.clear();
  }

  /** The next save writes everything. */
  markUnsaved(): void {
    for (const key of [...this.#bases.keys(), ...this.#pages.keys()]) this.#unsaved.add(key);
  }

  async save(): Promise<void> {
    this.#isDue = false;
    for (const keys of roundsOf([...this.#unsaved], ROWS_PER_WRITE)) {
      for (const key of keys) this.#unsaved.delete(key);
      await this.thread.call(
        'write',
        keys.map((key) => [key, this.#rowOf(key)]),
      );
    }
  }

  async close(): Promise<void> {
    this.#saving.stop();
    await awaitUpTo(10_000, this.save().catch(this.thread.failed));
    await this.thread.close();
  }

  #noteOf({ path, version }: Versioned, question: string): Note<T> | undefined {
    const page = this.#pages.get(path);
    if (page?.version !== version) return undefined;
    const note = page.notes.find((one) => one.question === question);
    if (note) note.usedAt = ++this.#clock;
    return note && holds(note) ? note : undefined;
  }

  async #check(basis: Basis, since: number): Promise<boolean> {
    const checked = basis.checkedAt > since ? basis : { ...basis, checkedAt: -Infinity };
    if (await this.contents.stillHolds(checked))
      basis.checkedAt = Math.max(basis.checkedAt, checked.checkedAt);
    else if (!basis.outdated) {
      basis.outdated = true;
      this.#announce(basis);
    }
    return !basis.outdated;
  }

  /**
   * Other caches believe their last look at a file for a second. Once we know better they must look again,
   * or a grant that rests on the old DTD would open the text that rests on the new one.
   */
  #announce({ dependencies }: Basis): void {
    for (const { path } of dependencies) this.contents.written(path);
  }

  #basisOf(dependencies: readonly Dependency[]): Basis {
    const key = BASIS + shorten(JSON.stringify(dependencies));
    let basis = this.#bases.get(key);
    if (!basis || basis.outdated) {
      this.#bases.set(key, (basis = { key, dependencies, checkedAt: -Infinity }));
      this.#announce(basis);
      this.#changed(key);
    }
    return basis;
  }

  #changed(key: string): void {
    this.#unsaved.add(key);
    if (!this.#isDue) this.#saving.after(SAVE_MS);
    this.#isDue = true;
  }

  #rowOf(key: string): string | undefined {
    const page = this.#pages.get(key);
    if (!page) return JSON.stringify(this.#bases.get(key)?.dependencies);
    const lasting = page.notes.filter(({ until }) => until === undefined);
    const row: Row<T> = [
      page.version,
      ...lasting.map(({ question, basis, value }): [string, string, T] => [question, basis.key, value]),
    ];
    return lasting.length > 0 ? JSON.stringify(row) : undefined;
  }

  async #load(): Promise<void> {
    if (!(await this.thread.mayInherit())) return;
    const pages: [string, Row<T>][] = [];
    for (let rows = await this.thread.call('read', ''); rows.length > 0;) {
      const next = this.thread.call('read', rows.at(-1)?.[0] ?? '');
      for (const [key, text] of rows) {
        if (!key.startsWith(BASIS)) pages.push([key, JSON.parse(text) as Row<T>]);
        else if (!this.#bases.has(key))
          this.#bases.set(key, { key, dependencies: JSON.parse(text) as Dependency[], checkedAt: -Infinity });
      }
      rows = await next;
    }
    for (const [path, [version, ...saved]] of pages) {
      const notes = saved.flatMap(([question, key, value]) => {
        const basis = this.#bases.get(key);
        return basis ? { question, basis, value, usedAt: 0 } : [];
      });
      if (!this.#pages.has(path)) this.#pages.set(path, { version, notes });
    }
  }
}
