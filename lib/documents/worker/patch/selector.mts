import { XmlXPath } from 'libxml2-wasm';
import { Mistake, quote } from '../../../common/errors.js';
import { tokenizeXPath, type XPathToken } from '../../../policy/xpath-tokens.js';
import { malformed } from './faults.mjs';

/** Prefixes and their URIs. The default namespace has the empty prefix. */
export type Bindings = ReadonlyMap<string, string>;

export interface Selector {
  readonly text: string;
  readonly xpath: string;
  readonly prefixes: Record<string, string>;
  /** Given where it ends in `namespace::prefix`; the XPath then selects the element. */
  readonly namespace: string | undefined;
}

const DEFAULT = 'cbac-default-namespace';

export function uriOf(prefix: string, bindings: Bindings): string {
  const uri = bindings.get(prefix);
  if (uri) return uri;
  throw malformed('invalid-namespace-prefix', `the patch does not declare the prefix ${quote(prefix)}`);
}

function tokensOf(text: string): XPathToken[] {
  try {
    return tokenizeXPath(text);
  } catch (error) {
    throw error instanceof Mistake ? malformed('invalid-attribute-value', error.message) : error;
  }
}

/** Unlike XPath 1.0, RFC 5261 puts an unprefixed element name in the patch's default namespace. */
function rewriteName(tokens: readonly XPathToken[], at: number, name: string, bindings: Bindings): string {
  if (name.includes(':')) {
    uriOf(name.slice(0, name.indexOf(':')), bindings);
    return name;
  }
  const before = tokens[at - 1]?.value;
  const attribute = before === '@' || (before === '::' && tokens[at - 2]?.value === 'attribute');
  return attribute || name === '*' || !bindings.get('') ? name : `${DEFAULT}:${name}`;
}

/** libxml2's own id() would look in a table that has the hidden nodes too. */
function rewriteId([, , literal, close]: readonly XPathToken[]): string {
  if (literal?.kind !== 'literal' || close?.value !== ')')
    throw malformed('unsupported-id-function', 'id() takes one literal');
  return `(/descendant::*[@xml:id = ${literal.value} or @id = ${literal.value}])`;
}

function rewrite(tokens: readonly XPathToken[], bindings: Bindings): string {
  const words: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const { kind, value } = tokens[at] as XPathToken;
    if (kind === 'variable') throw malformed('invalid-attribute-value', 'a selector has no variables');
    if (kind === 'axis' && value === 'namespace')
      throw malformed('invalid-attribute-value', 'namespace::prefix can only end a selector');
    if (kind === 'function' && value === 'id') {
      words.push(rewriteId(tokens.slice(at, at + 4)));
      at += 3;
    } else {
      words.push(kind === 'name' ? rewriteName(tokens, at, value, bindings) : value);
    }
  }
  return words.join(' ');
}

export function compileSelector(text: string, bindings: Bindings): Selector {
  const tokens = tokensOf(text);
  const [slash, axis, , last] = tokens.slice(-4);
  const endsInNamespace = slash?.value === '/' && axis?.kind === 'axis' && axis.value === 'namespace';
  const xpath = rewrite(endsInNamespace ? tokens.slice(0, -4) : tokens, bindings);
  try {
    XmlXPath.compile(xpath).dispose();
  } catch {
    throw malformed('invalid-attribute-value', `the selector ${quote(text)} is not XPath 1.0`);
  }
  const declared = [...bindings].filter(([prefix, uri]) => uri && prefix !== 'xml');
  return {
    text,
    xpath,
    prefixes: Object.fromEntries(declared.map(([prefix, uri]) => [prefix || DEFAULT, uri])),
    namespace: endsInNamespace ? last?.value : undefined,
  };
}
