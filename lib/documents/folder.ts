import type { Stats } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { hasCode } from '../common/errors';
import { isMissing, versionOf } from '../common/files';
import { DiskPace, runLater, runNow, statsNow, statsOf, type Steps } from './disk';
import { realPath } from './real-path';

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

/** Kubernetes keeps a mounted volume's files in such a folder, behind links with their visible names. */
const DATED_FOLDER = /(^|\/)\.\.\d[\d_.]*(\/|$)/;

/** The folder that is served. */
export class DocumentFolder {
  readonly folder: string;
  readonly pace = new DiskPace();
  #prefix = '\0';

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  /** The one real file that a path means, or nothing if no request may reach it. It blocks its thread. */
  locate(requested: string): Target | undefined {
    return runNow(this.#locate(requested));
  }

  /** As `locate`, but off the main thread while the disk is slow. */
  find(requested: string): Target | undefined | Promise<Target | undefined> {
    return this.#run(this.#locate(requested));
  }

  /** The version of a plain file that is stored under just this name, in one system call. Nothing: ask `find`. */
  glance(path: string): string | undefined {
    if (!this.pace.quick) return undefined;
    try {
      const stats = this.pace.timed(() => statsNow(`${this.folder}${sep}${path}`));
      return stats?.isFile() ? versionOf(stats) : undefined;
    } catch {
      return undefined;
    }
  }

  /** If the last name of the path is a link to this file: the file, as if it were stored in the link's place. */
  linkTo(target: StoredFile, requested: string): StoredFile | undefined | Promise<StoredFile | undefined> {
    return this.#run(this.#link(target, cleanPath(requested) ?? ''));
  }

  #run<T>(steps: Steps<T>): T | Promise<T> {
    return this.pace.quick ? this.pace.timed(() => runNow(steps)) : runLater(steps);
  }

  *#link(target: StoredFile, path: string): Steps<StoredFile | undefined> {
    const above = yield* this.#locate(dirname(path));
    const file = above && (yield* this.#spelt(above.file, basename(path)));
    if (file === undefined || !(yield* statsOf(file))?.isSymbolicLink()) return undefined;
    const place = yield* this.#place(file);
    if (!place) throw new FileChanged();
    return { ...target, ...place };
  }

  *#locate(requested: string): Steps<Target | undefined> {
    const path = cleanPath(requested);
    if (path === undefined) return undefined;
    try {
      return yield* this.#existing(`${this.folder}${sep}${path}`);
    } catch (error) {
      if (!isMissing(error)) return this.#unreachable(error);
    }
    try {
      return yield* this.#walk(path.split('/'));
    } catch (error) {
      return this.#unreachable(error);
    }
  }

  #unreachable(error: unknown): undefined {
    if (isMissing(error) || hasCode(error, 'ELOOP', 'EACCES', 'EPERM')) return undefined;
    throw error;
  }

  *#place(file: string): Steps<Located | undefined> {
    const isInside = (prefix: string): boolean => `${file}${sep}`.startsWith(prefix);
    let prefix = this.#prefix;
    // The folder itself may be a link, swapped for another release of the documents.
    if (!isInside(prefix) || prefix !== `${this.folder}${sep}`)
      this.#prefix = prefix = join(yield* realPath(this.folder), sep);
    if (!isInside(prefix)) return undefined;
    const diskPath = file.slice(prefix.length).replaceAll(sep, '/').replace(DATED_FOLDER, '$1');
    return /(^|\/)\./.test(diskPath) ? undefined : { path: diskPath.normalize('NFC'), diskPath, file };
  }

  *#existing(given: string): Steps<Target | undefined> {
    const place = yield* this.#place(yield* realPath(given));
    if (!place) return undefined;
    const { path, diskPath, file } = place;
    const stats = yield* statsOf(file);
    if (!stats) return { kind: 'missing', ...place };
    if (stats.isFile()) return storedFile(diskPath, file, stats);
    return stats.isDirectory() ? { kind: 'folder', path, diskPath, file, stats } : undefined;
  }

  /** The name in this folder, under either way of writing accents. */
  *#spelt(folder: string, name: string): Steps<string | undefined> {
    for (const spelling of new Set([name, name.normalize('NFC'), name.normalize('NFD')]))
      if (yield* statsOf(join(folder, spelling))) return join(folder, spelling);
    return undefined;
  }

  /** Name by name, down to the first that is missing. */
  *#walk(names: readonly string[]): Steps<Target | undefined> {
    let folder = yield* realPath(this.folder);
    for (const [at, name] of names.entries()) {
      const found = yield* this.#spelt(folder, name);
      if (found === undefined) {
        const place = yield* this.#place(join(folder, names.slice(at).join('/').normalize('NFC')));
        return place && { kind: 'missing', ...place };
      }
      folder = yield* realPath(found);
    }
    return yield* this.#existing(folder);
  }
}
