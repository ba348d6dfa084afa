import { randomUUID } from 'node:crypto';
import type { XmlDocument } from 'libxml2-wasm';
import { decodeAs, decodeXml, markedEncoding, utf8Xml } from '../../../common/decode.js';
import { quote } from '../../../common/errors.js';
import { tooLarge, type Setting } from '../../jobs.js';
import { catalogDtdOf, cutAtDoctype, parseCut, type Cut } from '../doctype.mjs';
import { bareDeclarations } from '../dtds.mjs';
import { Failed, failed, isOfValidity, pastLimit, subjectOf } from '../failures.mjs';
import { withoutDeclaration } from '../inputs.mjs';
import { allowanceFor, DEFAULTS, KEEP_CDATA, using } from '../parser.mjs';
import { AMPLIFICATION, type ParserError } from '../raw.mjs';
import { decoding } from '../sources.mjs';
import { notIncluded, type Files, type Fragment } from './fragments.mjs';

const UNBOUND_PREFIX = 201;
export const NO_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/;

/** libxml2 parses an entity's text apart from the namespaces around it. */
export const isUnbound = ({ code }: ParserError): boolean => code === UNBOUND_PREFIX;

/** Reads and parses the files of one expansion, and keeps it within its limits. */
export class Loader {
  /** The target of processing instructions that stand around a fragment's content. No document can know it. */
  readonly marker = `cbac-${randomUUID()}`;
  /** The includes that are under way, as `path#xpointer`. */
  readonly trail: string[] = [];
  /** The paths that the markers name by their index. */
  readonly marked: string[] = [];
  readonly #read = new Map<string, ReturnType<Files['read']>>();
  readonly #counted = new Set<string>();
  #spent = 0;

  constructor(
    readonly setting: Setting,
    readonly files: Files | undefined,
    private size: number,
    /** Whether an included file's own DOCTYPE gives it no more than it cannot be parsed without. */
    readonly isBare: boolean,
  ) {}

  spend(bytes: number): void {
    const { parseBytes } = this.setting;
    this.#spent += bytes;
    if (this.#spent > parseBytes || this.size > parseBytes)
      throw new Failed(tooLarge('expanded, it is', parseBytes));
    // Without includes, libxml2 has held it to the limit already.
    if (this.#counted.size > 0 && this.#spent > allowanceFor(this.size) + AMPLIFICATION * this.size)
      throw pastLimit('includes', 'its includes expand past the limit on expansion', 'Repeat less of it.');
  }

  /** The file at `path`, which `by` names as `written`. Nothing if the include can do without it. */
  fetch(path: string | undefined, written: string, by: string, hasFallback = false): Fragment | undefined {
    const { files } = this;
    const found = path === undefined || !files ? 'barred' : (this.#read.get(path) ?? files.read(path));
    if (path !== undefined) this.#read.set(path, found);
    if (typeof found === 'string') {
      if (files?.lenient || (hasFallback && found === 'missing')) return undefined;
      throw notIncluded(found, path ?? written, by);
    }
    if (!this.#counted.has(found.path)) this.size += found.bytes.length;
    this.#counted.add(found.path);
    this.spend(0);
    return found;
  }

  open(path: string): string {
    return `<?${this.marker} ${this.marked.push(path) - 1}?>`;
  }

  get close(): string {
    return `<?${this.marker}?>`;
  }

  #entity(path: string | undefined, written: string, by: string): Buffer {
    const fragment = this.fetch(path, written, by);
    if (!fragment) return Buffer.from(this.open(this.setting.path) + this.close);
    const text = decoding(fragment.path, subjectOf(this.setting), () => decodeXml(fragment.bytes, false));
    return Buffer.from(this.open(fragment.path) + withoutDeclaration(text) + this.close);
  }

  /** The first reading of a file: entities are expanded between markers, and what they upset is let pass. */
  parse(cut: Cut, path: string, options: number, instead?: string): XmlDocument {
    return parseCut(
      cut,
      { ...this.setting, path },
      {
        options: options | KEEP_CDATA,
        instead,
        subject: subjectOf(this.setting),
        tolerates: (error) => isUnbound(error) || isOfValidity(error),
        entity: (...asked) => this.#entity(...asked),
      },
    ).document;
  }

  parseFragment({ path, bytes }: Fragment): XmlDocument {
    const cut = cutAtDoctype(decoding(path, subjectOf(this.setting), () => utf8Xml(bytes, true)));
    // The catalog's DTD gives its defaults to the whole, later.
    if (catalogDtdOf(this.setting) !== undefined) return this.parse(cut, path, 0);
    const document = this.parse(cut, path, DEFAULTS);
    return this.isBare && cut.hasDoctype
      ? this.parse(cut, path, 0, using(document, bareDeclarations))
      : document;
  }

  textOf({ path, bytes }: Fragment, encoding = 'utf-8'): string {
    const decode = (): string => decodeAs(bytes, markedEncoding(bytes) ?? encoding.toLowerCase());
    const text = decoding(path, subjectOf(this.setting), decode).replace(/\r\n?/g, '\n');
    if (!NO_XML.test(text) && (!text.includes('\ufffd') || bytes.includes('\ufffd'))) return text;
    const message = `${quote(path)} is included as text, but is not ${encoding.toUpperCase()} that XML can hold`;
    throw failed('malformed', message, 'Save it as UTF-8, or give the include an encoding.');
  }
}
