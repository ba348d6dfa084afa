import type { XmlDocument } from 'libxml2-wasm';
import { quote } from '../../common/errors.js';
import type { Input, Setting, Validation, XmlFault } from '../jobs.js';
import { isDtdFile, isGzip, isSchemaFile, kindOfBytes, xmlMediaType } from '../kinds.js';
import { catalogDtdOf, cutAtDoctype, hasSubset, keptDtdOf, lacksWebDtd, type Cut } from './doctype.mjs';
import { attributesOf, declaresExternalEntity, declaresOnlyEntities, entitiesOf } from './dtds.mjs';
import { loadDtd, unparsedEntitiesOf } from './dtds.mjs';
import { errorsOf, externalEntity, failed, faultsOf, isOfValidity, subjectOf } from './failures.mjs';
import { asBytes, Inputs } from './inputs.mjs';
import { addressOf, localNameOf, nameOf } from './nodes.mjs';
import { readDocument, type Read, type Wishes } from './parse.mjs';
import { DEFAULTS, KEEP_CDATA, SKIP_IDS, using, VALIDATE } from './parser.mjs';
import { readSource, utf8Of } from './sources.mjs';
import { catalogValidator, loadSchema, type Validator } from './validators.mjs';
import { selection, withDocument, type Opened } from './xpath.mjs';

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

function judging<T>(cut: Cut, setting: Setting, wishes: Wishes, judge: (read: Read) => T): T {
  const read = readDocument(cut, setting, { ...wishes, validating: true });
  return using(read.document, (document) => {
    if (!setting.work && declaresExternalEntity(document)) throw externalEntity();
    return judge(read);
  });
}

/** A short cut for the usual case. It may miss a valid document, but passes no other. */
function isValidByKeptDtd(cut: Cut, setting: Setting): boolean {
  const dtd =
    hasSubset(cut) || /standalone\s*=\s*.yes/.test(cut.before) ? undefined : keptDtdOf(cut, setting);
  if (!dtd?.isSound) return false;
  const wishes = { options: DEFAULTS | SKIP_IDS | KEEP_CDATA, tolerates: isOfValidity };
  return judging(cut, setting, wishes, (read) => {
    const isNamed = asBytes(nameOf(addressOf(read.document.root))) === cut.name;
    return isNamed && read.errors.length === 0 && faultsBy(dtd, read, setting).length === 0;
  });
}

function faultsByDoctype(cut: Cut, setting: Setting): XmlFault[] {
  if (!cut.hasDoctype || lacksWebDtd(cut, setting)) return faultsBySchema(cut, setting);
  if (isValidByKeptDtd(cut, setting)) return [];
  const wishes = { options: DEFAULTS | VALIDATE | KEEP_CDATA, tolerates: isOfValidity };
  return judging(cut, setting, wishes, ({ document, errors }) =>
    errors.length === 0 || declaresOnlyEntities(document) ? [] : faultsOf(errors, subjectOf(setting)),
  );
}

/** What a document cannot be parsed without. */
function bareDeclarations(document: XmlDocument): string {
  const prefixes = attributesOf(document).filter(({ prefix }) => prefix === 'xmlns');
  return [...entitiesOf(document), ...prefixes].map(({ text }) => text).join('');
}

function faultsBySchema(cut: Cut, setting: Setting, validator?: Validator): XmlFault[] {
  const isDtd = catalogDtdOf(setting) !== undefined;
  const options = SKIP_IDS | (isDtd ? KEEP_CDATA : 0);
  const judge = (read: Read): XmlFault[] => [
    ...rootFaults(read, setting),
    ...(validator ? faultsBy(validator, read, setting) : []),
  ];
  const bringsOwn = !isDtd && (cut.hasDoctype || setting.work !== undefined);
  const { faults, instead } = judging(cut, setting, { options: options | DEFAULTS }, (read) => ({
    faults: judge(read),
    instead: bringsOwn ? bareDeclarations(read.document) : undefined,
  }));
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

function validateDocument(bytes: Buffer, setting: Setting): XmlFault[] {
  if (isGzip(bytes) && xmlMediaType(setting.path) !== undefined)
    throw failed('malformed', 'it is gzipped, but its name does not end in .gz', 'Unpack it, or rename it.');
  const cut = cutAtDoctype(utf8Of({ bytes }, setting, false));
  // A schema is judged as a schema, not by that of the folder that it lies in.
  if (isSchemaFile(setting.path)) return faultsBySchema(cut, { ...setting, schema: { file: 'none' } });
  const file = setting.schema?.file;
  if (file === undefined) return faultsByDoctype(cut, setting);
  if (file === 'none') return faultsBySchema(cut, setting);
  return faultsBySchema(cut, setting, catalogValidator(file, setting));
}

/** `inspect` is lent the document as it will be read once it is stored. */
export function validate(input: Input<'validate'>, inspect?: (opened: Opened) => void): Validation {
  const { setting, xpaths } = input;
  const bytes = readSource(input.source, setting.parseBytes);
  const isModule = isDtdFile(setting.path) && kindOfBytes(setting.path, bytes) === 'other';
  const faults = isModule ? [] : validateDocument(bytes, setting);
  validateRules(bytes, input);
  if (isModule || (xpaths.length === 0 && !inspect)) return { faults, selection: xpaths.map(() => []) };
  return withDocument({ bytes }, setting, xpaths, (evaluate, opened) => {
    const selected = selection(evaluate, xpaths);
    inspect?.(opened);
    return { faults, selection: selected };
  });
}
