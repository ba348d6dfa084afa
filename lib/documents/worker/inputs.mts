import { randomUUID } from 'node:crypto';
import { closeBuffer, openBuffer, readBuffer, xmlRegisterInputProvider } from 'libxml2-wasm';
import { decodeXml, lineEnds, markedEncoding } from '../../common/decode.js';
import { normalPublicId } from '../../common/prolog.js';
import type { Identifier, Setting } from '../jobs.js';
import { isDtdFile, isSchemaFile, isXmlByName } from '../kinds.js';
import { externalEntity, missing } from './failures.mjs';
import { resolvePath } from './identifiers.mjs';
import { decoding, locate, readSource, sourceAt } from './sources.mjs';
import { pathOfUrl, urlOfPath } from './urls.mjs';

const LITERAL = `"[^"]*"|'[^']*'`;
const COMMENT = '<!--[^]*?(?:-->|$)';
// Comments and internal entities are matched only so that nothing inside them is.
const ENTITY = new RegExp(
  `${COMMENT}|(<!ENTITY\\s+(?:%\\s+)?[^ \\t\\r\\n"']+\\s+)` +
    `(?:${LITERAL}|(?:SYSTEM|PUBLIC\\s+(${LITERAL}))\\s+(${LITERAL})(?!\\s+NDATA))`,
  'g',
);
const IMPORT = new RegExp(
  `${COMMENT}|(<(?:[\\w.-]+:)?(?:import|include|redefine|externalRef)\\s[^<>]*?\\b(?:schemaLocation|href)\\s*=\\s*)(${LITERAL})`,
  'g',
);

let current: Inputs | undefined;

interface Permissions {
  /** An XSD or RELAX NG file may import files of any name. */
  readonly imports?: boolean;
  /** Stands in for the stored file at the setting's path. */
  readonly upload?: Buffer;
  /** Gives the text of an external general entity. Without it, they are refused. */
  readonly entity?: (path: string | undefined, written: string, askedBy: string) => Buffer;
}

/** Texts here are bytes, one to a character, so that any encoding that extends ASCII passes through. */
export const fromBytes = (text: string): string => Buffer.from(text, 'latin1').toString();
export const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

export function withoutDeclaration(text: string): string {
  return text.replace(/^<\?xml(\s[^>]*)?\?>/, '');
}

/** A file of another name is a module only where a `dtd` line says so, which also locks it. A document never is. */
function isModule(path: string, { publicDtds, systemDtds }: Setting): boolean {
  if (isDtdFile(path)) return true;
  if (isXmlByName(path) || isSchemaFile(path)) return false;
  return [...publicDtds.values(), ...systemDtds.values()].includes(path);
}

/** All that libxml2 may read during one parse. It has no other way to any file, and none to the network. */
export class Inputs {
  /** The first thing that it was refused: libxml2 would only warn, and go on without it. */
  refusal: Error | undefined;
  readonly #secret = `cbac-${randomUUID()}`;
  /** By URL, texts of our own. */
  readonly #texts = new Map<string, string>();
  /** By URL, the identifier as it was written, and in which file. */
  readonly #asked = new Map<string, { written: string; by: string }>();
  #sealed = false;

  constructor(
    readonly setting: Setting,
    readonly permissions: Permissions = {},
  ) {}

