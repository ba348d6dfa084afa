import { Mistake } from '../../common/errors';
import type { CredentialType } from '../../policy/credential-types';
import type { Claim } from '../../policy/credentials';
import { fold, parseHeld, scalarText, type Property } from '../../policy/properties';
import { capitalised, sentenceOf, type Field } from './fields';

const LONGEST_VALUE = 1000;
const KIND_HINTS = { string: '', integer: 'A whole number', decimal: 'A number', boolean: '', date: '' };

/** A prefix keeps properties apart from a form's other fields. */
const fieldName = ({ name }: Property): string => `p-${name}`;

/** `homeTown` and `home_town` both give "Home town". */
export function labelOf(name: string): string {
  const spaced = name.replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (letter) => ` ${letter.toLowerCase()}`);
  return capitalised(spaced.replace(/(?<=.)[_-]+(?=.)/g, ' '));
}

function choicesOf({ values, kind }: Property): string[] | undefined {
  return values?.map(scalarText) ?? (kind === 'boolean' ? ['true', 'false'] : undefined);
}

function hintOf({ kind, many, min, max }: Property): string {
  const what = KIND_HINTS[kind] || (kind === 'date' && (many || (min ?? max)) ? 'A date' : '');
  const range = [
    min !== undefined && `from ${min}`,
    max !== undefined && `${min === undefined ? 'up ' : ''}to ${max}`,
  ];
  const sentences = [what && [what, ...range].filter(Boolean).join(' '), many && 'One on each line'];
  return sentences.flatMap((sentence) => (sentence ? [`${sentence}.`] : [])).join(' ');
}

function fieldOf(property: Property, texts: readonly string[], error: string | undefined): Field {
  const { name, kind, many, optional } = property;
  const common = { name: fieldName(property), label: labelOf(name), required: !optional && !many, error };
  const offered = choicesOf(property);
  if (!offered) {
    const value = texts.join('\n');
    // A date control would drop a text that is no date, and a text control its line ends.
    const oneLine = kind === 'date' && !error ? 'date' : 'text';
    return {
      ...common,
      value,
      hint: hintOf(property),
      control: many || value.includes('\n') ? 'textarea' : oneLine,
    };
  }
  const among = (list: readonly string[], text: string): boolean =>
    list.some((one) => fold(one) === fold(text));
  const words = new Map(kind === 'boolean' ? Object.entries({ true: 'Yes', false: 'No' }) : []);
  const choices = [...offered, ...texts.filter((text) => !among(offered, text))].map((value) => ({
    value,
    text: words.get(value) ?? value,
    chosen: among(texts, value),
  }));
  if (many) return { ...common, control: 'checkboxes', choices };
  const none = { value: '', text: optional ? 'Not given' : 'Choose…', chosen: false };
  return { ...common, control: 'select', choices: [none, ...choices] };
}

function errorOf(property: Property, texts: readonly string[]): string | undefined {
  if (texts.length === 0 && !property.optional && !property.many) return 'This is needed.';
  if (texts.some((text) => text.length > LONGEST_VALUE)) return `Use at most ${LONGEST_VALUE} characters.`;
  try {
    parseHeld(property, texts);
    return undefined;
  } catch (error) {
    if (error instanceof Mistake) return sentenceOf(error);
    throw error;
  }
}

function linesOf(texts: readonly string[], split: boolean): string[] {
  const whole = texts.map((text) => text.replace(/\r\n?/g, '\n'));
  return (split ? whole.flatMap((text) => text.split('\n')) : whole)
    .map((text) => text.trim())
    .filter(Boolean);
}

/** The fields for a credential of this type: empty, or holding a stored one. */
export function propertyFields(type: CredentialType, stored?: Claim): Field[] {
  return [...type.properties.values()].map((property) => {
    const texts = linesOf(stored?.properties.get(property.name) ?? [], false);
    return fieldOf(property, texts, stored && errorOf(property, texts));
  });
}

/** The credential in a posted form. It is sound if none of the fields has an error. */
export function readClaim(
  type: CredentialType,
  form: URLSearchParams,
  stored?: Claim,
): { claim: Claim; fields: Field[] } {
  const properties = new Map<string, readonly string[]>();
  const fields = [...type.properties.values()].map((property) => {
    const typed = [...new Set(linesOf(form.getAll(fieldName(property)), property.many))];
    const before = linesOf(stored?.properties.get(property.name) ?? [], false);
    // An untouched list stays as it is, though one of its values may span lines.
    const texts = typed.join('\n') === linesOf(before, property.many).join('\n') ? before : typed;
    if (texts.length > 0) properties.set(property.name, texts);
    return fieldOf(property, texts, errorOf(property, texts));
  });
  return { claim: { type: type.name, properties }, fields };
}
