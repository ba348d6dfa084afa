import { createHash } from 'node:crypto';
import { readdir, readFile, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { digest } from '../common/digest';
import { quote, type Fault } from '../common/errors';
import { isLitter, isSettled, statIfPresent, unlessMissing, versionOf } from '../common/files';
import { inMiB, MOST_BYTES, MOST_FAULTS, MOST_FILE_BYTES, MOST_FILES } from './limits';
import type { SourceFile, SourceFiles, WarehouseSource, WarehouseStore } from './store';

export const TYPES_FILE = 'credential-types.xml';
export const CATALOG_FILE = 'catalog.xml';

const STATS_AT_ONCE = 64;
const MOVE_AWAY = 'Move away what does not belong to the warehouse.';

interface Found {
  readonly name: string;
  readonly file: string;
  readonly kind: 'xml' | 'stray' | 'dangling';
  readonly size: number;
}

/** The files in and below some folders. It stops where there are too many. */
class Walk {
  readonly found: Found[] = [];
  /** The folder in which the count passed the limit. */
  crowded: string | undefined;
  readonly #versions = createHash('sha256');
  #settled = true;
  #count = 0;

  async visit(above: readonly string[], prefix: string, names: readonly string[]): Promise<void> {
    this.#count += names.length;
    if (this.#count > MOST_FILES) this.crowded ??= prefix;
    for (let at = 0; at < names.length && this.crowded === undefined; at += STATS_AT_ONCE) {
      const some = names.slice(at, at + STATS_AT_ONCE).map(async (child) => {
        const file = join(above.at(-1) ?? '', child);
        return { name: prefix + child, file, stats: await statIfPresent(file) };
      });
      for (const { name, file, stats } of await Promise.all(some)) {
        if (stats?.isDirectory()) {
          await this.#enter(file, name, above);
          continue;
        }
        const kind = !stats ? 'dangling' : stats.isFile() && /\.xml$/i.test(name) ? 'xml' : 'stray';
        this.found.push({ name, file, kind, size: stats?.size ?? 0 });
        this.#versions.update(`${file} ${stats ? versionOf(stats) : ''}\n`);
        if (stats && !isSettled(stats)) this.#settled = false;
      }
    }
  }

  async #enter(folder: string, name: string, above: readonly string[]): Promise<void> {
    const real = await realpath(folder);
    if (above.includes(real)) return;
    const names = (await readdir(real)).filter((child) => !isLitter(child));
    await this.visit([...above, real], `${name}/`, names.sort());
  }

  get stamp(): string {
    return `${this.#versions.copy().digest('base64url')} ${this.crowded ?? ''} ${this.#settled}`;
  }
}

/**
 * A warehouse in a folder. It is polled, not watched: watchers miss a swapped symlink, and changes
 * that another machine makes on a shared volume.
 */
export class FolderStore implements WarehouseStore {
  /** For stores made from now on. Tests shorten it. */
  static pollMs = 300;
  readonly pollMs = FolderStore.pollMs;
  readonly ttlMs = Infinity;
  readonly atomic = false;

  constructor(readonly folder: string) {}

  async #list(wanted: RegExp): Promise<Walk> {
    const walk = new Walk();
    // Links are resolved first, so that a swap in mid-read cannot mix two warehouses.
    const real = await unlessMissing(realpath(this.folder));
    if (real) await walk.visit([real], '', (await readdir(real)).filter((name) => wanted.test(name)).sort());
    return walk;
  }

  #inForce(): Promise<Walk> {
    return this.#list(/^((credential-types|catalog)\.xml|policies)$/i);
  }

  /** Why none of the files is to be read, if that is so. */
  #excess({ found, crowded }: Walk): Fault | undefined {
    const fault = (name: string, message: string): Fault => ({
      file: join(this.folder, name),
      message,
      hint: MOVE_AWAY,
    });
    if (crowded !== undefined)
      return fault(crowded, `there are more files than the limit of ${MOST_FILES.toLocaleString('en-US')}`);
    const read = found.filter(({ kind }) => kind === 'xml');
    const largest = read.reduce<Found | undefined>((a, b) => (a && a.size >= b.size ? a : b), undefined);
    if (!largest) return undefined;
    const { name, size } = largest;
    if (size > MOST_FILE_BYTES)
      return fault(name, `the file has ${inMiB(size)}, and the limit is ${inMiB(MOST_FILE_BYTES)}`);
    if (read.reduce((sum, one) => sum + one.size, 0) <= MOST_BYTES) return undefined;
    return fault(
      name,
      `the files have more than the limit of ${inMiB(MOST_BYTES)} in all; this is the largest`,
    );
  }

  async #load(walk: Walk, required: readonly string[] = []): Promise<SourceFiles> {
    const excess = this.#excess(walk);
    if (excess) return { files: [], faults: [excess], warnings: [] };
    const [files, faults, warnings]: [SourceFile[], Fault[], Fault[]] = [[], [], []];
    for (const { name, file, kind } of walk.found) {
      const origin = join(this.folder, name);
      if (kind === 'xml') {
        const known = name.replace(/^[^/]*/, (top) => top.toLowerCase());
        files.push({ name: known, origin, content: await readFile(file) });
      } else if (kind === 'dangling') {
        const message = `${quote(name)} is a link to nothing`;
        faults.push({ file: origin, message, hint: 'Mend or remove it.' });
      } else if (warnings.length < MOST_FAULTS) {
        const hint = 'Only .xml files are read here: rename it, or move it away.';
        warnings.push({ file: origin, message: `the stray file ${quote(name)} is passed over`, hint });
      }
    }
    for (const name of required) {
      const file = join(this.folder, name);
      const copies = files.filter((one) => one.name === name).length;
      if (copies === 0)
        faults.push({ file, message: `${name} is missing`, hint: 'Run "xml-cbac init" to make one.' });
      if (copies > 1)
        faults.push({ file, message: `${name} is there in two letter cases`, hint: 'Keep one.' });
    }
    return { files, faults, warnings };
  }

  async stamp(): Promise<string> {
    return (await this.#inForce()).stamp;
  }

  async read(): Promise<Required<WarehouseSource>> {
    const walk = await this.#inForce();
    const source = await this.#load(walk, [TYPES_FILE, CATALOG_FILE]);
    const contents = source.files.map(({ name, content }) => `${name} ${digest(content as Buffer)}`);
    return {
      ...source,
      stamp: walk.stamp,
      revision: Buffer.from(digest(contents.join('\n')), 'base64url').toString('hex', 0, 6),
    };
  }

  async readTests(): Promise<SourceFiles> {
    return this.#load(await this.#list(/^tests$/i));
  }

  async close(): Promise<void> {}
}
