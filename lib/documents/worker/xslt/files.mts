import { isUnder, parentOf } from '../../../policy/catalog.js';
import { DocumentFolder } from '../../folder.js';

import type { XsltInput } from '../../page-jobs.js';
import { dependOn, readSource } from '../sources.mjs';

// libxslt hands only http URLs to its loader.
const BASE = 'http://library.invalid/documents/';

export const urlOf = (path: string): string => BASE + path.split('/').map(encodeURIComponent).join('/');
export const withoutBase = (text: string): string => text.replaceAll(BASE, '');

function pathOf(given: string): string | undefined {
  try {
    const { origin, pathname } = new URL(given);
    const url = origin + pathname;
    return url.startsWith(BASE) ? decodeURIComponent(url.slice(BASE.length)) : undefined;
  } catch {
    return undefined;
  }
}

/** All that a stylesheet can read. */
export class Files {
  /** What was read to compile it. The caller must see that each may be imported. */
  readonly imports = new Map<string, Buffer>();
  /** What `document()` asked for, and may get only as the reader's view. */
  readonly needs = new Set<string>();
  /** A file changed while it was read, or could not be read. */
  error: Error | undefined;
  compiled = false;
  readonly #folder: DocumentFolder;
  readonly #home: string;

  constructor(private readonly input: XsltInput) {
    this.#folder = new DocumentFolder(input.folder);
    this.#home = parentOf(input.stylesheet);
  }

  load(url: string): Uint8Array | undefined {
    try {
      const path = pathOf(url);
      if (path === undefined) return undefined;
      return this.compiled ? this.#document(path) : this.#import(path);
    } catch (error) {
      this.error ??= error as Error;
      return undefined;
    }
  }

  /** The file, if `allows` both its name and where a link of that name leads. */
  #read(path: string, allows: (path: string) => boolean): { path: string; bytes: Buffer } | undefined {
    if (!allows(path)) return undefined;
    const file = dependOn(path, this.#folder.locate(path), { ofSchema: false });
    if (!file || !allows(file.path) || file.stats.size > this.input.mostBytes) return undefined;
    return { path: file.path, bytes: readSource(file) };
  }

  #import(path: string): Uint8Array | undefined {
    const file = this.#read(path, (one) => isUnder(this.#home, one));
    if (file) this.imports.set(file.path, file.bytes).set(path, file.bytes);
    return file?.bytes;
  }

  #document(path: string): Uint8Array | undefined {
    const isOpen = (one: string): boolean =>
      isUnder(this.#home, one) && !this.input.filed.some((place) => isUnder(place, one.normalize('NFC')));
    const own = this.imports.get(path) ?? this.#read(path, isOpen)?.bytes;
    if (own) return own;
    if (!this.input.supplied.has(path)) this.needs.add(path);
    return this.input.supplied.get(path);
  }
}
