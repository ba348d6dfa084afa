import { RelaxNGValidator, XsdValidator, type XmlDocument } from 'libxml2-wasm';
import { utf8Xml } from '../../common/decode.js';
import { quote } from '../../common/errors.js';
import type { Setting } from '../jobs.js';
import { isDtdFile } from '../kinds.js';
import { errorsOf, Failed, faultsOf } from './failures.mjs';
import { Inputs } from './inputs.mjs';
import { keptDtd } from './kept-dtd.mjs';
import { kept } from './kept.mjs';
import { DEFAULTS, parseBytes } from './parser.mjs';
import { decoding } from './sources.mjs';
import { urlOfPath } from './urls.mjs';

export interface Validator {
  validate(document: XmlDocument): void;
}

/** Compiles an XSD or RELAX NG schema. */
export function loadSchema(path: string, inputs: Inputs): Validator & { dispose(): void } {
  const bytes = decoding(path, path, () => utf8Xml(inputs.read(urlOfPath(path)), true));
  const source = parseBytes(bytes, { path, options: DEFAULTS }).document;
  try {
    const Kind = /\.xsd$/i.test(path) ? XsdValidator : RelaxNGValidator;
    const validator = inputs.during(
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
    if (isDtdFile(file)) return keptDtd(file, setting, true);
    return kept(`schema ${file}`, setting, true, () =>
      loadSchema(file, new Inputs(setting, { imports: true })),
    );
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind === 'changed') throw error;
    const { failure } = error;
    const hint = failure.missing === undefined ? `Mend the schema ${quote(file)}.` : failure.hint;
    throw new Failed({ ...failure, kind: 'schema', hint });
  }
}
