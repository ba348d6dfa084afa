import { Mistake, quote } from '../../common/errors';
import { suggest } from '../../common/nearest';
import { parseAddress } from '../addresses';
import type { CredentialType, CredentialTypes } from '../credential-types';
import { checkChoice, parseScalar, type Property, type Scalar } from '../properties';
import type { Name, Operand, Relation, Test } from './syntax';

/** The names that a policy's condition may use. */
export interface Scope {
  readonly type: CredentialType;
  readonly types: CredentialTypes;
  readonly documentProperties: ReadonlyMap<string, Property>;
}

type Sort = 'string' | 'number' | 'boolean' | 'date';

const BUILT_IN = new Map<string, 'id' | 'date' | 'ip'>([
  ['subject.id', 'id'],
  ['request.date', 'date'],
  ['request.ip', 'ip'],
]);

function unknownName(text: string, { type, types, documentProperties }: Scope): Mistake {
  const known = [
    ...[...type.properties.keys()].map((name) => `subject.${name}`),
    ...[...documentProperties.keys()].map((name) => `document.${name}`),
    ...BUILT_IN.keys(),
  ];
  const owner = [...types.values()].find(({ properties }) => properties.has(text.replace(/^subject\./, '')));
  let hint = suggest(text, known);
  if (!text.includes('.')) hint = `Text goes in quotes: '${text}'. ${hint}`;
  else if (owner) hint = `It belongs to the type ${owner.name}: give the policy type="${owner.name}".`;
  return new Mistake(`unknown name ${quote(text)} in a policy for ${type.name}`, hint);
}

export function resolveName(text: string, scope: Scope): Name {
  const builtIn = BUILT_IN.get(text.replace(/^request\..*|^[^.]*/i, (start) => start.toLowerCase()));
  if (builtIn) return { of: builtIn, text };
  const [, owner = '', name = ''] = /^(subject|document)\.(.*)$/i.exec(text) ?? [];
  const of = owner.toLowerCase() === 'subject' ? 'subject' : 'document';
  const property = (of === 'subject' ? scope.type.properties : scope.documentProperties).get(name);
  if (!property) throw unknownName(text, scope);
  return { of, text, property };
}

function isSet(operand: Operand): boolean {
  return operand.of === 'list' || ('property' in operand && operand.property.many);
}

function sortOf(operand: Operand): Sort {
  if (operand.of === 'literal') return typeof operand.value as Sort;
  if (operand.of === 'list') {
    const [sort, ...others] = new Set(operand.values.map((value) => typeof value as Sort));
    if (sort && others.length === 0) return sort;
    throw new Mistake(`the list ${quote(operand.text)} mixes kinds`, 'List only texts, or only numbers.');
  }
  if (!('property' in operand)) return operand.of === 'date' ? 'date' : 'string';
  const { kind } = operand.property;
  return kind === 'integer' || kind === 'decimal' ? 'number' : kind;
}

function fitLiteral(value: Scalar, other: Operand, equality: boolean): Scalar {
  let fitted = value;
  if (sortOf(other) === 'date') fitted = parseScalar(`the text beside ${other.text}`, 'date', String(value));
  if (other.of === 'ip') {
    const address = parseAddress(String(value).trim());
    const hint = "For a range, write request.ip within ('10.0.0.0/8').";
    if (!address) throw new Mistake(`${quote(String(value))} is not an IP address`, hint);
    fitted = address.text;
  }
  if (equality && 'property' in other) checkChoice(other.property, fitted);
  return fitted;
}

/** Checks literals against what they are compared with. */
function fit(operand: Operand, other: Operand, equality: boolean): Operand {
  if (operand.of === 'literal') return { ...operand, value: fitLiteral(operand.value, other, equality) };
  if (operand.of !== 'list') return operand;
  return { ...operand, values: operand.values.map((value) => fitLiteral(value, other, equality)) };
}

function sortBeside(operand: Operand, other: Operand): Sort {
  const written = operand.of === 'literal' || operand.of === 'list';
  const sort = sortOf(operand);
  return written && sort === 'string' && sortOf(other) === 'date' ? 'date' : sort;
}

function checkShape(operand: Operand, wantsSet: boolean, op: Relation): void {
  if (isSet(operand) === wantsSet) return;
  throw wantsSet
    ? new Mistake(
        `${quote(op)} needs a set, but ${quote(operand.text)} is a single value`,
        `Compare it with "=", or write a list, as in ('a', 'b').`,
      )
    : new Mistake(
        `${quote(op)} needs a single value, but ${quote(operand.text)} is a set`,
        `Write 'value' in ${operand.text}, or use "contains any" or "contains all".`,
      );
}

export function checkRelation(op: Relation, left: Operand, right: Operand, text: string): Test {
  checkShape(left, op.startsWith('contains'), op);
  checkShape(right, op.startsWith('contains') || op === 'in', op);
  const [sort, otherSort] = [sortBeside(left, right), sortBeside(right, left)];
  if (sort !== otherSort) {
    const hint = 'Compare like with like: text and dates go in quotes; numbers, true and false do not.';
    throw new Mistake(`${quote(text)} compares a ${sort} with a ${otherSort}`, hint);
  }
  const ordering = /^[<>]/.test(op);
  if (ordering && sort !== 'number' && sort !== 'date') {
    const hint = 'Only numbers and dates have an order: declare the property with such a kind.';
    throw new Mistake(`${quote(text)} puts ${sort}s in order`, hint);
  }
  return { op, text, left: fit(left, right, !ordering), right: fit(right, left, !ordering) };
}
