import { CbacError, quote } from './errors';
import { nearest } from './nearest';

/** What an option must be, in words and as a test. */
export interface Rule {
  readonly expected: string;
  readonly test: (value: unknown) => boolean;
  readonly required?: boolean;
}

export function optionError(message: string): CbacError {
  return new CbacError('ERR_CBAC_OPTION', `xml-cbac: ${message}`);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

export const is = {
  text: { expected: 'a non-empty string', test: isText },
  texts: { expected: 'a list of strings', test: (value) => Array.isArray(value) && value.every(isText) },
  boolean: { expected: 'true or false', test: (value) => typeof value === 'boolean' },
  function: { expected: 'a function', test: (value) => typeof value === 'function' },
  object: { expected: 'an object', test: isObject },
  list: { expected: 'a list', test: Array.isArray },
} satisfies Record<string, Rule>;

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected: `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}`,
    test: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  };
}

/** Timers overflow past 2³¹ ms, and then fire at once. */
export function milliseconds(least: number): Rule {
  return wholeNumber(least, 2 ** 31 - 1);
}

export function oneOf(...choices: readonly unknown[]): Rule {
  const expected = choices.map((choice) => JSON.stringify(choice)).join(' or ');
  return { expected, test: (value) => choices.includes(value) };
}

export function either(first: Rule, second: Rule): Rule {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    test: (value) => first.test(value) || second.test(value),
  };
}

export function required(rule: Rule): Rule {
  return { ...rule, required: true };
}

/** Throws at the first unknown, missing or ill-typed option. Values are not echoed: some are secrets. */
export function checkOptions(where: string, options: unknown, rules: Readonly<Record<string, Rule>>): void {
  if (!isObject(options)) throw optionError(`${where} takes an object of options.`);
  for (const name of Object.keys(options)) {
    if (Object.hasOwn(rules, name)) continue;
    const guess = nearest(name, Object.keys(rules)) ?? '';
    throw optionError(`${where} has no option ${quote(name)}. Did you mean ${quote(guess)}?`);
  }
  for (const [name, rule] of Object.entries(rules)) {
    const value = options[name];
    if (value === undefined ? rule.required : !rule.test(value)) {
      throw optionError(`the option ${quote(name)} of ${where} must be ${rule.expected}.`);
    }
  }
}
