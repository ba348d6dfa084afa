import { ParseOption, type XmlDocument } from 'libxml2-wasm';
import { parseFailure } from './failures.mjs';
import type { Inputs } from './inputs.mjs';
import { rawParse, type ParserError } from './raw.mjs';
import { settle } from './settle.mjs';
import { urlOfPath } from './urls.mjs';

// HUGE lifts the 10 MB limit on one text; the limit on entity expansion stays, and depth is checked below.
const ALWAYS =
  ParseOption.XML_PARSE_NOENT |
  ParseOption.XML_PARSE_NOCDATA |
  ParseOption.XML_PARSE_BIG_LINES |
  ParseOption.XML_PARSE_HUGE |
  ParseOption.XML_PARSE_NO_SYS_CATALOG;
export const {
  XML_PARSE_DTDATTR: DEFAULTS,
  XML_PARSE_DTDVALID: VALIDATE,
  XML_PARSE_SKIP_IDS: SKIP_IDS,
  /** Given as an option, it turns libxml2's own off. A DTD minds where a CDATA section stands. */
  XML_PARSE_NOCDATA: KEEP_CDATA,
} = ParseOption;
const MiB = 1024 * 1024;

export function using<T extends { dispose(): void }, R>(resource: T, work: (resource: T) => R): R {
  try {
    return work(resource);
  } finally {
    resource.dispose();
  }
}

/** How much entities, defaults or includes may add to so many bytes, beyond libxml2's own factor. */
export function allowanceFor(bytes: number): number {
  return Math.min(8 * MiB + 25 * bytes, 64 * MiB);
}

export interface Parsing {
  readonly path: string;
  readonly options: number;
  /** With none, the parser can read nothing else. */
  readonly inputs?: Inputs;
  /** The file whose lines are told as lines, if not this one. */
  readonly subject?: string;
  /** Which errors are only returned. */
  readonly tolerates?: (error: ParserError) => boolean;
  readonly relocate?: (error: ParserError) => ParserError;
}

export interface Parsed {
  readonly document: XmlDocument;
  readonly errors: readonly ParserError[];
}

/** Parses UTF-8 as it stands. */
export function parseBytes(bytes: Uint8Array, parsing: Parsing): Parsed {
  const { path, options, inputs, subject = path, tolerates = () => false, relocate } = parsing;
  const option = (ALWAYS ^ options) | (inputs ? ParseOption.XML_PARSE_DTDLOAD : 0);
  const parse = (): ReturnType<typeof rawParse> =>
    rawParse(bytes, urlOfPath(path), option, allowanceFor(bytes.length));
  const { document, errors: found } = inputs?.during(parse, (made) => made.document?.dispose()) ?? parse();
  const errors = relocate ? found.map(relocate) : found;
  const faults = errors.filter((error) => !tolerates(error));
  try {
    if (!document || faults.length > 0) throw parseFailure(faults, subject);
    settle(document);
    return { document, errors };
  } catch (error) {
    document?.dispose();
    throw error;
  }
}

export function parseText(text: string, path: string, options: number, inputs?: Inputs): XmlDocument {
  return parseBytes(Buffer.from(text), { path, options, inputs }).document;
}

/** Whether these XPaths cannot do with a tree that was parsed with `SKIP_IDS`. */
export function needsIds(xpaths: readonly string[]): boolean {
  return xpaths.some((xpath) => /\bid \(/.test(xpath));
}
