import type { XmlDocument } from 'libxml2-wasm';
import { quote } from '../../common/errors.js';
import type { Input, Selection, Setting, Validation, XmlFault } from '../jobs.js';
import { isDtdFile, isGzip, isSchemaFile, kindOfBytes, xmlMediaType } from '../kinds.js';
import { catalogDtdOf, cutAtDoctype, hasSubset, keptDtdOf, lacksWebDtd, type Cut } from './doctype.mjs';
import { bareDeclarations, declaresExternalEntity, declaresOnlyEntities } from './dtds.mjs';
import { loadDtd, unparsedEntitiesOf } from './dtds.mjs';
import { errorsOf, externalEntity, failed, faultsOf, isOfValidity, subjectOf } from './failures.mjs';
import { asBytes, Inputs } from './inputs.mjs';
import { addressOf, localNameOf, nameOf, TYPE, typeOf, walk } from './nodes.mjs';
import { readDocument, type Read, type Wishes } from './parse.mjs';
import { DEFAULTS, KEEP_CDATA, needsIds, SKIP_IDS, using, VALIDATE } from './parser.mjs';
import { readSource, utf8Of } from './sources.mjs';
import { catalogValidator, loadSchema, type Validator } from './validators.mjs';
import { openedOf, selection, withDocument, type Opened } from './xpath.mjs';

const UNKNOWN_ENTITY = /^ENTIT(?:Y|IES) attribute \S+ reference an unknown entity "(.*)"/;

function faultsBy(validator: Validator, { document, relocate }: Read, setting: Setting): XmlFault[] {
  try {
    validator.validate(document);
    return [];
  } catch (error) {
    // A DTD that is given apart does not see the figures that the document declares.
    const [declared, all] = [unparsedEntitiesOf(document), errorsOf(error)];
    const errors = all.filter(({ message }) => !declared.includes(UNKNOWN_ENTITY.exec(message)?.[1] ?? ''));
    return errors.length === 0 && all.length > 0 ? [] : faultsOf(errors.map(relocate), subjectOf(setting));
  }
}

function rootFaults({ document, relocate }: Read, setting: Setting): XmlFault[] {
  const [root, wanted] = [addressOf(document.root), setting.schema?.root];
  if (wanted === undefined || [nameOf(root), localNameOf(root)].includes(wanted)) return [];
  const message = `the root element is ${quote(nameOf(root))}, and must be ${quote(wanted)}`;
  return faultsOf([relocate({ message, line: document.root.line, level: 2, col: 0 })], subjectOf(setting));
}

/** Is shown a tree before it is validated, if that tree is just what a reader's would be. */
type Lend = (document: XmlDocument) => void;

function hasCdata(document: XmlDocument): boolean {
  let found = false;
  walk(addressOf(document.root), (node) => (found ||= typeOf(node) === TYPE.cdata));
  return found;
}

function judging<T>(cut: Cut, setting: Setting, wishes: Wishes, judge: (read: Read) => T, lend?: Lend): T {
  const read = readDocument(cut, setting, { ...wishes, validating: true });
  return using(read.document, (document) => {
    if (!setting.work && declaresExternalEntity(document)) throw externalEntity();
    if (lend && !setting.work && !(wishes.options & KEEP_CDATA && hasCdata(document))) lend(document);
    return judge(read);
  });
}

/** A short cut for the usual case. It may miss a valid document, but passes no other. */
function isValidByKeptDtd(cut: Cut, setting: Setting, lend?: Lend): boolean {
  const isUsual = !hasSubset(cut) && !/standalone\s*=\s*.yes/.test(cut.before);
  const dtd = isUsual ? keptDtdOf(cut, setting) : undefined;
  if (!dtd?.isSound) return false;
  const wishes = { options: DEFAULTS | SKIP_IDS | KEEP_CDATA, tolerates: isOfValidity };
  const judge = (read: Read): boolean =>
    asBytes(nameOf(addressOf(read.document.root))) === cut.name &&
    read.errors.length === 0 &&
    faultsBy(dtd, read, setting).length === 0;
  return judging(cut, setting, wishes, judge, lend);
}

