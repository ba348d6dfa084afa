import { XmlLibError, type ErrorDetail } from 'libxml2-wasm';
import type { Failure, XmlFault } from '../jobs.js';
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

export function tooDeep(line?: number): Failed {
  const faults = [{ line, message: `it nests past the depth limit of ${MAX_DEPTH} elements` }];
  return new Failed({ kind: 'malformed', faults, hint: `XML may nest ${MAX_DEPTH} deep.`, limit: 'depth' });
}

function errorsOf(error: unknown): ErrorDetail[] {
  if (!(error instanceof XmlLibError)) throw error;
  return error.details.filter(({ level }) => level >= ERROR);
}

/** `path` is the document's: a line counts only if it is a line of that. */
export function faultsOf(error: unknown, path: string): XmlFault[] {
  const faults = errorsOf(error)
    .slice(0, MOST_FAULTS)
    .map(({ message, file, line }): XmlFault => {
      const text = message
        .trim()
        .replace(/\s+/g, ' ')
        .replace(/cbac:\/\/\S*?\/documents\//g, '')
        .slice(0, 500);
      const where = file === undefined ? path : pathOfUrl(file);
      if (where === path) return { line: line > 0 ? line : undefined, message: text };
      return { message: where === undefined ? text : `${text} (${where}, line ${line})` };
    });
  return faults.length > 0 ? faults : [{ message: 'the parser gave no reason' }];
}

/** Sorts an error of the parser: it also reports some faults of validity, even when not validating. */
export function parseFailure(error: unknown, path: string): Failed {
  const details = errorsOf(error);
  const deep = details.find(({ message }) => message.startsWith('Excessive depth'));
  if (deep) return tooDeep(deep.line);
  if (details.some(({ message }) => /amplification|entity (reference )?loop|entity nesting/i.test(message))) {
    const faults = [{ message: 'its entities expand past the limit on entity expansion' }];
    return new Failed({
      kind: 'malformed',
      faults,
      hint: 'Use fewer or smaller entities.',
      limit: 'entities',
    });
  }
  const broken = ({ level, message }: ErrorDetail): boolean =>
    level === FATAL || /^(Entity '|PEReference|Namespace|xmlns|Failed to parse QName)/.test(message);
  const kind = details.length === 0 || details.some(broken) ? 'malformed' : 'invalid';
  return new Failed({ kind, faults: faultsOf(error, path), hint: 'Mend the document or its DTD.' });
}
