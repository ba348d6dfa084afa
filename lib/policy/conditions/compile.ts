import { isInRange, type Address } from '../addresses';
import type { Credential, Subject } from '../credentials';
import { SPAN_RELATIONS } from '../dates';
import { fold, interned, type Held, type Scalar, type Values } from '../properties';
import { parseCondition } from './parse';
import { namesOf, testsOf, type Expression, type Operand, type Relation, type Test } from './syntax';
import type { Scope } from './typecheck';

/** `undefined` is unknown. */
export type Truth = boolean | undefined;

/** All that a condition can see, besides the credential that it is tried on. */
export interface Facts {
  readonly subject: Subject;
  readonly document: Values;
  readonly date: string;
  readonly ip: Address | undefined;
}

export type Evaluate = (facts: Facts, credential: Credential) => Truth;
type Read = (facts: Facts, credential: Credential) => Held;
type Members = ReadonlySet<Scalar>;

export interface Condition {
  readonly text: string;
  readonly expression: Expression;
  readonly evaluate: Evaluate;
  /** The slots of the document properties that it reads. */
  readonly documentSlots: readonly number[];
  /** It is false for a credential that has another folded value in this slot. */
  readonly demand: { readonly slot: number; readonly value: Scalar } | undefined;
}

const RELATIONS: Readonly<Record<Relation, (left: never, right: never) => boolean>> = {
  '=': (left: Scalar, right: Scalar) => left === right,
  '!=': (left: Scalar, right: Scalar) => left !== right,
  '<': (left: Scalar, right: Scalar) => left < right,
  '<=': (left: Scalar, right: Scalar) => left <= right,
  '>': (left: Scalar, right: Scalar) => left > right,
  '>=': (left: Scalar, right: Scalar) => left >= right,
  in: (left: Scalar, right: Members) => right.has(left),
  'contains any': (left: Members, right: Members) => {
    for (const value of right) if (left.has(value)) return true;
    return false;
  },
  'contains all': (left: Members, right: Members) => {
    for (const value of right) if (!left.has(value)) return false;
    return true;
  },
};

export function reader(operand: Operand, exact: boolean): Read {
  switch (operand.of) {
    case 'literal': {
      const value = exact ? operand.value : fold(operand.value);
      return () => value;
    }
    case 'list': {
      const values = new Set(exact ? operand.values : operand.values.map(fold));
      return () => values;
    }
    case 'subject': {
      const { slot } = operand.property;
      return exact ? (_, credential) => credential.exact[slot] : (_, credential) => credential.folded[slot];
    }
    case 'document': {
      const { slot } = operand.property;
      return exact ? (facts) => facts.document.exact[slot] : (facts) => facts.document.folded[slot];
    }
    case 'id':
      return (facts) => facts.subject.id;
    case 'date':
      return (facts) => facts.date;
    case 'ip':
      return (facts) => facts.ip?.text ?? null;
  }
}

function compileRelation(op: Relation, left: Operand, right: Operand): Evaluate {
  const exact = left.of === 'id' || right.of === 'id';
  const [readLeft, readRight] = [reader(left, exact), reader(right, exact)];
  const spans = [left, right].some((side) => side.of === 'document' && side.property.kind === 'date');
  const holds = (spans ? SPAN_RELATIONS : RELATIONS)[op];
  return (facts, credential) => {
    const first = readLeft(facts, credential);
    if (first === undefined || first === null) return undefined;
    const second = readRight(facts, credential);
    return second === undefined || second === null ? undefined : holds(first as never, second as never);
  };
}

export function compileTest(test: Test): Evaluate {
  switch (test.op) {
    case 'has': {
      const read = reader(test.name, true);
      return (facts, credential) => {
        const held = read(facts, credential);
        if (held === null) return undefined;
        return typeof held === 'object' ? held.size > 0 : held !== undefined;
      };
    }
    case 'is':
      return ({ subject }) => subject.credentials.some(({ type }) => type.lineage.has(test.type));
    case 'within':
      return ({ ip }) => ip && test.ranges.some((range) => isInRange(ip, range));
    default:
      return compileRelation(test.op, test.left, test.right);
  }
}

function compile(expression: Expression): Evaluate {
  if (expression.op === 'not') {
    const inner = compile(expression.operand);
    return (facts, credential) => {
      const truth = inner(facts, credential);
      return truth === undefined ? undefined : !truth;
    };
  }
  if (!('operands' in expression)) return compileTest(expression);
  const operands = expression.operands.map(compile);
  const decisive = expression.op === 'or';
  return (facts, credential) => {
    let result: Truth = !decisive;
    for (const operand of operands) {
      const truth = operand(facts, credential);
      if (truth === decisive) return decisive;
      if (truth === undefined) result = undefined;
    }
    return result;
  };
}

function demandOf(expression: Expression): Condition['demand'] {
  if (expression.op === 'and') return expression.operands.map(demandOf).find(Boolean);
  if (expression.op !== '=') return undefined;
  const { left, right } = expression;
  if (left.of !== 'subject' || right.of !== 'literal') return undefined;
  return { slot: left.property.slot, value: interned(fold(right.value)) };
}

export function compileCondition(text: string, scope: Scope): Condition {
  const expression = parseCondition(text, scope);
  const documentSlots = testsOf(expression)
    .flatMap(namesOf)
    .flatMap((name) => (name.of === 'document' ? [name.property.slot] : []));
  return { text, expression, evaluate: compile(expression), documentSlots, demand: demandOf(expression) };
}
