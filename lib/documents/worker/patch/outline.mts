import type { Marks } from '../marks.mjs';
import { firstAttributeOf, firstChildOf, nextOf, TYPE, typeOf, type Node } from '../nodes.mjs';

/** In the writer's view, if only as a bare tag. */
export const SHOWN = 1;
export const READABLE = 2;
/** A write allow covers it. */
export const COVERED = 4;
/** A write deny protects it. */
export const PROTECTED = 8;
/** A text that is shown without the stretch that a left-out fragment gave. */
export const CUT = 16;
/** A read deny removes it. */
const REMOVED = 32;

export const isWritable = (flags: number): boolean => (flags & (COVERED | PROTECTED)) === COVERED;

const LISTED = new Set([TYPE.element, TYPE.text, TYPE.cdata, TYPE.comment, TYPE.instruction]);

/**
 * A tree's nodes as rows, in document order and with an element's attributes before its children, and how
 * each stands with one writer. It stays true to the tree as it was parsed, whatever is done to that later.
 */
export class Outline {
  readonly nodes: Node[] = [];
  readonly types: number[] = [];
  /** The row that follows all that lies in this one. */
  readonly ends: number[] = [];
  readonly flags: number[] = [];

  /** With no marks, all may be read and written. */
  constructor(
    top: Node,
    readonly marks?: { readonly read: Marks; readonly write: Marks },
  ) {
    this.#add(top, typeOf(top), marks ? 0 : SHOWN | READABLE | COVERED);
  }

  nodeAt(row: number): Node {
    return this.nodes[row] ?? 0;
  }

  endOf(row: number): number {
    return this.ends[row] ?? row;
  }

  flagsAt(row: number): number {
    return this.flags[row] ?? 0;
  }

  /** The flags of a row and of all that lies in it. */
  flagsIn(row: number): number[] {
    return this.flags.slice(row, this.ends[row]);
  }

  /** The row that follows an element's attributes. */
  afterAttributes(row: number): number {
    let at = row + 1;
    while (this.types[at] === TYPE.attribute) at++;
    return at;
  }

  #flagsOf(node: Node, outer: number): number {
    if (!this.marks) return outer;
    const { read, write } = this.marks;
    let flags = outer & ~SHOWN;
    if (!(flags & COVERED) && write.allowed.has(node)) flags |= COVERED;
    if (write.denied.has(node)) flags |= PROTECTED;
    if (flags & REMOVED || read.denied.has(node)) return (flags | REMOVED) & ~READABLE;
    if (read.shortened?.has(node)) flags |= CUT;
    if (flags & READABLE || read.allowed.has(node)) return flags | READABLE | SHOWN;
    return read.kept.has(node) ? flags | SHOWN : flags;
  }

  #row(node: Node, type: number, outer: number): number {
    this.nodes.push(node);
    this.types.push(type === TYPE.cdata ? TYPE.text : type);
    this.flags.push(this.#flagsOf(node, outer));
    return this.ends.push(this.nodes.length) - 1;
  }

  #add(parent: Node, parentType: number, outer: number): void {
    const row = this.#row(parent, parentType, outer);
    const flags = this.flagsAt(row);
    if (parentType === TYPE.element)
      for (let at = firstAttributeOf(parent); at; at = nextOf(at)) this.#row(at, TYPE.attribute, flags);
    for (let node = firstChildOf(parent); node; node = nextOf(node)) {
      const type = typeOf(node);
      if (type === TYPE.element) this.#add(node, type, flags);
      else if (LISTED.has(type)) this.#row(node, type, flags);
    }
    this.ends[row] = this.nodes.length;
  }
}
