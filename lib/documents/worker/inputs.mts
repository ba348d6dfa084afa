import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { closeBuffer, openBuffer, readBuffer, xmlRegisterInputProvider } from 'libxml2-wasm';
import { quote } from '../../common/errors.js';
import { isMissing, isSettled, versionOf } from '../../common/files.js';
import { DocumentFolder } from '../folder.js';
import type { Dependency, Setting, Source } from '../jobs.js';
import { isDtdFile } from '../kinds.js';
import { failed, type Failed } from './failures.mjs';
import { pathOfUrl, urlOfPath } from './urls.mjs';

const MISSING_HINT =
  'Put the file in the documents folder, and map to it with <dtd> or schema="…" in catalog.xml.';
const dependencies = new Map<string, Dependency>();
let current: Inputs | undefined;

/** The files that the job asked for; the list starts afresh. */
export function takeDependencies(): Dependency[] {
  const taken = [...dependencies.values()];
  dependencies.clear();
  return taken;
}

export function readSource(source: Source): Buffer {
  if ('bytes' in source)
    return Buffer.from(source.bytes.buffer, source.bytes.byteOffset, source.bytes.length);
  const changed = failed('changed', 'the file changed while it was read', 'Try again.');
  let descriptor: number | undefined;
  try {
    const opened = (descriptor = openSync(source.file, 'r'));
    const isJudged = (): boolean => versionOf(fstatSync(opened)) === source.version;
    const bytes = isJudged() && readFileSync(opened);
    if (bytes && isJudged()) return bytes;
    throw changed;
  } catch (error) {
    throw isMissing(error) ? changed : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

interface Permissions {
  /** The catalog's schema is being loaded, not a document. */
  readonly ofSchema?: boolean;
  /** An XSD or RELAX NG file may import files of any name. */
  readonly imports?: boolean;
  /** Stands in for the stored file at the setting's path. */
  readonly upload?: Buffer;
}

/** All that libxml2 may read during one parse. It has no other way to any file, and none to the network. */
export class Inputs {
  /** The first thing that it was refused: libxml2 would only warn, and go on without it. */
  refusal: Error | undefined;
  readonly #secret = `cbac-${randomUUID()}`;
  #subset: string | undefined;
  #sealed = false;

  constructor(
    readonly setting: Setting,
    readonly permissions: Permissions = {},
  ) {}

  /**
   * A stand-in external subset, which loads the real one and then a marker. The external subset is
   * read last, so whatever is asked for after the marker is an external general entity.
   */
  externalSubset(path: string | undefined): string {
    const load = (name: string, url: string): string => `<!ENTITY % ${name} SYSTEM "${url}">%${name};`;
    const real = path === undefined ? '' : load(`${this.#secret}-real`, urlOfPath(path));
    this.#subset = real + load(`${this.#secret}-end`, `cbac://${this.#secret}/end`);
    return `cbac://${this.#secret}/subset`;
  }

  /** Runs `work` with these inputs. A refusal comes before whatever error followed from it. */
  during<T extends { dispose(): void }>(work: () => T): T {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- libxml2 takes one provider for good
    current = this;
    let result: T;
    try {
      result = work();
    } catch (error) {
      throw this.refusal ?? error;
    } finally {
      current = undefined;
    }
    if (!this.refusal) return result;
    result.dispose();
    throw this.refusal;
  }

  read(url: string): Buffer {
    if (this.#sealed) throw externalEntity();
    if (url === `cbac://${this.#secret}/subset`) return Buffer.from(this.#subset ?? '');
    this.#sealed = url === `cbac://${this.#secret}/end`;
    if (this.#sealed) return Buffer.from(' ');
    const { setting, permissions } = this;
    const path = setting.systemDtds.get(url) ?? pathOfUrl(url);
    if (path === undefined)
      throw missing(url.startsWith('cbac:') ? 'a file outside the documents folder' : url);
    if (permissions.upload && path === setting.path) return permissions.upload;

    const found = new DocumentFolder(setting.folder).locate(path);
    const file = found?.kind === 'file' ? found : undefined;
    const ofSchema = permissions.ofSchema === true || dependencies.get(path)?.ofSchema === true;
    dependencies.set(path, {
      path,
      version: file?.version,
      settled: !file || isSettled(file.stats),
      ofSchema,
    });
    if (!file || !(permissions.imports || (isDtdFile(path) && isDtdFile(file.path)))) throw missing(path);
    return readSource(file);
  }
}

export function missing(name: string): Failed {
  return failed(
    'missing',
    `the DTD or schema ${quote(name)} is not found, or may not be loaded`,
    MISSING_HINT,
  );
}

export function externalEntity(): Failed {
  return failed(
    'invalid',
    'external general entities are not allowed',
    "Put the entity's text into the document.",
  );
}

xmlRegisterInputProvider({
  match: () => true,
  open(url) {
    const inputs = current;
    try {
      return inputs && openBuffer(inputs.read(url));
    } catch (error) {
      // An exception must not unwind through libxml2.
      if (inputs) inputs.refusal ??= error as Error;
      return undefined;
    }
  },
  read: readBuffer,
  close(descriptor) {
    closeBuffer(descriptor);
    return true;
  },
});
