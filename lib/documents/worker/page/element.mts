import {
  contentOf,
  firstAttributeOf,
  firstChildOf,
  listFrom,
  localNameOf,
  namespaceOf,
  nextOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';

export type Child = Element | string;

export const isBlank = (text: string): boolean => !/[^ \t\r\n]/.test(text);
export const squeeze = (text: string): string => text.replace(/[ \t\r\n]+/g, ' ').trim();

/** An element of a parsed document. It is read from libxml2 only as far as it is looked at. */
export class Element {
  /** Without its prefix. */
  readonly name: string;
  #children: Child[] | undefined;
  #elements: Element[] | undefined;
  #attributes: Map<string, string> | undefined;
  #hasText: boolean | undefined;

  constructor(
    readonly node: Node,
    readonly parent?: Element,
  ) {
    this.name = localNameOf(node);
  }

  get namespace(): string {
    return namespaceOf(this.node)[1];
  }

  get children(): readonly Child[] {
    if (this.#children) return this.#children;
    const children: Child[] = [];
    for (let node = firstChildOf(this.node); node; node = nextOf(node)) {
      const type = typeOf(node);
      if (type === TYPE.element) children.push(new Element(node, this));
      else if (type === TYPE.text || type === TYPE.cdata) children.push(contentOf(node));
    }
    return (this.#children = children);
  }

  get elements(): readonly Element[] {
    return (this.#elements ??= this.children.filter((child) => typeof child !== 'string'));
  }

  /** By local name, so that `href` finds `xlink:href`. One with no prefix comes before one with. */
  get attributes(): ReadonlyMap<string, string> {
    if (this.#attributes) return this.#attributes;
    const attributes = new Map<string, string>();
    for (const node of listFrom(firstAttributeOf(this.node))) {
      const name = localNameOf(node);
      if (!attributes.has(name) || namespaceOf(node)[1] === '') attributes.set(name, contentOf(node));
    }
    return (this.#attributes = attributes);
  }

  /** Whether it has text of its own, beside that of its children. */
  get hasText(): boolean {
    return (this.#hasText ??= this.children.some((child) => typeof child === 'string' && !isBlank(child)));
  }

  get text(): string {
    return contentOf(this.node);
  }

  /** The value of the first of these attributes that is not blank. */
  get(...names: readonly string[]): string | undefined {
    for (const name of names) {
      const value = this.attributes.get(name);
      if (value !== undefined && !isBlank(value)) return value.trim();
    }
    return undefined;
  }
}
