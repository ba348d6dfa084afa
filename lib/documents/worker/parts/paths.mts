// Reads an XPath as a list of steps. What is common is described; the rest stays as text, for libxml2.
import { nesting, splitAt, tokenizeXPath, type XPathToken } from '../../../policy/xpath-tokens.js';

export interface Token extends XPathToken {
  /** Given for `*[local-name()='…']`, which is one token here. */
  readonly local?: string;
}

export interface NodeTest {
  readonly kind: 'element' | 'attribute' | 'text' | 'comment' | 'processing-instruction' | 'node';
  /** Absent for any name. */
  readonly local?: string;
  /** Absent for any namespace, and empty for none. */
  readonly prefix?: string;
}

export type Condition =
  | { readonly kind: 'and' | 'or'; readonly all: readonly Condition[] }
  | { readonly kind: 'not'; readonly of: Condition }
  | { readonly kind: 'exists'; readonly path: readonly Walk[] }
  | { readonly kind: '=' | '!='; readonly path: readonly Walk[]; readonly text: string };

export interface Other {
  readonly kind: 'other';
  readonly xpath: string;
}

export type Predicate = Condition | { readonly kind: 'position'; readonly at: number } | Other;

/** A step to children or attributes; if `deep`, also to those of every element below. */
export interface Walk {
  readonly kind: 'walk';
  readonly deep: boolean;
  readonly test: NodeTest;
  readonly predicates: readonly Predicate[];
}

export type Step = Walk | Other;

