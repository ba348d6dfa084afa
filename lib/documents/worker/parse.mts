import type { ErrorDetail, XmlDocument } from 'libxml2-wasm';
import { markedEncoding, roughText } from '../../common/decode.js';
import type { Jobs, Setting, Source } from '../jobs.js';
import { cutAtDoctype, parseCut, type Cut, type Reading } from './doctype.mjs';
import { Failed } from './failures.mjs';
import { fileAtHand } from './identifiers.mjs';
import { DEFAULTS, using, type Parsed } from './parser.mjs';
import { readSource, unpack, utf8Of } from './sources.mjs';
import { Expansion } from './works/expand.mjs';
import { fragmentsOf, type Files } from './works/fragments.mjs';
import { takeMarkers } from './works/left-out.mjs';
import { isUnbound, Loader } from './works/loader.mjs';

export { DEFAULTS, parseText, SKIP_IDS, using } from './parser.mjs';
export { textOf } from './sources.mjs';

export interface Wishes extends Pick<Reading, 'options' | 'instead' | 'tolerates'> {
  /** Fragments to tell apart, for `leftOut`. */
  readonly without?: readonly string[];
  /** What may be included, if not the work's fragments. */
  readonly files?: Files;
  /** It is to be validated, so nothing is added that its schema might not know. */
  readonly validating?: boolean;
}

export interface Read extends Parsed {
  /** Moves an error in the document to the file and line that it came from. */
  readonly relocate: (error: ErrorDetail) => ErrorDetail;
}

function filesOf(setting: Setting, { files }: Wishes): Files | undefined {
  return files ?? (setting.work && fragmentsOf(setting.work, setting));
}

/** Writes out a document with all that it includes. `first` is its first reading, if that is at hand. */
export function expand(cut: Cut, setting: Setting, wishes: Wishes, first?: XmlDocument): Expansion {
  const { options, instead, without = [], validating } = wishes;
  const loader = new Loader(setting, filesOf(setting, wishes), cut.body.length, instead !== undefined);
  const expansion = new Expansion(loader, { marks: without, bases: !validating });
  const document = first ?? loader.parse(cut, setting.path, options & DEFAULTS, instead);
  return using(document, () => expansion.of(document, setting.path));
}

function readExpanded(cut: Cut, setting: Setting, wishes: Wishes, first?: XmlDocument): Read {
  const { output, loader } = expand(cut, setting, wishes, first);
  // Comments before the DOCTYPE are in the expansion.
  const before = /^<\?xml\s[^>]*\?>/.exec(cut.before)?.[0] ?? '';
  const linesBefore = [before, cut.subset, ...cut.gaps].join('').split('\n').length - 1;
  const relocate = output.relocator(setting.path, linesBefore);
  const whole = { ...cut, before, body: output.bytes, whole: undefined };
  const parsed = parseCut(whole, setting, { ...wishes, relocate });
  if (wishes.without?.length) takeMarkers(parsed.document, loader.marker);
  return { ...parsed, relocate };
}

/** Parses a document with its entities and includes expanded. */
export function readDocument(cut: Cut, setting: Setting, wishes: Wishes): Read {
  if (wishes.files ?? setting.work) return readExpanded(cut, setting, wishes);
  const tolerates: Wishes['tolerates'] = (error) => isUnbound(error) || wishes.tolerates?.(error) === true;
  const { document, errors } = parseCut(cut, setting, { ...wishes, tolerates });
  // A prefix in an entity may be declared around it. Writing it all out and parsing again tells.
  if (errors.some(isUnbound)) return readExpanded(cut, setting, wishes, document);
  return { document, errors, relocate: (error) => error };
}

/** The document as parts, properties and pages see it. */
export function parseDocument(
  source: Source,
  setting: Setting,
  options: number,
  without?: readonly string[],
): XmlDocument {
  return readDocument(cutAtDoctype(utf8Of(source, setting, true)), setting, { options, without }).document;
}

/** It asks nothing of the rest of the file, so that a faulty one can be replaced. */
export const externalDtd: Jobs['externalDtd'] = ({ source, setting }) => {
  let bytes: Buffer;
  try {
    bytes = unpack(readSource(source), setting.parseBytes);
  } catch (error) {
    if (error instanceof Failed && error.failure.kind !== 'changed') return undefined;
    throw error;
  }
  const { identifier } = cutAtDoctype(markedEncoding(bytes) ? Buffer.from(roughText(bytes)) : bytes);
  return identifier && fileAtHand(identifier, setting);
};