  #ownUrl(name: string | number): string {
    return `cbac://${this.#secret}/${name}`;
  }

  /** A URL under which libxml2 finds this text. */
  offer(text: string): string {
    const url = this.#ownUrl(this.#texts.size);
    this.#texts.set(url, text);
    return url;
  }

  /** Declarations that load what is at this URL, under a name that no document can know. */
  load(url: string): string {
    const name = `${this.#secret}-${randomUUID()}`;
    return `<!ENTITY % ${name} SYSTEM "${url}">%${name};`;
  }

  /**
   * A stand-in external subset, which loads the real one and then a marker. The external subset is
   * read last, so whatever is asked for after the marker is an external general entity.
   */
  externalSubset(url: string | undefined): string {
    return this.offer((url === undefined ? '' : this.load(url)) + this.load(this.#ownUrl('end')));
  }

  /** The URL by which libxml2 is to ask for what an identifier in the file at `by` means. */
  urlOf(identifier: Identifier, by: string): string {
    const path = resolvePath(identifier, by, this.setting);
    const url = path === undefined ? this.#ownUrl(`lost-${this.#asked.size}`) : urlOfPath(path);
    if (!this.#asked.has(url)) this.#asked.set(url, { written: identifier.systemId, by });
    return url;
  }

  /**
   * Declarations with their external identifiers resolved. libxml2 would tell us no PUBLIC id, and would
   * look for a mapped file's neighbours beside the URL that it was mapped from.
   */
  resolveEntities(text: string, by: string): string {
    return text.replace(ENTITY, (all, start: string, publicId?: string, systemId?: string) => {
      if (systemId === undefined) return all;
      const identifier = {
        publicId: publicId && normalPublicId(publicId.slice(1, -1)),
        systemId: fromBytes(systemId.slice(1, -1)),
      };
      return `${start}${lineEnds(all.slice(start.length))}SYSTEM "${this.urlOf(identifier, by)}"`;
    });
  }

  #resolveImports(text: string, by: string): string {
    // Under xml:base, a relative path is for libxml2 to work out.
    const hasBase = /\sxml:base\s*=/.test(text);
    return text.replace(IMPORT, (all, start: string, literal?: string) => {
      const systemId = literal && fromBytes(literal.slice(1, -1).trim()).replaceAll('&amp;', '&');
      if (!systemId || systemId.includes('&#') || (hasBase && !URL.canParse(systemId))) return all;
      return `${start}"${this.urlOf({ systemId }, by)}"`;
    });
  }

  /** Runs `work` with these inputs. A refusal comes before whatever error followed from it. */
  during<T>(work: () => T, discard: (result: T) => void): T {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- libxml2 takes one provider for good
    current = this;
    let result: T;
    try {
      result = work();
    } catch (error) {
      throw this.refusal ?? error;
    } finally {
      current = outer;
    }
    if (!this.refusal) return result;
    discard(result);
    throw this.refusal;
  }

  #readRules(path: string, askedBy: string | undefined): Buffer {
    const { setting, permissions } = this;
    if (permissions.upload && path === setting.path) return permissions.upload;
    const found = sourceAt(path, locate(setting, path), setting, { ofSchema: false });
    if (!found || !(permissions.imports || (isModule(path, setting) && isModule(found.path, setting))))
      throw missing(path, askedBy);
    return readSource(found.source, setting.parseBytes);
  }

  read(url: string): Buffer {
    const { setting, permissions } = this;
    if (!this.#sealed) {
      this.#sealed = url === this.#ownUrl('end');
      const own = this.#sealed ? '' : this.#texts.get(url);
      if (own !== undefined) return Buffer.from(`${own} `);
    } else if (!permissions.entity) {
      throw externalEntity();
    }
    const asked = this.#asked.get(url);
    const written = asked?.written ?? (url.startsWith('cbac:') ? 'a file outside the documents folder' : url);
    // An identifier that a parameter entity put together has not been resolved yet.
    const path = pathOfUrl(url) ?? (asked ? undefined : resolvePath({ systemId: url }, '', setting));
    if (this.#sealed && permissions.entity)
      return permissions.entity(path, written, asked?.by ?? setting.path);
    const askedBy = asked?.by === setting.path ? undefined : asked?.by;
    if (path === undefined) throw missing(written, askedBy);

    const bytes = this.#readRules(path, askedBy);
    const text = /^utf-(16|32)/.test(markedEncoding(bytes) ?? '')
      ? asBytes(withoutDeclaration(decoding(path, setting.path, () => decodeXml(bytes, true))))
      : bytes.toString('latin1');
    const resolved =
      isDtdFile(path) || !permissions.imports
        ? this.resolveEntities(text, path)
        : this.#resolveImports(text, path);
    return Buffer.from(resolved, 'latin1');
  }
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
