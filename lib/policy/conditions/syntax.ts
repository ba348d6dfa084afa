import type { Range } from '../addresses';
import type { Property, Scalar } from '../properties';

export const COMPARISONS = ['=', '!=', '<', '<=', '>', '>='] as const;
export type Comparison = (typeof COMPARISONS)[number];

export type Name = { readonly text: string } & (
  { readonly of: 'subject' | 'document'; readonly property: Property } | { readonly of: 'id' | 'date' | 'ip' }
);

export type Operand =
  | Name
  | { readonly of: 'literal'; readonly text: string; readonly value: Scalar }
  | { readonly of: 'list'; readonly text: string; readonly values: readonly Scalar[] };

export type Relation = Comparison | 'in' | 'contains any' | 'contains all';

export type Test = { readonly text: string } & (
  | { readonly op: Relation; readonly left: Operand; readonly right: Operand }
  | { readonly op: 'within'; readonly ranges: readonly Range[] }
  | { readonly op: 'has'; readonly name: Name }
  | { readonly op: 'is'; readonly type: string }
);

/** A condition with its names resolved and its kinds checked. Chains are flat, so depth is nesting alone. */
export type Expression =
  | Test
  | { readonly op: 'not'; readonly operand: Expression }
  | { readonly op: 'and' | 'or'; readonly operands: readonly Expression[] };

export function testsOf(expression: Expression): Test[] {
  if ('operands' in expression) return expression.operands.flatMap(testsOf);
  return expression.op === 'not' ? testsOf(expression.operand) : [expression];
}

export function namesOf(test: Test): Name[] {
  if (test.op === 'is') return [];
  if (test.op === 'has') return [test.name];
  if (test.op === 'within') return [{ of: 'ip', text: 'request.ip' }];
  return [test.left, test.right].filter((side) => side.of !== 'literal' && side.of !== 'list');
}
