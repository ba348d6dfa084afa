import type { ErrorDetail, XmlDocument } from 'libxml2-wasm';
import { markedEncoding, roughText } from '../../common/decode.js';
import type { Jobs, Setting, Source } from '../jobs.js';
import { catalogDtdOf, cutAtDoctype, parseCut, type Cut, type Reading } from './doctype.mjs';
import { Failed, parseFailure, subjectOf } from './failures.mjs';
import { fileAtHand } from './identifiers.mjs';
import { DEFAULTS, using, type Parsed } from './parser.mjs';
import { contentOfSource, utf8Of } from './sources.mjs';
import { Expansion } from './works/expand.mjs';
import { fragmentsOf, type Files } from './works/fragments.mjs';
import { takeMarkers } from './works/left-out.mjs';
import { isUnbound, Loader } from './works/loader.mjs';

export { DEFAULTS, parseText, SKIP_IDS, using } from './parser.mjs';
export { textOf } from './sources.mjs';

const OWN_ENTITY = /^&(?!#|(?:lt|gt|amp|quot|apos);)/;
// Elements that come from an entity lose the namespaces around it; writing and parsing again mends that.
const MAY_HAVE_LOST_NAMESPACE = "/descendant::*[namespace-uri()!='']/*[namespace-uri()='']";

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

function usesEntity(body: Buffer): boolean {
  for (let at = body.indexOf('&'); at >= 0; at = body.indexOf('&', at + 1))
    if (body[at + 1] !== 0x23 && OWN_ENTITY.test(body.toString('latin1', at, at + 6))) return true;
  return false;
}

function filesOf(setting: Setting, { files }: Wishes): Files | undefined {
  return files ?? (setting.work && fragmentsOf(setting.work, setting));
}

/** Writes out a document with all that it includes. `first` is its first reading, if that is at hand. */
export function expand(cut: Cut, setting: Setting, wishes: Wishes, first?: XmlDocument): Expansion {
  const { options, instead, without = [], validating } = wishes;
  const loader = new Loader(setting, filesOf(setting, wishes), cut.body.length, (options & DEFAULTS) !== 0);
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
  const unbound = errors.filter(isUnbound);
  const hasDtd = cut.hasDoctype || catalogDtdOf(setting) !== undefined;
  if (hasDtd && usesEntity(cut.body) && (unbound.length > 0 || document.get(MAY_HAVE_LOST_NAMESPACE)))
    return readExpanded(cut, setting, wishes, document);
  if (unbound.length === 0) return { document, errors, relocate: (error) => error };
  document.dispose();
  throw parseFailure(unbound, subjectOf(setting));
}

/** The document as parts, properties and pages see it. */
export function parseDocument(
  given: Source | string,
  setting: Setting,
  options: number,
  without?: readonly string[],
): XmlDocument {
  const source = typeof given === 'string' ? { bytes: Buffer.from(given) } : given;
  return readDocument(cutAtDoctype(utf8Of(source, setting, true)), setting, { options, without }).document;
}

/** It asks nothing of the rest of the file, so that a faulty one can be replaced. */
export const externalDtd: Jobs['externalDtd'] = ({ source, setting }) => {
  let bytes: Buffer;
  try {
    bytes = contentOfSource(source, setting);
  } catch (error) {
    if (error instanceof Failed && error.failure.kind !== 'changed') return undefined;
    throw error;
  }
  const { identifier } = cutAtDoctype(markedEncoding(bytes) ? Buffer.from(roughText(bytes)) : bytes);
  return identifier && fileAtHand(identifier, setting);
};
