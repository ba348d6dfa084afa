import { Mistake, quote } from '../common/errors';
import { suggest } from '../common/nearest';
import type { CredentialType } from './credential-types';
import type { Credential, Subject } from './credentials';
import { scalarText, type Property, type Scalar } from './properties';
import { nesting, splitAt, tokenizeXPath, type XPathToken } from './xpath-tokens';

type Piece = string | { readonly variable: Property | 'id' };

/** A `part`, rewritten for libxml2, with gaps for the subject's values. */
export interface Part {
  readonly text: string;
  /** The branches of a top-level union, which libxml2 would merge in quadratic time; in a deny, each reading of them. */
  readonly branches: readonly (readonly Piece[])[];
}

interface Scope {
  readonly namespaces: ReadonlyMap<string, string>;
  /** Absent where no variable may stand. */
  readonly type?: CredentialType;
  /** A deny also takes what it selects when its unprefixed attribute names are read as being in any namespace. */
  readonly deny?: boolean;
}

// libxml2 notices an unknown function or a wrong count of arguments only when evaluation reaches it.
const ARITIES: readonly (readonly [least: number, most: number, names: string])[] = [
  [0, 0, 'last position true false node text comment'],
  [0, 1, 'local-name namespace-uri name string string-length normalize-space number processing-instruction'],
  [1, 1, 'count id boolean not lang sum floor ceiling round'],
  [2, 2, 'starts-with contains substring-before substring-after'],
  [2, 3, 'substring'],
  [3, 3, 'translate'],
  [2, Infinity, 'concat'],
];
const FUNCTIONS = new Map(
  ARITIES.flatMap(([least, most, names]) => names.split(' ').map((name) => [name, { least, most }] as const)),
);

function checkCall(tokens: readonly XPathToken[], at: number, name: string): void {
  const arity = FUNCTIONS.get(name);
  if (!arity) throw new Mistake(`XPath 1.0 has no function ${quote(name)}`, suggest(name, FUNCTIONS.keys()));
  let count = tokens[at + 2]?.value === ')' ? 0 : 1;
  for (let next = at + 2, depth = 1; depth > 0 && next < tokens.length; next++) {
    const token = tokens[next] as XPathToken;
    depth += nesting(token);
    if (depth === 1 && token.value === ',') count++;
  }
  if (count >= arity.least && count <= arity.most) return;
  const takes = count < arity.least ? `at least ${arity.least}` : `at most ${arity.most}`;
  throw new Mistake(`${name}() is given ${count} argument(s)`, `It takes ${takes}.`);
}

function isPlainAttribute(tokens: readonly XPathToken[], at: number): boolean {
  const { kind, value } = tokens[at] as XPathToken;
  if (kind !== 'name' || /[*:]/.test(value)) return false;
  const before = tokens[at - 1]?.value;
  return before === '@' || (before === '::' && tokens[at - 2]?.value === 'attribute');
}

function rewriteName(tokens: readonly XPathToken[], at: number, name: string, scope: Scope): string {
  const [prefix = '', local] = name.split(':');
  if (local !== undefined) {
    if (prefix === 'xml' || scope.namespaces.has(prefix)) return name;
    const hint = `Declare it in catalog.xml: <namespace prefix="${prefix}" uri="…"/>.`;
    throw new Mistake(`unknown prefix ${quote(prefix)}`, hint);
  }
  // Any namespace matches, so that an added xmlns cannot switch a deny off.
  return name === '*' || (isPlainAttribute(tokens, at) && !scope.deny) ? name : `*[local-name()='${name}']`;
}

function resolveVariable(tokens: readonly XPathToken[], at: number, name: string, { type }: Scope): Piece {
  if (!type)
    throw new Mistake(`${quote(name)} cannot stand in select`, 'Test the subject in a policy instead.');
  const singles = [...type.properties.values()].filter(({ many }) => !many);
  const known = new Map<string, Property | 'id'>(singles.map((one) => [`$subject.${one.name}`, one]));
  const variable = known.set('$subject.id', 'id').get(name);
  if (!variable) {
    throw new Mistake(
      `${quote(name)} is not a single-valued property of ${type.name}`,
      suggest(name, known.keys()),
    );
  }
  const compared = [tokens[at - 1], tokens[at + 1]].some((token) => /^!?=$/.test(token?.value ?? ''));
  if (variable !== 'id' && variable.kind === 'boolean' && !compared) {
    throw new Mistake(
      `${quote(name)} is the text 'true' or 'false', and both count as true`,
      `Write ${name} = 'true'.`,
    );
  }
  return { variable };
}

function rewrite(tokens: readonly XPathToken[], scope: Scope): Piece[] {
  return tokens.map(({ kind, value }, at) => {
    if (kind === 'name') return rewriteName(tokens, at, value, scope);
    if (kind === 'variable') return resolveVariable(tokens, at, value, scope);
    if (kind === 'function') checkCall(tokens, at, value);
    if (kind === 'axis' && value === 'namespace') {
      throw new Mistake('the namespace axis cannot be used', 'Test namespace-uri() instead.');
    }
    return value;
  });
}

/** Checks names and rewrites; the grammar is left to libxml2. Throws a `Mistake`. */
export function compilePart(text: string, scope: Scope): Part {
  const branches = splitAt(tokenizeXPath(text), '|').flatMap((tokens) => {
    const plain = rewrite(tokens, { ...scope, deny: false });
    // Under not() or a position, the wider reading of a name may select less: so both count.
    const twice = scope.deny && tokens.some((_, at) => isPlainAttribute(tokens, at));
    return twice ? [plain, rewrite(tokens, scope)] : [plain];
  });
  return { text, branches };
}

export function compileSelect(text: string, namespaces: Scope['namespaces']): string {
  // With no type in scope there are no gaps.
  return (rewrite(tokenizeXPath(text), { namespaces }) as string[]).join(' ');
}

/** libxml2-wasm has no variables, and XPath 1.0 no escapes. */
function literal(value: Scalar): string {
  if (typeof value === 'number') return `(${scalarText(value)})`;
  const text = String(value);
  return text.includes("'") ? `concat('${text.replaceAll("'", `',"'",'`)}')` : `'${text}'`;
}

function fill(part: Part, valueOf: (variable: Property | 'id') => unknown): string[] | undefined {
  const xpaths: string[] = [];
  for (const pieces of part.branches) {
    let xpath = '';
    for (const piece of pieces) {
      const value = typeof piece === 'string' ? piece : valueOf(piece.variable);
      if (value === undefined || value === null) return undefined;
      xpath += `${typeof piece === 'string' ? piece : literal(value as Scalar)} `;
    }
    xpaths.push(xpath);
  }
  return xpaths;
}

/** The XPaths to evaluate for this subject; none if a value that they need is absent. */
export function bindPart(part: Part, subject: Subject, credential: Credential): string[] | undefined {
  return fill(part, (variable) => (variable === 'id' ? subject.id : credential.exact[variable.slot]));
}

/** The XPaths with stand-in values, for checking their grammar. */
export function samplePart(part: Part): string[] {
  return fill(part, () => '') ?? [];
}
