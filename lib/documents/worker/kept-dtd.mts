import { DtdValidator, XmlLibError, type XmlDocument, type XmlDtd } from 'libxml2-wasm';
import type { Setting } from '../jobs.js';
import { attributesOf, declaresExternalEntity, entitiesOf, loadDtd, type Declared } from './dtds.mjs';
import { isOfValidity } from './failures.mjs';
import { Inputs } from './inputs.mjs';
import { kept } from './kept.mjs';
import { VALIDATE } from './parser.mjs';

const [TAG, REFERENCE] = [0x3c, 0x26];
const ENDS_NAME = new Uint8Array(256).fill(1, 0, 0x21);
for (const character of '/>;<&') ENDS_NAME[character.charCodeAt(0)] = 1;

/** Adds a hash of each `<name` and `&name`. It is generous: a name too many costs a declaration, no more. */
function addNames(bytes: Uint8Array, hashes: Set<number>, tags = true): Set<number> {
  for (let at = 0; at < bytes.length;) {
    if (!tags && (at = bytes.indexOf(REFERENCE, at)) < 0) break;
    let hash = bytes[at++] as number;
    if (hash !== TAG && hash !== REFERENCE) continue;
    for (; at < bytes.length && !ENDS_NAME[bytes[at] as number]; at++)
      hash = (Math.imul(hash, 31) + (bytes[at] as number)) & 0x3fffffff;
    hashes.add(hash);
  }
  return hashes;
}

const namesIn = (text: string): Set<number> => addNames(Buffer.from(text), new Set());
const joined = (declarations: readonly Declared[]): string => declarations.map(({ text }) => text).join('');

/** A DTD that was read by itself, with all its modules. */
export class KeptDtd {
  /** All that it declares of attributes, and of general entities. */
  readonly attributes: string;
  readonly entities: string;
  /** Whether it meets the rules of validity that are for DTDs themselves. */
  readonly isSound: boolean;
  readonly hasExternalEntity: boolean;
  spoilt = false;
  readonly #stub: XmlDocument;
  readonly #validator: DtdValidator;
  readonly #entityNames: ReadonlySet<string>;
  /** If not, only references need be looked for, which is many times quicker. */
  readonly #shapesTags: boolean;
  /** By the hash of a name: what bears on parsing it, and the names that come with it. */
  readonly #byName = new Map<number, { text: string; brings: number[] }>();

  constructor(path: string, setting: Setting) {
    const strict = loadDtd(path, new Inputs(setting), { options: VALIDATE, tolerates: isOfValidity });
    this.isSound = strict.errors.every(({ message }) =>
      /^No declaration for element cbac-stub/.test(message),
    );
    if (!this.isSound) strict.document.dispose();
    this.#stub = this.isSound ? strict.document : loadDtd(path, new Inputs(setting)).document;
    this.#validator = new DtdValidator(this.#stub.dtd as XmlDtd);

    const [attributes, entities] = [attributesOf(this.#stub), entitiesOf(this.#stub)];
    [this.attributes, this.entities] = [joined(attributes), joined(entities)];
    this.hasExternalEntity = declaresExternalEntity(this.#stub);
    this.#shapesTags = attributes.some(({ isPlain }) => !isPlain);
    this.#entityNames = new Set(entities.map(({ name }) => name));
    for (const { name, text, isPlain } of attributes) if (!isPlain) this.#file(`<${name}`, text, '');
    for (const { name, text, value } of entities) this.#file(`&${name}`, text, value);
  }

  #file(name: string, text: string, value: string): void {
    for (const hash of namesIn(name)) {
      const filed = this.#byName.get(hash) ?? { text: '', brings: [] };
      this.#byName.set(hash, { text: filed.text + text, brings: [...filed.brings, ...namesIn(value)] });
    }
  }

  declaresEntity(name: string): boolean {
    return this.#entityNames.has(name);
  }

  /** Just the declarations that a parse of these texts can need. Reading them costs little beside the text. */
  distilledFor(...texts: Uint8Array[]): string {
    if (this.#byName.size === 0) return '';
    const hashes = new Set<number>();
    for (const text of texts) addNames(text, hashes, this.#shapesTags);
    let distilled = '';
    for (const hash of hashes) {
      const filed = this.#byName.get(hash);
      distilled += filed?.text ?? '';
      for (const more of filed?.brings ?? []) hashes.add(more);
    }
    return distilled;
  }

  validate(document: XmlDocument): void {
    try {
      this.#validator.validate(document);
    } catch (error) {
      // libxml2 reports an ambiguous content model once, and lets anything pass by it from then on.
      this.spoilt ||= !(error instanceof XmlLibError) || /not determinist|content model/.test(error.message);
      throw error;
    }
  }

  dispose(): void {
    this.#validator.dispose();
    this.#stub.dispose();
  }
}

export function keptDtd(path: string, setting: Setting, ofSchema: boolean): KeptDtd {
  return kept(`dtd ${path}`, setting, ofSchema, () => new KeptDtd(path, setting));
}
