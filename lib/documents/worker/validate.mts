import { DtdValidator, RelaxNGValidator, XsdValidator, type XmlDocument } from 'libxml2-wasm';
import { quote } from '../../common/errors.js';
import { readProlog } from '../../common/prolog.js';
import type { Input, Jobs, Setting, Validation, XmlFault } from '../jobs.js';
import { isDtdFile, isSchemaFile } from '../kinds.js';
import { Failed, faultsOf } from './failures.mjs';
import { externalEntity, Inputs, readSource } from './inputs.mjs';
import { addressOf, declaresExternalEntity, localNameOf, nameOf } from './nodes.mjs';
import { DEFAULTS, parseDocument, parseText, SKIP_IDS, textOf, using, VALIDATE } from './parse.mjs';
import { urlOfPath } from './urls.mjs';
import { selection, withDocument } from './xpath.mjs';

interface Validator {
  validate(document: XmlDocument): void;
  dispose(): void;
}

/** A stub document that holds a DTD with all its modules; XmlDtd.fromBuffer would not load them. */
function loadDtd(path: string, inputs: Inputs): XmlDocument {
  const name = 'cbac-whole-dtd';
  const stub = `<!DOCTYPE stub [<!ENTITY % ${name} SYSTEM "${urlOfPath(path)}">%${name};]><stub/>`;
  try {
    return parseText(stub, '.stub', 0, inputs);
  } catch (error) {
    if (!(error instanceof Failed)) throw error;
    // Lines of the DTD itself are the ones that its author needs.
    const faults = error.failure.faults.map(({ message }) => {
      const [, text, where, line] = /^(.*) \((.*), line (\d+)\)$/.exec(message) ?? [];
      return where === path && text ? { line: Number(line), message: text } : { message };
    });
    throw new Failed({ ...error.failure, faults });
  }
}

function loadValidator(path: string, inputs: Inputs): Validator {
  const isDtd = isDtdFile(path);
  const source = isDtd
    ? loadDtd(path, inputs)
    : parseText(textOf({ bytes: inputs.read(urlOfPath(path)) }, true), path, DEFAULTS);
  try {
    const Kind = /\.xsd$/i.test(path) ? XsdValidator : RelaxNGValidator;
    const validator =
      source.dtd && isDtd
        ? new DtdValidator(source.dtd)
        : inputs.during<Validator>(() => Kind.fromDoc(source));
    return {
      validate: (document) => validator.validate(document),
      dispose() {
        validator.dispose();
        source.dispose();
      },
    };
  } catch (error) {
    source.dispose();
    throw error instanceof Failed
      ? error
      : new Failed({ kind: 'invalid', faults: faultsOf(error, path), hint: 'Mend the schema.' });
  }
}

function catalogValidator(file: string, setting: Setting): Validator {
  try {
    return loadValidator(file, new Inputs(setting, { ofSchema: true, imports: !isDtdFile(file) }));
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind === 'changed') throw error;
    throw new Failed({ ...error.failure, kind: 'schema', hint: `Mend the schema ${quote(file)}.` });
  }
}

function faultsBy(validator: Validator, document: XmlDocument, path: string): XmlFault[] {
  try {
    validator.validate(document);
    return [];
  } catch (error) {
    return faultsOf(error, path);
  }
}

function rootFaults(document: XmlDocument, { schema }: Setting): XmlFault[] {
  const root = addressOf(document.root);
  if (schema?.root === undefined || [nameOf(root), localNameOf(root)].includes(schema.root)) return [];
  return [
    {
      line: document.root.line,
      message: `the root element is ${quote(nameOf(root))}, and must be ${quote(schema.root)}`,
    },
  ];
}

function faultsByDoctype(text: string, setting: Setting): readonly XmlFault[] {
  try {
    if (readProlog(text).name !== undefined) parseDocument(text, setting, DEFAULTS | VALIDATE).dispose();
    return [];
  } catch (error) {
    if (error instanceof Failed && error.failure.kind === 'invalid') return error.failure.faults;
    throw error;
  }
}

function faultsOfDocument(
  text: string,
  setting: Setting,
  validator: Validator | undefined,
): readonly XmlFault[] {
  const check = (options: number): XmlFault[] =>
    using(parseDocument(text, setting, options | SKIP_IDS), (document) => {
      if (declaresExternalEntity(document)) throw externalEntity();
      return [
        ...rootFaults(document, setting),
        ...(validator ? faultsBy(validator, document, setting.path) : []),
      ];
    });
  const faults = check(DEFAULTS);
  if (faults.length > 0) return faults;
  if (!setting.schema) return faultsByDoctype(text, setting);
  // A default in the internal subset must not stand in for an attribute that the schema requires.
  return validator && readProlog(text).hasSubset ? check(0) : [];
}

function validateRules({ source, setting, compile }: Input<'validate'>): void {
  const { path } = setting;
  const upload = readSource(source);
  if (/\.dtd$/i.test(path)) {
    if (using(loadDtd(path, new Inputs(setting, { upload })), declaresExternalEntity)) throw externalEntity();
  } else if (compile) {
    loadValidator(path, new Inputs(setting, { upload, imports: true })).dispose();
  }
}

function validateDocument({ source, setting }: Input<'validate'>): readonly XmlFault[] {
  const text = textOf(source, false);
  // A schema is judged as a schema, not by that of the folder that it lies in.
  if (isSchemaFile(setting.path))
    return faultsOfDocument(text, { ...setting, schema: { file: 'none' } }, undefined);
  const file = setting.schema?.file ?? 'none';
  if (file === 'none') return faultsOfDocument(text, setting, undefined);
  return using(catalogValidator(file, setting), (validator) => faultsOfDocument(text, setting, validator));
}

export const validate: Jobs['validate'] = (input): Validation => {
  const { source, setting, xpaths } = input;
  const isDocument = !isDtdFile(setting.path);
  const faults = isDocument ? validateDocument(input) : [];
  validateRules(input);
  // Selected just as they will be once it is stored.
  const selected = isDocument && xpaths.length > 0;
  return {
    faults,
    selection: selected
      ? withDocument(source, setting, xpaths, (evaluate) => selection(evaluate, xpaths))
      : xpaths.map(() => []),
  };
};
