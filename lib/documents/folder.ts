import { lstatSync, type Stats } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { hasCode } from '../common/errors';
import { isMissing, versionOf } from '../common/files';
import { exists, realPath } from './real-path';

interface Located {
  /** What policies judge: relative to `documents`, links resolved, in NFC. */
  readonly path: string;
  /** The same as it is spelt on disk. */
  readonly diskPath: string;
  readonly file: string;
}

export interface StoredFile extends Located {
  readonly kind: 'file';
  readonly stats: Stats;
  readonly version: string;
}

export interface Folder extends Located {
  readonly kind: 'folder';
  readonly stats: Stats;
}

export type Target = StoredFile | Folder | (Located & { readonly kind: 'missing' });

export function storedFile(diskPath: string, file: string, stats: Stats): StoredFile {
  return { kind: 'file', path: diskPath.normalize('NFC'), diskPath, file, stats, version: versionOf(stats) };
}

/** The file is not the one that was judged; judge it again. */
export class FileChanged extends Error {}

const SEPARATORS = sep === '/' ? '/' : /[\\/]/;

/** A path with `.`, `..` and doubled slashes worked out; nothing if it climbs out or is never served. */
export function cleanPath(path: string): string | undefined {
  const names: string[] = [];
  for (const name of path.split(SEPARATORS)) {
    if (name === '..') {
      if (names.pop() === undefined) return undefined;
    } else if (name !== '' && name !== '.') {
      names.push(name);
    }
  }
  // On Windows, "a.xml:x" and "a.xml." are other ways into a.xml.
  const barred = sep === '/' ? /^\.|\0/ : /^\.|[\0:]|[. ]$/;
  return names.some((name) => barred.test(name)) ? undefined : names.join('/');
}

/**
 * The folder that is served. Look-ups are synchronous: they take microseconds, where a trip to the
 * thread pool takes tens, and would queue behind password hashing.
 */
export class DocumentFolder {
  readonly folder: string;
  #prefix = '\0';

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  /** The one real file that a path means, or nothing if no request may reach it. */
  locate(requested: string): Target | undefined {
    const path = cleanPath(requested);
    if (path === undefined) return undefined;
    try {
      return this.#existing(`${this.folder}${sep}${path}`);
    } catch (error) {
      if (!isMissing(error)) return this.#unreachable(error);
    }
    try {
      return this.#walk(path.split('/'));
    } catch (error) {
      return this.#unreachable(error);
    }
  }

  #unreachable(error: unknown): undefined {
    if (isMissing(error) || hasCode(error, 'ELOOP', 'EACCES', 'EPERM')) return undefined;
    throw error;
  }

  #place(file: string): Located | undefined {
    const inside = (): boolean => `${file}${sep}`.startsWith(this.#prefix);
    // The folder itself may be a link, swapped for another release of the documents.
    this.#prefix =
      inside() && this.#prefix === `${this.folder}${sep}` ? this.#prefix : join(realPath(this.folder), sep);
    if (!inside()) return undefined;
    const diskPath = file.slice(this.#prefix.length).replaceAll(sep, '/');
    return /(^|\/)\./.test(diskPath) ? undefined : { path: diskPath.normalize('NFC'), diskPath, file };
  }

  #existing(given: string): Target | undefined {
    const place = this.#place(realPath(given));
    if (!place) return undefined;
    const { path, diskPath, file } = place;
    const stats = lstatSync(file);
    if (stats.isFile()) return storedFile(diskPath, file, stats);
    return stats.isDirectory() ? { kind: 'folder', path, diskPath, file, stats } : undefined;
  }

  /** Name by name, trying both ways of writing accents, down to the first that is missing. */
  #walk(names: readonly string[]): Target | undefined {
    let folder = realPath(this.folder);
    for (const [at, name] of names.entries()) {
      const spellings = new Set([name, name.normalize('NFC'), name.normalize('NFD')]);
      const found = [...spellings].map((spelling) => join(folder, spelling)).find(exists);
      if (found === undefined) {
        const place = this.#place(join(folder, names.slice(at).join('/').normalize('NFC')));
        return place && { kind: 'missing', ...place };
      }
      folder = realPath(found);
    }
    return this.#existing(folder);
  }
}
