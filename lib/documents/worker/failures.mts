import { XmlLibError, type ErrorDetail } from 'libxml2-wasm';
import { quote } from '../../common/errors.js';
import type { Failure, Setting, XmlFault } from '../jobs.js';
import type { ParserError } from './raw.mjs';
import { pathOfUrl } from './urls.mjs';

export const MAX_DEPTH = 256;
const MOST_FAULTS = 20;
const [ERROR, FATAL] = [2, 3];

export class Failed extends Error {
  constructor(readonly failure: Failure) {
    super(failure.kind);
  }
}

export function failed(kind: Failure['kind'], message: string, hint: string, line?: number): Failed {
  return new Failed({ kind, faults: [{ line, message }], hint });
}

/** The file whose lines are told as lines: the one that is being written, if any. */
export function subjectOf({ path, replaced }: Setting): string {
  return replaced?.path ?? path;
}

/** A fault at a line of the file at `path`, as told to someone who asked about `subject`. */
export function faultAt(message: string, path: string, line: number | undefined, subject: string): XmlFault {
  if (path === subject) return { line: line || undefined, message };
  return { message: `${message} (${path}${line ? `, line ${line}` : ''})` };
}

export function missing(name: string, askedBy?: string): Failed {
  const asked = askedBy === undefined ? '' : `, which ${quote(askedBy)} asks for,`;
  return new Failed({
    kind: 'missing',
    faults: [{ message: `the DTD or schema ${quote(name)}${asked} is not found, or may not be loaded` }],
    hint: 'Put the file in the documents folder, and map to it with <dtd>, <import> or schema="…" in catalog.xml. A module that is not named .dtd, .ent or .mod needs a <dtd> line, and cannot have the name of an XML document.',
    missing: name,
  });
}

export function externalEntity(): Failed {
  return failed(
    'invalid',
    'external general entities are not allowed',
    "Put the entity's text into the document, or bind the files with <work> in catalog.xml.",
  );
}

export function pastLimit(limit: string, message: string, hint: string, line?: number): Failed {
  return new Failed({ kind: 'malformed', faults: [{ line, message }], hint, limit });
}

export function tooDeep(line?: number): Failed {
  const message = `it nests past the depth limit of ${MAX_DEPTH} elements`;
  return pastLimit('depth', message, `XML may nest ${MAX_DEPTH} deep.`, line);
}

export function errorsOf(error: unknown): ErrorDetail[] {
  if (!(error instanceof XmlLibError)) throw error;
  return error.details.filter(({ level }) => level >= ERROR);
}

export function faultsOf(errors: readonly ErrorDetail[], subject: string): XmlFault[] {
  const faults = errors.slice(0, MOST_FAULTS).map(({ message, file, line }): XmlFault => {
    const text = message
      .trim()
      .replace(/\s+/g, ' ')
      .replace(/cbac:\/\/\S*?\/documents\//g, '')
      .slice(0, 500);
    const where = file === undefined ? subject : pathOfUrl(file);
    return where === undefined ? { message: text } : faultAt(text, where, line, subject);
  });
  return faults.length > 0 ? faults : [{ message: 'the parser gave no reason' }];
}

/** The parser also reports some faults of validity, even when it is not validating. */
export function isOfValidity({ level, message }: ParserError): boolean {
  return level !== FATAL && !/^(Entity '|PEReference|Namespace|xmlns|Failed to parse QName)/.test(message);
}

export function parseFailure(errors: readonly ParserError[], subject: string): Failed {
  const saying = (words: RegExp): ParserError | undefined =>
    errors.find(({ message }) => words.test(message));
  const deep = saying(/^Excessive depth/);
  if (deep) return tooDeep(deep.line);
  if (saying(/entity (reference )?loop/i)) {
    const message = 'its entities refer to each other in a loop, past any limit on entity expansion';
    return pastLimit('entities', message, 'Break the loop.');
  }
  if (saying(/entity (amplification|nesting)/i)) {
    const message = 'its entities expand past the limit on entity expansion';
    return pastLimit('entities', message, 'Use fewer or smaller entities.');
  }
  const kind = errors.length > 0 && errors.every(isOfValidity) ? 'invalid' : 'malformed';
  // With a broken document, faults of validity are only noise.
  const told = kind === 'invalid' ? errors : errors.filter((error) => !isOfValidity(error));
  return new Failed({ kind, faults: faultsOf(told, subject), hint: 'Mend the document or its DTD.' });
}
