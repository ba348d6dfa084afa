// The public parser of libxml2-wasm drops a document at any error, and has no setting for the guard against
// entity bombs. This drives the parser's context itself; the offsets are those of the pinned version.
import { XmlDocument, type ErrorDetail } from 'libxml2-wasm';
import * as libxml2 from 'libxml2-wasm/lib/libxml2.mjs';
import { setWordAt, wordAt } from './heap.mjs';

const { XmlErrorStruct } = libxml2;
const { addFunction } = libxml2 as unknown as {
  addFunction: (callback: (data: number, argument: number) => void, signature: 'vii') => number;
};
const CONTEXT = { sax: 0, sizeentities: 444, nbErrors: 476 };
const SET_DOCUMENT_LOCATOR = 44;
/** libxml2 lets a document grow to this many times the bytes that it has read. */
export const AMPLIFICATION = 5;
const MOST_ALIKE = 20;
const ERROR = 2;
const NAMESPACE_IS_NO_URI = 99;

export interface ParserError extends ErrorDetail {
  /** libxml2's xmlErrorDomain and xmlParserErrors. */
  readonly domain: number;
  readonly code: number;
}

interface Parse {
  readonly context: number;
  readonly allowance: number;
  readonly errors: ParserError[];
  readonly counts: Map<number, number>;
}

/** A parse can begin inside another, which has asked for a file. */
const running: Parse[] = [];

const onStart = addFunction(() => {
  const { context, allowance } = running.at(-1) as Parse;
  // The guard then believes that this much has been read already.
  setWordAt(context + CONTEXT.sizeentities, allowance / AMPLIFICATION);
}, 'vii');

const onError = addFunction((_: number, error: number) => {
  const { context, errors, counts } = running.at(-1) as Parse;
  // After 100 errors libxml2 reports no more, so those that are let pass would hide those that are not.
  setWordAt(context + CONTEXT.nbErrors, 0);
  const [domain, code, level] = [wordAt(error), wordAt(error + 4), XmlErrorStruct.level(error)];
  const count = counts.get(code) ?? 0;
  if (level < ERROR || code === NAMESPACE_IS_NO_URI || count === MOST_ALIKE) return;
  counts.set(code, count + 1);
  const [message, line] = [XmlErrorStruct.message(error), XmlErrorStruct.line(error)];
  errors.push({ domain, code, level, message, line, col: 0, file: XmlErrorStruct.file(error) ?? undefined });
}, 'vii');

/**
 * Parses UTF-8. A well-formed document comes back even if it has other errors. Entities and defaults may add
 * `allowance` bytes to what libxml2 would let them.
 */
export function rawParse(
  bytes: Uint8Array,
  url: string,
  options: number,
  allowance: number,
): { document: XmlDocument | undefined; errors: ParserError[] } {
  const context = libxml2.xmlNewParserCtxt();
  const errors: ParserError[] = [];
  running.push({ context, allowance, errors, counts: new Map() });
  try {
    setWordAt(wordAt(context + CONTEXT.sax) + SET_DOCUMENT_LOCATOR, onStart);
    libxml2.xmlCtxtSetErrorHandler(context, onError, 0);
    const address = libxml2.xmlReadMemory(context, bytes, url, 'utf-8', options);
    const documents = XmlDocument as unknown as { getInstance(address: number): XmlDocument };
    return { document: address ? documents.getInstance(address) : undefined, errors };
  } finally {
    running.pop();
    libxml2.xmlFreeParserCtxt(context);
  }
}
