import { lstatSync, type Stats } from 'node:fs';
import { dirname, sep } from 'node:path';
import { versionOf } from '../common/files';
import {
  cleanPath,
  storedFile,
  type DocumentFolder,
  type Folder,
  type StoredFile,
  type Target,
} from './folder';
import { runNow } from './disk';
import { mindsCase } from './real-path';

const BELIEVED_MS = 1000;

/**
 * Spares a read the resolving of its path, if within the last second that led by no link to the very
 * same file or folder. Only a move of a folder above can go unnoticed, for that long. Not for writes.
 */
export class RecentFiles {
  /** A file is kept from its second read, so that a crawl leaves little garbage. */
  readonly #files = new Map<string, StoredFile | undefined>();
  /** By their paths with both slashes. */
  readonly #folders = new Map<string, Folder>();
  #until = 0;

  constructor(readonly documents: DocumentFolder) {}

  #statsOf(requested: string): Stats | undefined {
    try {
      return lstatSync(this.documents.folder + requested, { throwIfNoEntry: false });
    } catch {
      return undefined;
    }
  }

  #unchanged<T extends { stats: Stats }>(
    known: Map<string, T | undefined>,
    requested: string,
  ): T | undefined {
    const target = known.get(requested);
    const now = target && this.#statsOf(requested);
    return now && now.dev === target.stats.dev && versionOf(now) === versionOf(target.stats)
      ? target
      : undefined;
  }

  #look(requested: string): Target | undefined {
    const above = requested.slice(0, requested.lastIndexOf('/') + 1);
    const name = requested.slice(above.length);
    const known = name !== '' && cleanPath(name) === name && this.#unchanged(this.#folders, above);
    const stats = known && this.#statsOf(requested);
    if (stats && stats.isFile()) return storedFile(requested.slice(1), known.file + sep + name, stats);

    const target = this.documents.locate(requested);
    if (isPlain(target, requested) && runNow(mindsCase(target.file))) {
      const folder = this.documents.locate(above);
      if (folder?.kind === 'folder' && folder.file === dirname(target.file)) this.#folders.set(above, folder);
    }
    return target;
  }

  find(requested: string): Target | undefined | Promise<Target | undefined> {
    const { pace } = this.documents;
    return pace.quick ? pace.timed(() => this.#locate(requested)) : this.documents.find(requested);
  }

  #locate(requested: string): Target | undefined {
    const now = performance.now();
    if (now > this.#until) {
      this.#files.clear();
      this.#folders.clear();
      this.#until = now + BELIEVED_MS;
    }
    const known = this.#unchanged(this.#files, requested);
    if (known) return known;
    const target = this.#look(requested);
    if (isPlain(target, requested))
      this.#files.set(requested, this.#files.has(requested) ? target : undefined);
    return target;
  }
}

/** Whether it is a file that was asked for by its one true spelling. */
function isPlain(target: Target | undefined, requested: string): target is StoredFile {
  return target?.kind === 'file' && requested === `/${target.diskPath}`;
}
