import { escapeAttribute, escapeText, XML_DECLARATION } from '../../common/markup.js';
import { heap, wordAt } from './heap.mjs';
import type { Marks } from './marks.mjs';
import {
  bindingAt,
  contentOf,
  declarationsOf,
  FIELD,
  firstAttributeOf,
  firstChildOf,
  firstDeclarationOf,
  namespaceOf,
  nextOf,
  NS_FIELD,
  parentOf,
  TYPE,
  typeOf,
  valueAddressOf,
  XML_NAMESPACE,
  type Binding,
  type Node,
} from './nodes.mjs';
import { AS_IS, IN_ATTRIBUTE, IN_TEXT, Output } from './output.mjs';

const QUALIFIED = /^([\p{L}_][\p{L}\p{N}_.-]*):[\p{L}_]/u;
const [SPACE, QUOTE, SLASH, COLON, OPEN, EQUALS, CLOSE] = [0x20, 0x22, 0x2f, 0x3a, 0x3c, 0x3d, 0x3e];

/** The namespaces that the view has declared around a node. */
class Scope {
  readonly #known = new Set<number>();
  #last = -1;

  constructor(readonly uris: ReadonlyMap<string, string>) {}

  /** Whether the xmlNs at this address is in force; 0 asks that there be no default namespace. */
  binds(namespace: number): boolean {
    if (namespace === this.#last) return true;
    if (!this.#known.has(namespace)) {
      const [prefix, uri] = namespace ? bindingAt(namespace) : ['', ''];
      if (this.uris.get(prefix) !== uri) return false;
      this.#known.add(namespace);
    }
    this.#last = namespace;
    return true;
  }
}

/** False for most values that are not like `prefix:name`, without decoding them. */
function mayBeQualified(address: number): boolean {
  const memory = heap();
  let at = address;
  while ((memory[at] as number) > SPACE && memory[at] !== COLON && memory[at] !== SLASH) at++;
  return memory[at] === COLON && memory[at + 1] !== SLASH;
}

/** The declaration that a value like `prefix:name` needs, and that the view lacks. */
function neededBy(value: string, element: Node, scope: Scope): Binding | undefined {
  const prefix = QUALIFIED.exec(value)?.[1];
  if (prefix === undefined || scope.uris.has(prefix)) return undefined;
  for (let at = element; typeOf(at) === TYPE.element; at = parentOf(at)) {
    const found = declarationsOf(at).find(([declared]) => declared === prefix);
    if (found) return found;
  }
  return undefined;
}

/** Writes out what may be read, and so never has to delete what may not. */
class Writer {
  readonly out = new Output();
  /** What the start tag in hand may have to declare. */
  readonly #bindings: Binding[] = [];

  constructor(readonly marks: Marks) {}

  /** Writes this node, which is shown, and its later siblings. */
  siblings(first: Node, readable: boolean, scope: Scope): void {
    for (let node = first; node; node = this.nextShown(nextOf(node), readable)) {
      const type = typeOf(node);
      if (type === TYPE.element) this.#element(node, readable || this.marks.allowed.has(node), scope);
      else if (type === TYPE.text || type === TYPE.cdata) this.#text(node);
      else if (type === TYPE.comment || type === TYPE.instruction) this.#aside(node, type === TYPE.comment);
    }
  }

  /** The first of this node and its later siblings that the view has. */
  nextShown(first: Node, readable: boolean): Node {
    const { denied, kept } = this.marks;
    let node = first;
    while (node && (denied.has(node) || !(readable || kept.has(node)))) node = nextOf(node);
    return node;
  }

  #text(node: Node): void {
    const shown = this.marks.shortened?.get(node);
    if (shown === undefined) this.out.copy(wordAt(node + FIELD.content), IN_TEXT);
    else this.out.insert(escapeText(shown));
  }

  #aside(node: Node, isComment: boolean): void {
    const [{ out }, content] = [this, wordAt(node + FIELD.content)];
    out.insert(isComment ? '<!--' : '<?');
    if (!isComment) out.copy(wordAt(node + FIELD.name), AS_IS);
    if (!isComment && content && heap()[content]) out.byte(SPACE);
    out.copy(content, AS_IS);
    out.markup(isComment ? '-->' : '?>');
  }

  #name(node: Node): void {
    const { out } = this;
    const namespace = wordAt(node + FIELD.ns);
    const prefix = namespace && wordAt(namespace + NS_FIELD.prefix);
    if (prefix) {
      out.copy(prefix, AS_IS);
      out.byte(COLON);
    }
    out.copy(wordAt(node + FIELD.name), AS_IS);
  }

  #attribute(attribute: Node, element: Node, scope: Scope): void {
    const { out } = this;
    const namespace = wordAt(attribute + FIELD.ns);
    if (namespace && !scope.binds(namespace)) this.#bindings.push(bindingAt(namespace));
    const value = valueAddressOf(attribute);
    const needed = (!value || mayBeQualified(value)) && neededBy(contentOf(attribute), element, scope);
    if (needed) this.#bindings.push(needed);
    out.byte(SPACE);
    this.#name(attribute);
    out.byte(EQUALS);
    out.byte(QUOTE);
    if (value) out.copy(value, IN_ATTRIBUTE);
    else out.insert(escapeAttribute(contentOf(attribute)));
    out.byte(QUOTE);
  }

  /** Puts the declarations that `outer` lacks before the attributes, which begin `at`. */
  #declare(at: number, outer: Scope): Scope {
    const lacking = [...new Map(this.#bindings.splice(0))].filter(
      ([prefix, uri]) => outer.uris.get(prefix) !== uri,
    );
    if (lacking.length === 0) return outer;
    const texts = lacking.map(([prefix, uri]) => ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(uri)}"`);
    this.out.insert(texts.join(''), at);
    return new Scope(new Map([...outer.uris, ...lacking]));
  }

  #element(element: Node, readable: boolean, outer: Scope): void {
    const { out } = this;
    const { allowed, denied } = this.marks;
    out.byte(OPEN);
    this.#name(element);
    const attributesAt = out.length;
    // A bare tag's declarations are hidden like its attributes, but for those that something shown needs.
    if (readable && firstDeclarationOf(element))
      this.#bindings.push(...declarationsOf(element), namespaceOf(element));
    else if (!outer.binds(wordAt(element + FIELD.ns))) this.#bindings.push(namespaceOf(element));
    for (let attribute = firstAttributeOf(element); attribute; attribute = nextOf(attribute))
      if (!denied.has(attribute) && (readable || allowed.has(attribute)))
        this.#attribute(attribute, element, outer);
    const scope = this.#bindings.length > 0 ? this.#declare(attributesAt, outer) : outer;

    // Always the same form for an empty element: another would show that something was removed from it.
    const first = this.nextShown(firstChildOf(element), readable);
    if (first) {
      out.byte(CLOSE);
      this.siblings(first, readable, scope);
      out.byte(OPEN);
    }
    out.byte(SLASH);
    if (first) this.#name(element);
    out.byte(CLOSE);
  }
}

/** The view as UTF-8, in a buffer of its own that can be handed to another thread. */
export function serialize(top: Node, marks: Marks): Uint8Array {
  const writer = new Writer(marks);
  const readable = marks.allowed.has(top);
  const uris = new Map([
    ['', ''],
    ['xml', XML_NAMESPACE],
  ]);
  writer.out.insert(XML_DECLARATION);
  writer.siblings(writer.nextShown(firstChildOf(top), readable), readable, new Scope(uris));
  writer.out.insert('\n');
  return writer.out.take();
}
