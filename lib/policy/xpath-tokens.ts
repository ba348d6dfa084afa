import { Mistake, quote } from '../common/errors';

export interface XPathToken {
  readonly kind: 'literal' | 'variable' | 'sign' | 'operator' | 'axis' | 'function' | 'name';
  readonly value: string;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_.·-]*`;
const TOKEN = new RegExp(
  String.raw`\s*(?:(?<literal>"[^"]*"|'[^']*'|\d+(?:\.\d*)?|\.\d+)|(?<variable>\$${NAME})` +
    String.raw`|(?<name>\*|${NAME}(?::(?:\*|${NAME}))?)(?=\s*(?<next>::|\()?)` +
    String.raw`|(?<sign>::|\.\.|[()[\].@,])|(?<operator>//|!=|<=|>=|[/|+=<>-]))`,
  'uy',
);

/** XPath 1.0, section 3.7: after a complete operand, `*` and a name can only be operators. */
function endsOperand(token: XPathToken | undefined): boolean {
  if (!token || token.kind === 'operator') return false;
  return token.kind !== 'sign' || !['@', '::', '(', '[', ','].includes(token.value);
}

function kindOfName(value: string, next: string | undefined, before?: XPathToken): XPathToken['kind'] {
  if (!endsOperand(before)) return next === '::' ? 'axis' : next === '(' ? 'function' : 'name';
  if (['*', 'and', 'or', 'div', 'mod'].includes(value)) return 'operator';
  throw new Mistake(`unexpected ${quote(value)} in the XPath`, 'Is a "/" or an operator missing before it?');
}

export function tokenizeXPath(source: string): XPathToken[] {
  const text = source.trim();
  const tokens: XPathToken[] = [];
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const groups = TOKEN.exec(text)?.groups;
    if (!groups) {
      const hint = 'Write XPath 1.0, with straight quotes in pairs.';
      throw new Mistake(`cannot read the XPath at ${quote(text.slice(at).trim())}`, hint);
    }
    const { literal, variable, name, next, sign, operator = '' } = groups;
    const other = literal ? 'literal' : variable ? 'variable' : sign ? 'sign' : 'operator';
    const kind = name ? kindOfName(name, next, tokens.at(-1)) : other;
    tokens.push({ kind, value: literal ?? variable ?? name ?? sign ?? operator });
  }
  return tokens;
}

/** By how much the token changes the depth of brackets. */
export function nesting({ kind, value }: XPathToken): number {
  if (kind !== 'sign') return 0;
  return '(['.includes(value) ? 1 : ')]'.includes(value) ? -1 : 0;
}

/** The runs of tokens between the uses of an operator that lie outside all brackets. */
export function splitAt<Token extends XPathToken>(tokens: readonly Token[], operator: string): Token[][] {
  const runs: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += nesting(token);
    if (depth === 0 && token.kind === 'operator' && token.value === operator) runs.push([]);
    else runs.at(-1)?.push(token);
  }
  return runs;
}
