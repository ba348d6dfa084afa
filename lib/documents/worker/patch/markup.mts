import { quote } from '../../../common/errors.js';
import { escapeAttribute, escapeText } from '../../../common/markup.js';
import { TYPE, type Binding } from '../nodes.mjs';
import { conflict } from './faults.mjs';
import type { Content, Element, Name } from './operations.mjs';
import type { StoredText } from './stored-text.mjs';

/** The namespaces at a place in the document. */
export interface Scope {
  readonly uris: ReadonlyMap<string, string>;
  /** Prefixes that only a bare tag declares. To choose one would show it to the writer. */
  readonly hidden: ReadonlySet<string>;
  /** The prefix of the element there. */
  readonly own: string | undefined;
}

export const withPrefix = (prefix: string, local: string): string => (prefix ? `${prefix}:${local}` : local);

/**
 * The document's prefix for a name, by RFC 5261, section 4.2.3: the patch's own if it means the same
 * there; else the parent's; else the one that sorts before the patch's; else the first.
 */
export function prefixFor({ prefix, uri }: Name, scope: Scope, isElement: boolean): string | undefined {
  if ((scope.uris.get(prefix) ?? '') === uri || (!isElement && !uri)) return prefix;
  const fitting = [...scope.uris.keys()]
    .filter((one) => scope.uris.get(one) === uri && !scope.hidden.has(one) && (isElement || one))
    .sort();
  return fitting.find((one) => one === scope.own) ?? fitting.findLast((one) => one < prefix) ?? fitting[0];
}

/** A prefix to declare, which changes the meaning of no other name. */
export function newPrefix({ prefix }: Name, { uris }: Scope): string {
  let free = prefix;
  for (let count = 1; prefix && uris.has(free); count++) free = `${prefix}${count}`;
  return free;
}

/** Writes a patch's content as the stored document would have it: in its prefixes, characters and line ends. */
export class Markup {
  constructor(readonly stored: StoredText) {}

  /** For names, comments and processing instructions, where a character reference cannot stand. */
  literal(text: string): string {
    const { stored } = this;
    if (stored.has(text)) return text.replaceAll('\n', stored.lineEnd);
    throw conflict('invalid-character-set', `the document's encoding cannot spell ${quote(text)}`);
  }

  value(text: string): string {
    return this.#referenced(escapeAttribute(text));
  }

  declarations(bindings: Iterable<Binding>): string {
    return [...bindings]
      .map(([prefix, uri]) => ` xmlns${prefix && ':'}${this.literal(prefix)}="${this.value(uri)}"`)
      .join('');
  }

  content(nodes: readonly Content[], scope: Scope): string {
    const write = (node: Content): string => {
      if (!('value' in node)) return this.#element(node, scope);
      if (node.type === TYPE.text) return this.literal(this.#referenced(escapeText(node.value)));
      if (node.type === TYPE.comment) return `<!--${this.literal(node.value)}-->`;
      return `<?${this.literal(node.value.replace(/^(\S+) $/, '$1'))}?>`;
    };
    return nodes.map(write).join('');
  }

  #referenced(text: string): string {
    if (this.stored.has(text)) return text;
    return text.replace(/[^\0-\x7f]/gu, (one) => (this.stored.has(one) ? one : `&#${one.codePointAt(0)};`));
  }

  #element({ name, declarations, attributes, children }: Element, outer: Scope): string {
    const declared = new Map<string, string>();
    let scope = outer;
    const declare = (prefix: string, uri: string): string => {
      declared.set(prefix, uri);
      const hidden = new Set([...scope.hidden].filter((one) => one !== prefix));
      scope = { ...scope, uris: new Map(scope.uris).set(prefix, uri), hidden };
      return prefix;
    };
    const prefixOf = (one: Name, isElement: boolean): string =>
      prefixFor(one, scope, isElement) ?? declare(newPrefix(one, scope), one.uri);

    for (const [prefix, uri] of declarations) declare(prefix, uri);
    const own = prefixOf(name, true);
    const written = attributes.map(
      ([one, value]) =>
        ` ${this.literal(withPrefix(prefixOf(one, false), one.local))}="${this.value(value)}"`,
    );
    const tag = this.literal(withPrefix(own, name.local));
    const start = `<${tag}${this.declarations(declared)}${written.join('')}`;
    return children.length > 0
      ? `${start}>${this.content(children, { ...scope, own })}</${tag}>`
      : `${start}/>`;
  }
}