const BY_LOCAL_NAME = /^\*\[local-name\(\)=(['"])([^'"]+)\1\]$/;
const BY_LOCAL_NAME_TOKENS = 8;
const KINDS = ['text', 'comment', 'processing-instruction', 'node'] as const;

const textOf = (tokens: readonly XPathToken[]): string => tokens.map(({ value }) => value).join(' ');
const other = (xpath: string): Other => ({ kind: 'other', xpath });
const isSlash = ({ kind, value }: Token): boolean => kind === 'operator' && value.startsWith('/');

export function tokensOf(xpath: string): Token[] {
  const plain = tokenizeXPath(xpath.normalize('NFC'));
  const tokens: Token[] = [];
  for (let at = 0; at < plain.length; at++) {
    const token = plain[at] as Token;
    const run = token.kind === 'name' ? plain.slice(at, at + BY_LOCAL_NAME_TOKENS) : [];
    const [value, , local] = BY_LOCAL_NAME.exec(run.map((one) => one.value).join('')) ?? [];
    tokens.push(value ? { kind: 'name', value, local } : token);
    if (value) at += BY_LOCAL_NAME_TOKENS - 1;
  }
  return tokens;
}

/** The node test that begins with the token at this place, if one does. */
export function nodeTestAt(tokens: readonly Token[], at: number): NodeTest | undefined {
  const token = tokens[at];
  const before = tokens[at - 1]?.value;
  const attribute = before === '@' || (before === '::' && tokens[at - 2]?.value === 'attribute');
  if (token?.kind === 'function') {
    const kind = KINDS.find((one) => one === token.value);
    return kind && { kind: attribute && kind === 'node' ? 'attribute' : kind };
  }
  if (token?.kind !== 'name') return undefined;
  const kind = attribute ? 'attribute' : 'element';
  if (token.local !== undefined || token.value === '*') return { kind, local: token.local };
  const [local, prefix = ''] = token.value.split(':').reverse();
  return { kind, prefix, local: local === '*' ? undefined : local };
}

/** Cuts after each token that leaves no bracket open: a bracket and all within it are one run. */
function runsOf(tokens: readonly Token[]): Token[][] {
  const runs: Token[][] = [];
  let depth = 0;
  for (const token of tokens) {
    if (depth === 0) runs.push([]);
    runs.at(-1)?.push(token);
    depth += nesting(token);
  }
  return runs;
}

/** What lies within, if the tokens are one pair of these brackets. */
function inside(tokens: readonly Token[], bracket: string): Token[] | undefined {
  return tokens[0]?.value === bracket && runsOf(tokens).length === 1 ? tokens.slice(1, -1) : undefined;
}

/** A relative path that is walks alone; `.` is the path of no steps. */
function walksOf(tokens: readonly Token[]): Walk[] | undefined {
  const steps = tokens[0] && !isSlash(tokens[0]) ? stepsOf(tokens) : undefined;
  return steps?.every((step) => step.kind === 'walk') ? steps : undefined;
}

function stringOf(tokens: readonly Token[]): string | undefined {
  const value = tokens.length === 1 ? tokens[0]?.value : undefined;
  return value && /^['"]/.test(value) ? value.slice(1, -1) : undefined;
}

function conditionOf(tokens: readonly Token[]): Condition | undefined {
  for (const kind of ['or', 'and'] as const) {
    const sides = splitAt(tokens, kind);
    if (sides.length === 1) continue;
    const all = sides.map(conditionOf);
    return all.every((one) => one !== undefined) ? { kind, all } : undefined;
  }
  for (const kind of ['=', '!='] as const) {
    const [left = [], right, ...more] = splitAt(tokens, kind);
    if (!right) continue;
    const [path, text] = [walksOf(left) ?? walksOf(right), stringOf(right) ?? stringOf(left)];
    return path && text !== undefined && more.length === 0 ? { kind, path, text } : undefined;
  }
  const negated = tokens[0]?.kind === 'function' && tokens[0].value === 'not';
  const within = inside(tokens.slice(Number(negated)), '(');
  if (within) {
    const of = conditionOf(within);
    return of && negated ? { kind: 'not', of } : of;
  }
  const path = walksOf(tokens);
  return path && { kind: 'exists', path };
}

function predicateOf(tokens: readonly Token[]): Predicate {
  const xpath = textOf(tokens);
  return /^\d+$/.test(xpath)
    ? { kind: 'position', at: Number(xpath) }
    : (conditionOf(tokens) ?? other(xpath));
}

function walkOf(tokens: readonly Token[], deep: boolean): Walk | undefined {
  const axis =
    tokens[0]?.kind === 'axis' ? tokens[0].value : tokens[0]?.value === '@' ? 'attribute' : 'child';
  const at = tokens[0]?.kind === 'axis' ? 2 : Number(axis === 'attribute');
  const test = nodeTestAt(tokens, at);
  if (!test || !['child', 'descendant', 'attribute'].includes(axis)) return undefined;
  if (axis === 'attribute' && test.kind !== 'attribute') return undefined;
  const isCall = tokens[at]?.kind === 'function';
  if (isCall && tokens[at + 2]?.value !== ')') return undefined;
  const brackets = runsOf(tokens.slice(at + (isCall ? 3 : 1))).map((run) => inside(run, '['));
  if (!brackets.every((within) => within !== undefined)) return undefined;
  const predicates = brackets.map(predicateOf);
  if (axis !== 'descendant') return { kind: 'walk', deep, test, predicates };
  // This axis counts positions among all that lies below, and not among siblings.
  const counts = predicates.some(({ kind }) => kind === 'position' || kind === 'other');
  return counts ? undefined : { kind: 'walk', deep: true, test, predicates };
}

/** Nothing if the tokens are not one path. */
function stepsOf(tokens: readonly Token[]): Step[] | undefined {
  const parts: { slash: string; tokens: Token[] }[] = [];
  for (const run of runsOf(tokens)) {
    const first = run[0] as Token;
    if (isSlash(first)) parts.push({ slash: first.value, tokens: [] });
    else if (first.kind === 'operator') return undefined;
    else if (parts.length === 0) parts.push({ slash: '', tokens: run });
    else parts.at(-1)?.tokens.push(...run);
  }
  if (parts.some((part) => part.tokens.length === 0)) return undefined;
  return parts.flatMap(({ slash, tokens: step }): Step | Step[] => {
    if (slash !== '//' && textOf(step) === '.') return [];
    return walkOf(step, slash === '//') ?? other(`${slash && `.${slash}`} ${textOf(step)}`);
  });
}

/** The steps that lead from the document node to what the XPath selects. */
export function pathOf(xpath: string): Step[] {
  return stepsOf(tokensOf(xpath)) ?? [other(xpath)];
}