function faultsByDoctype(cut: Cut, setting: Setting, lend?: Lend): XmlFault[] {
  if (!cut.hasDoctype || lacksWebDtd(cut, setting)) return faultsBySchema(cut, setting, undefined, lend);
  if (isValidByKeptDtd(cut, setting, lend)) return [];
  const wishes = { options: DEFAULTS | VALIDATE | KEEP_CDATA, tolerates: isOfValidity };
  const judge = ({ document, errors }: Read): XmlFault[] =>
    errors.length === 0 || declaresOnlyEntities(document) ? [] : faultsOf(errors, subjectOf(setting));
  return judging(cut, setting, wishes, judge, lend);
}

function faultsBySchema(cut: Cut, setting: Setting, validator?: Validator, lend?: Lend): XmlFault[] {
  const isDtd = catalogDtdOf(setting) !== undefined;
  const options = SKIP_IDS | (isDtd ? KEEP_CDATA : 0);
  const judge = (read: Read): XmlFault[] => [
    ...rootFaults(read, setting),
    ...(validator ? faultsBy(validator, read, setting) : []),
  ];
  const bringsOwn = !isDtd && (cut.hasDoctype || setting.work !== undefined);
  const first = (read: Read): { faults: XmlFault[]; instead: string | undefined } => ({
    faults: judge(read),
    instead: bringsOwn ? bareDeclarations(read.document) : undefined,
  });
  const { faults, instead } = judging(cut, setting, { options: options | DEFAULTS }, first, lend);
  // A DOCTYPE's own defaults and types must not stand in for what the schema requires.
  return faults.length === 0 && validator && instead !== undefined
    ? judging(cut, setting, { options, instead }, judge)
    : faults;
}

function validateRules(upload: Buffer, { setting, compile }: Input<'validate'>): void {
  const { path } = setting;
  if (/\.dtd$/i.test(path)) {
    if (using(loadDtd(path, new Inputs(setting, { upload })).document, declaresExternalEntity))
      throw externalEntity();
  } else if (compile) {
    loadSchema(path, new Inputs(setting, { upload, imports: true })).dispose();
  }
}

function validateDocument(bytes: Buffer, setting: Setting, lend?: Lend): XmlFault[] {
  if (isGzip(bytes) && xmlMediaType(setting.path) !== undefined)
    throw failed('malformed', 'it is gzipped, but its name does not end in .gz', 'Unpack it, or rename it.');
  const cut = cutAtDoctype(utf8Of({ bytes }, setting, false));
  // A schema is judged as a schema, not by that of the folder that it lies in.
  if (isSchemaFile(setting.path)) return faultsBySchema(cut, { ...setting, schema: { file: 'none' } });
  const file = setting.schema?.file;
  if (file === undefined) return faultsByDoctype(cut, setting, lend);
  return faultsBySchema(cut, setting, file === 'none' ? undefined : catalogValidator(file, setting), lend);
}

/** `inspect` is lent the document as it will be read once it is stored. */
export function validate(input: Input<'validate'>, inspect?: (opened: Opened) => void): Validation {
  const { setting, xpaths } = input;
  const bytes = readSource(input.source, setting.parseBytes);
  const isModule = isDtdFile(setting.path) && kindOfBytes(setting.path, bytes) === 'other';
  let selected: Selection | undefined;
  const look = (opened: Opened): Selection => {
    const found = selection(opened.evaluate, xpaths);
    inspect?.(opened);
    return found;
  };
  if (isModule || (xpaths.length === 0 && !inspect)) selected = xpaths.map(() => []);
  const lend: Lend = (document) => (selected ??= look(openedOf(document, setting.namespaces)));
  const faults = isModule
    ? []
    : validateDocument(bytes, setting, selected || needsIds(xpaths) ? undefined : lend);
  validateRules(bytes, input);
  return {
    faults,
    selection: selected ?? withDocument({ bytes }, setting, xpaths, (_, opened) => look(opened)),
  };
}
