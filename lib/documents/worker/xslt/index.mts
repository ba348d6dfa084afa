import { roughText } from '../../../common/decode.js';
import { digest } from '../../../common/digest.js';
import { messageOf, Mistake } from '../../../common/errors.js';
import type { Jobs } from '../../jobs.js';
import type { Transformed, XsltInput } from '../../page-jobs.js';
import { Files, urlOf, withoutBase } from './files.mjs';
import { Machine } from './machine.mjs';

/** NOENT, DTDLOAD, DTDATTR and NOCDATA, as xsltproc parses. */
const AS_XSLTPROC = 2 | 4 | 8 | 16384;
/** HUGE and NO_XXE: a view has been through our own limits, and may load nothing. */
const AS_VIEW = (1 << 19) | (1 << 23);
const HTML_DOCUMENT = 13;
const VERSION = /(?:[<:](?:stylesheet|transform|package)\s(?:[^>]*?\s)?|\sxsl:)version\s*=\s*["']([\d.]+)/;

function check(result: number, otherwise: string): number {
  if (result === 0) throw new Mistake(otherwise, '');
  return result;
}

function parse(machine: Machine, bytes: Uint8Array, path: string, options: number): number {
  const document = machine.c.xmlReadMemory(
    machine.put(bytes),
    bytes.length,
    machine.put(urlOf(path)),
    0,
    options,
  );
  return check(document, `${path} is not well-formed`);
}

function compile(machine: Machine, files: Files, path: string): number {
  const bytes = files.load(urlOf(path));
  if (!bytes) throw new Mistake(`${path} is not found, is too large, or is a link out of its folder`, '');
  const sheet = machine.c.xsltParseStylesheetDoc(parse(machine, bytes, path, AS_XSLTPROC));
  // libxslt may compile a later version, and then pass over what it does not know.
  for (const [name, module] of files.imports) {
    const version = VERSION.exec(roughText(module).replace(/<!--.*?-->/gs, ''))?.[1];
    if (Number(version) >= 2)
      throw new Mistake(`${name} is XSLT ${version}, and only XSLT 1.0 can be run`, '');
  }
  files.compiled = true;
  return check(sheet, `${path} does not compile`);
}

function typeOf(isHtml: boolean, bytes: Uint8Array): string {
  const head = Buffer.from(bytes.subarray(0, 4096)).toString();
  const root = head.replace(/^(?:\s|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>)*/is, '');
  if (isHtml) return 'text/html';
  if (/^<html\b[^>]*\bxmlns=["']http:\/\/www.w3.org\/1999\/xhtml/.test(root)) return 'application/xhtml+xml';
  if (/^<html\b/i.test(root)) return 'text/html';
  return head.startsWith('<') ? 'application/xml' : 'text/plain';
}

function apply(machine: Machine, sheet: number, document: NonNullable<XsltInput['document']>): Transformed {
  const { c } = machine;
  const source = parse(machine, document.bytes, document.path, AS_XSLTPROC | AS_VIEW);
  const view = ['cbac-view', document.partial ? "'partial'" : "'whole'"].map((text) => machine.put(text));
  const result = check(c.xsltApplyStylesheet(sheet, source, machine.putWords([...view, 0])), 'it stopped');
  const output = check(c.xmlAllocOutputBuffer(0), 'it is out of memory');
  check(c.xsltSaveResultTo(output, result, sheet) + 1, 'its result cannot be written');
  const start = c.xmlOutputBufferGetContent(output);
  const bytes = new Uint8Array(machine.heap.subarray(start, start + c.xmlOutputBufferGetSize(output)));
  const isHtml = machine.heap.readUInt32LE(result + 4) === HTML_DOCUMENT;
  return { body: { bytes, etag: digest(bytes) }, type: typeOf(isHtml, bytes) };
}

export const xslt: Jobs['xslt'] = (input) => {
  const [files, began] = [new Files(input), performance.now()];
  const machine = new Machine((url) => files.load(url));
  let made: Transformed | { fault: string } | undefined;
  try {
    const sheet = compile(machine, files, input.stylesheet);
    made = input.document && apply(machine, sheet, input.document);
  } catch (error) {
    // Endless recursion ends here too, as a RangeError.
    made = { fault: withoutBase([messageOf(error), machine.messages].filter(Boolean).join(': ')) };
  }
  if (files.error) throw files.error;
  const imports = [...files.imports.keys()];
  // Whatever came of a run that lacked a document counts for nothing.
  return files.needs.size > 0
    ? { imports, needs: [...files.needs], ms: performance.now() - began }
    : { imports, ...made };
};
