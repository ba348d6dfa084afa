import type { Stats } from 'node:fs';
import { readdir, readFile, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { digest } from '../common/digest';
import { quote, type Fault } from '../common/errors';
import { isLitter, isSettled, statIfPresent, unlessMissing, versionOf } from '../common/files';
import type { SourceFile, SourceFiles, WarehouseSource, WarehouseStore } from './store';

export const TYPES_FILE = 'credential-types.xml';
export const CATALOG_FILE = 'catalog.xml';

interface Found {
  readonly name: string;
  readonly file: string;
  /** Absent for a link that leads nowhere. */
  readonly stats: Stats | undefined;
}

async function walk(file: string, name: string, above: readonly string[]): Promise<Found[]> {
  const stats = await statIfPresent(file);
  if (!stats?.isDirectory()) return [{ name, file, stats }];
  const real = await realpath(file);
  if (above.includes(real)) return [];
  const names = (await readdir(real)).filter((child) => !isLitter(child)).sort();
  const found = await Promise.all(
    names.map((child) => walk(join(real, child), `${name}/${child}`, [...above, real])),
  );
  return found.flat();
}

function stampOf(found: readonly Found[]): string {
  return found
    .map(({ file, stats }) => `${file} ${stats ? `${versionOf(stats)} ${isSettled(stats)}` : ''}`)
    .join('\n');
}

/**
 * A warehouse in a folder. It is polled, not watched: watchers miss a swapped symlink, and changes
 * that another machine makes on a shared volume.
 */
export class FolderStore implements WarehouseStore {
  readonly pollMs = 300;
  readonly ttlMs = Infinity;
  readonly atomic = false;

  constructor(readonly folder: string) {}

  async #list(wanted: RegExp): Promise<Found[]> {
    // Links are resolved first, so that a swap in mid-read cannot mix two warehouses.
    const real = await unlessMissing(realpath(this.folder));
    if (!real) return [];
    const names = (await readdir(real)).filter((name) => wanted.test(name)).sort();
    return (await Promise.all(names.map((name) => walk(join(real, name), name, [real])))).flat();
  }

  #inForce(): Promise<Found[]> {
    return this.#list(/^((credential-types|catalog)\.xml|policies)$/i);
  }

  async #load(found: readonly Found[]): Promise<SourceFiles & { faults: Fault[] }> {
    const [files, faults, warnings]: [SourceFile[], Fault[], Fault[]] = [[], [], []];
    for (const { name, file, stats } of found) {
      const origin = join(this.folder, name);
      if (!stats) {
        faults.push({
          file: origin,
          message: `${quote(name)} is a link to nothing`,
          hint: 'Mend or remove it.',
        });
      } else if (stats.isFile() && /\.xml$/i.test(name)) {
        const known = name.replace(/^[^/]*/, (top) => top.toLowerCase());
        files.push({ name: known, origin, content: await readFile(file) });
      } else {
        const hint = 'Only .xml files are read here: rename it, or move it away.';
        warnings.push({ file: origin, message: `the stray file ${quote(name)} is passed over`, hint });
      }
    }
    return { files, faults, warnings };
  }

  async stamp(): Promise<string> {
    return stampOf(await this.#inForce());
  }

  async read(): Promise<Required<WarehouseSource>> {
    const found = await this.#inForce();
    const [stamp, source] = [stampOf(found), await this.#load(found)];
    for (const name of [TYPES_FILE, CATALOG_FILE]) {
      const file = join(this.folder, name);
      const copies = source.files.filter((one) => one.name === name).length;
      if (copies === 0)
        source.faults.push({ file, message: `${name} is missing`, hint: 'Run "xml-cbac init" to make one.' });
      if (copies > 1)
        source.faults.push({ file, message: `${name} is there in two letter cases`, hint: 'Keep one.' });
    }
    const contents = source.files.map(({ name, content }) => `${name} ${digest(content as Buffer)}`);
    return {
      ...source,
      stamp,
      revision: Buffer.from(digest(contents.join('\n')), 'base64url').toString('hex', 0, 6),
    };
  }

  async readTests(): Promise<SourceFiles> {
    return this.#load(await this.#list(/^tests$/i));
  }

  async close(): Promise<void> {}
}
