import { Mistake, quote } from '../../common/errors';
import { suggest } from '../../common/nearest';
import { parseRange } from '../addresses';
import type { Scalar } from '../properties';
import { COMPARISONS, type Expression, type Operand, type Relation, type Test } from './syntax';
import { tokenize, type Token } from './tokens';
import { checkRelation, resolveName, type Scope } from './typecheck';

const MAX_DEPTH = 64;
const EXAMPLE = "A condition looks like: subject.department = 'physics' and subject.semester >= 3.";

function literalOf({ kind, value }: Token): Scalar | undefined {
  if (kind === 'text') return value;
  if (kind === 'number') return Number(value);
  return kind === 'word' && /^(true|false)$/i.test(value) ? value.length === 4 : undefined;
}

class Parser {
  readonly #tokens: Token[];
  #at = 0;

  constructor(
    readonly source: string,
    readonly scope: Scope,
  ) {
    this.#tokens = tokenize(source);
  }

  whole(): Expression {
    const expression = this.#chain('or', 0);
    if (this.#peek().kind !== 'end') throw this.#expected('"and", "or" or the end');
    return expression;
  }

  #peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#at + ahead, this.#tokens.length - 1)] as Token;
  }

  #sees(value: string, ahead = 0): boolean {
    const token = this.#peek(ahead);
    return token.kind !== 'text' && token.value.toLowerCase() === value;
  }

  /** Moves past these keywords or signs, if they all come next. */
  #take(...values: string[]): boolean {
    const found = values.every((value, ahead) => this.#sees(value, ahead));
    if (found) this.#at += values.length;
    return found;
  }

  #expected(what: string): Mistake {
    const { kind, start } = this.#peek();
    const where =
      kind === 'end' ? `at the end of ${quote(this.source)}` : `at ${quote(this.source.slice(start))}`;
    return new Mistake(`expected ${what} ${where}`, EXAMPLE);
  }

  #since(first: Token): string {
    return this.source.slice(first.start, this.#peek(-1).end);
  }

  #chain(op: 'or' | 'and', depth: number): Expression {
    const operands: Expression[] = [];
    do operands.push(op === 'or' ? this.#chain('and', depth) : this.#unit(depth));
    while (this.#take(op));
    return operands.length > 1 ? { op, operands } : (operands[0] as Expression);
  }

  #unit(depth: number): Expression {
    if (depth > MAX_DEPTH) {
      throw new Mistake(`the condition nests more than ${MAX_DEPTH} deep`, 'Split it into several policies.');
    }
    if (this.#take('not')) return { op: 'not', operand: this.#unit(depth + 1) };
    // A bracket may also open a list, as in ('a', 'b') contains all subject.groups.
    const opensList = literalOf(this.#peek(1)) !== undefined && (this.#sees(',', 2) || this.#sees(')', 2));
    if (opensList || !this.#take('(')) return this.#test();
    const inner = this.#chain('or', depth + 1);
    if (!this.#take(')')) throw this.#expected('")"');
    return inner;
  }

  #test(): Test {
    const first = this.#peek();
    if (this.#take('has')) {
      const name = resolveName(this.#word('a name'), this.scope);
      return { op: 'has', name, text: this.#since(first) };
    }
    if (this.#take('subject', 'is')) {
      const type = this.#word('a credential type');
      if (this.scope.types.has(type)) return { op: 'is', type, text: this.#since(first) };
      throw new Mistake(`unknown credential type ${quote(type)}`, suggest(type, this.scope.types.keys()));
    }
    if (this.#take('request.ip', 'within')) {
      const ranges = this.#list().map((range) => parseRange(String(range)));
      return { op: 'within', ranges, text: this.#since(first) };
    }
    const [left, op, right] = [this.#operand(), this.#relation(), this.#operand()];
    return checkRelation(op, left, right, this.#since(first));
  }

  #relation(): Relation {
    const relations: readonly Relation[] = [...COMPARISONS, 'in', 'contains any', 'contains all'];
    const found = relations.find((relation) => this.#take(...relation.split(' ')));
    if (!found) throw this.#expected('a comparison, "in", "contains any" or "contains all"');
    return found;
  }

  #word(what: string): string {
    const { kind, value } = this.#peek();
    if (kind !== 'word') throw this.#expected(what);
    this.#at++;
    return value;
  }

  #operand(): Operand {
    const first = this.#peek();
    if (this.#sees('(')) return { of: 'list', values: this.#list(), text: this.#since(first) };
    const value = literalOf(first);
    if (value === undefined) return resolveName(this.#word('a name or a value'), this.scope);
    this.#at++;
    return { of: 'literal', value, text: this.#since(first) };
  }

  #list(): Scalar[] {
    if (!this.#take('(')) throw this.#expected('a list in round brackets');
    const values: Scalar[] = [];
    do {
      const value = literalOf(this.#peek());
      if (value === undefined) throw this.#expected('a quoted text, a number, true or false');
      values.push(value);
      this.#at++;
    } while (this.#take(','));
    if (!this.#take(')')) throw this.#expected('"," or ")"');
    return values;
  }
}

/** Parses and type-checks a condition, or throws a `Mistake`. */
export function parseCondition(source: string, scope: Scope): Expression {
  return new Parser(source, scope).whole();
}
