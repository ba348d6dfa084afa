import { escapeAttribute, escapeText, XML_DECLARATION } from '../../common/markup.js';
import type { Marks } from './marks.mjs';
import {
  contentOf,
  declarationsOf,
  firstAttributeOf,
  firstChildOf,
  localNameOf,
  nameOf,
  namespaceOf,
  nextOf,
  parentOf,
  TYPE,
  typeOf,
  type Binding,
  type Node,
} from './nodes.mjs';

type Scope = ReadonlyMap<string, string>;

const CHUNK_LENGTH = 1 << 16;
const QUALIFIED = /^([\p{L}_][\p{L}\p{N}_.-]*):[\p{L}_]/u;

function declaredFor(element: Node, prefix: string): Binding | undefined {
  for (let at = element; typeOf(at) === TYPE.element; at = parentOf(at)) {
    const found = declarationsOf(at).find(([declared]) => declared === prefix);
    if (found) return found;
  }
  return undefined;
}

/** Writes out what may be read, and so never has to delete what may not. */
class Writer {
  readonly chunks: Buffer[] = [];
  text = XML_DECLARATION;

  constructor(readonly marks: Marks) {}

  children(parent: Node, readable: boolean, scope: Scope): void {
    const { allowed } = this.marks;
    for (
      let node = this.nextShown(firstChildOf(parent), readable);
      node;
      node = this.nextShown(nextOf(node), readable)
    ) {
      const type = typeOf(node);
      if (type === TYPE.element) this.element(node, readable || allowed.has(node), scope);
      else if (type === TYPE.text || type === TYPE.cdata) this.text += escapeText(contentOf(node));
      else if (type === TYPE.comment) this.text += `<!--${contentOf(node)}-->`;
      else if (type === TYPE.instruction)
        this.text += `<?${`${localNameOf(node)} ${contentOf(node)}`.replace(/^(\S+) $/, '$1')}?>`;
    }
  }

  element(element: Node, readable: boolean, outer: Scope): void {
    const { allowed, denied } = this.marks;
    const namespace = namespaceOf(element);
    // A bare tag's declarations are hidden like its attributes, but for those that something shown needs.
    const bindings = readable ? [...declarationsOf(element), namespace] : [namespace];
    let attributes = '';
    for (let attribute = firstAttributeOf(element); attribute; attribute = nextOf(attribute)) {
      if (denied.has(attribute) || !(readable || allowed.has(attribute))) continue;
      const [own, value] = [namespaceOf(attribute), contentOf(attribute)];
      if (own[0]) bindings.push(own);
      const prefix = QUALIFIED.exec(value)?.[1];
      const inValue = prefix !== undefined && !outer.has(prefix) && declaredFor(element, prefix);
      if (inValue) bindings.push(inValue);
      attributes += ` ${nameOf(attribute, own)}="${escapeAttribute(value)}"`;
    }

    const name = nameOf(element, namespace);
    let [tag, scope] = [`<${name}`, outer];
    for (const [prefix, uri] of new Map(bindings)) {
      if (scope.get(prefix) === uri) continue;
      scope = new Map(scope).set(prefix, uri);
      tag += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(uri)}"`;
    }
    // Always the same form for an empty element: another would show that something was removed from it.
    if (!this.nextShown(firstChildOf(element), readable)) {
      this.text += `${tag}${attributes}/>`;
    } else {
      this.text += `${tag}${attributes}>`;
      this.children(element, readable, scope);
      this.text += `</${name}>`;
    }
    if (this.text.length > CHUNK_LENGTH) this.flush();
  }

  /** The first of this node and its later siblings that the view has. */
  nextShown(first: Node, readable: boolean): Node {
    const { denied, kept } = this.marks;
    let node = first;
    while (node && (denied.has(node) || !(readable || kept.has(node)))) node = nextOf(node);
    return node;
  }

  flush(): void {
    this.chunks.push(Buffer.from(this.text));
    this.text = '';
  }
}

/** The view as UTF-8, in a buffer of its own that can be handed to another thread. */
export function serialize(top: Node, marks: Marks): Uint8Array {
  const writer = new Writer(marks);
  const scope = new Map([
    ['', ''],
    ['xml', 'http://www.w3.org/XML/1998/namespace'],
  ]);
  writer.children(top, marks.allowed.has(top), scope);
  writer.text += '\n';
  writer.flush();
  const bytes = new Uint8Array(writer.chunks.reduce((sum, { length }) => sum + length, 0));
  writer.chunks.reduce((at, chunk) => at + chunk.copy(bytes, at), 0);
  return bytes;
}
