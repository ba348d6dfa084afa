import { ParseOption, XmlDocument } from 'libxml2-wasm';
import { decodeXml } from '../../common/decode.js';
import { Mistake } from '../../common/errors.js';
import { readProlog, withExternalDtd, type Prolog } from '../../common/prolog.js';
import { DocumentFolder } from '../folder.js';
import type { Jobs, Setting, Source } from '../jobs.js';
import { Failed, failed, MAX_DEPTH, parseFailure, tooDeep } from './failures.mjs';
import { Inputs, missing, readSource } from './inputs.mjs';
import { resolveIdentifier, urlOfPath } from './urls.mjs';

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
} = ParseOption;

const OWN_ENTITY = /&(?!#|(?:lt|gt|amp|quot|apos);)/;
// Elements that come from an entity lose the default namespace; saving and parsing again mends that.
const MAY_HAVE_LOST_NAMESPACE = "/descendant::*[namespace-uri()!='']/*[namespace-uri()='']";

export function using<T extends { dispose(): void }, R>(resource: T, work: (resource: T) => R): R {
  try {
    return work(resource);
  } finally {
    resource.dispose();
  }
}

export function textOf(source: Source, lenient: boolean): string {
  try {
    return decodeXml(readSource(source), lenient);
  } catch (error) {
    throw error instanceof Mistake
      ? failed('malformed', `${error.message}. ${error.hint}`, 'Save it again.', error.line)
      : error;
  }
}

/** Parses text as it stands. With no `inputs`, it can read nothing else. */
export function parseText(text: string, path: string, options: number, inputs?: Inputs): XmlDocument {
  const option = ALWAYS | options | (inputs ? ParseOption.XML_PARSE_DTDLOAD : 0);
  const parse = (): XmlDocument =>
    XmlDocument.fromBuffer(Buffer.from(text), { url: urlOfPath(path), encoding: 'utf-8', option });
  let document: XmlDocument;
  try {
    document = inputs ? inputs.during(parse) : parse();
  } catch (error) {
    throw error instanceof Failed ? error : parseFailure(error, path);
  }
  const line = document.get('/*'.repeat(MAX_DEPTH + 1))?.line;
  if (line === undefined) return document;
  document.dispose();
  throw tooDeep(line);
}

function isDtdSchema({ schema }: Setting): boolean {
  return /\.dtd$/i.test(schema?.file ?? '');
}

/** The path of the DTD that a DOCTYPE names; nothing if it lies outside the documents folder. */
function namedDtd({ publicId = '', systemId = '' }: Prolog, setting: Setting): string | undefined {
  return (
    setting.systemDtds.get(systemId) ??
    setting.publicDtds.get(publicId) ??
    resolveIdentifier(systemId, setting.path)
  );
}

function externalDtdOf(prolog: Prolog, setting: Setting): string | undefined {
  if (isDtdSchema(setting)) return setting.schema?.file;
  if (prolog.systemId === undefined || setting.schema?.file === 'none') return undefined;
  const path = namedDtd(prolog, setting);
  if (path === undefined) throw missing(prolog.systemId);
  return path;
}

function parseUnder(dtd: string | undefined, text: string, setting: Setting, options: number): XmlDocument {
  const prolog = readProlog(text);
  const inputs = dtd !== undefined || prolog.hasSubset ? new Inputs(setting) : undefined;
  return parseText(withExternalDtd(text, prolog, inputs?.externalSubset(dtd)), setting.path, options, inputs);
}

/** Parses a document with its entities expanded, under the DTD that the catalog gives it or that it names. */
export function parseDocument(text: string, setting: Setting, options: number): XmlDocument {
  const dtd = externalDtdOf(readProlog(text), setting);
  const document = parseUnder(dtd, text, setting, options);
  if (!OWN_ENTITY.test(text) || !document.get(MAY_HAVE_LOST_NAMESPACE)) return document;
  const saved = using(document, () => document.toString({ format: false, noDeclaration: true }));
  return parseUnder(dtd, saved, setting, options);
}

export const externalDtd: Jobs['externalDtd'] = ({ source, setting }) => {
  const prolog = readProlog(textOf(source, true));
  if (prolog.systemId === undefined) return undefined;
  const path = namedDtd(prolog, setting);
  return path === undefined
    ? prolog.systemId
    : (new DocumentFolder(setting.folder).locate(path)?.path ?? path);
};
