import { DtdValidator, RelaxNGValidator, XsdValidator, type XmlDocument } from 'libxml2-wasm';
import { utf8Xml } from '../../common/decode.js';
import { quote } from '../../common/errors.js';
import type { Setting } from '../jobs.js';
import { isDtdFile } from '../kinds.js';
import { loadDtd } from './dtds.mjs';
import { errorsOf, Failed, faultsOf } from './failures.mjs';
import { Inputs } from './inputs.mjs';
import { DEFAULTS, parseBytes } from './parser.mjs';
import { decoding } from './sources.mjs';
import { urlOfPath } from './urls.mjs';

export interface Validator {
  validate(document: XmlDocument): void;
  dispose(): void;
}

function loadSchema(path: string, inputs: Inputs): XmlDocument {
  const bytes = decoding(path, path, () => utf8Xml(inputs.read(urlOfPath(path)), true));
  return parseBytes(bytes, { path, options: DEFAULTS }).document;
}

export function loadValidator(path: string, inputs: Inputs): Validator {
  const isDtd = isDtdFile(path);
  const source = isDtd ? loadDtd(path, inputs) : loadSchema(path, inputs);
  try {
    const Kind = /\.xsd$/i.test(path) ? XsdValidator : RelaxNGValidator;
    const validator =
      source.dtd && isDtd
        ? new DtdValidator(source.dtd)
        : inputs.during<Validator>(
            () => Kind.fromDoc(source),
            (made) => made.dispose(),
          );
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
      : new Failed({ kind: 'invalid', faults: faultsOf(errorsOf(error), path), hint: 'Mend the schema.' });
  }
}

export function catalogValidator(file: string, setting: Setting): Validator {
  try {
    return loadValidator(file, new Inputs(setting, { ofSchema: true, imports: !isDtdFile(file) }));
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind === 'changed') throw error;
    const { failure } = error;
    const hint = failure.missing === undefined ? `Mend the schema ${quote(file)}.` : failure.hint;
    throw new Failed({ ...failure, kind: 'schema', hint });
  }
}
