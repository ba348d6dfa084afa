import type { Marks, Reached } from '../marks.mjs';
import {
  contentOf,
  firstAttributeOf,
  firstChildOf,
  nameOf,
  nextOf,
  TYPE,
  typeOf,
  type Node,
} from '../nodes.mjs';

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

const {
  element: ELEMENT,
  attribute: ATTRIBUTE,
  text: TEXT,
  cdata: CDATA,
  comment: COMMENT,
  instruction: INSTRUCTION,
} = TYPE;
const [NODE, END, TYPE_AND_FLAGS, WIDTH] = [0, 1, 2, 3];

export function grown(cells: Int32Array): Int32Array {
  const more = new Int32Array(4 * cells.length);
  more.set(cells);
  return more;
}

function valueOf(node: Node, type: number): string {
  if (type === TEXT || type === COMMENT) return contentOf(node);
  if (type === ELEMENT) return nameOf(node);
  return type === TYPE.document ? '' : `${nameOf(node)} ${contentOf(node)}`;
}

/**
 * A tree's nodes as rows, in document order and with an element's attributes before its children, and how
 * each stands with one writer. It stays true to the tree as it was parsed, whatever is done to that later.
 */
export class Outline {
  length = 0;
  /** Flat, since objects or growing arrays would cost more than the parse. */
  #cells: Int32Array = new Int32Array(16 * WIDTH);

  /** The name or value of each node, if they are remembered. */
  readonly values: string[] | undefined;

  /** With no marks, all may be read and written. */
  constructor(
    top: Node,
    readonly marks?: { readonly read: Marks; readonly write: Reached },
    remembers = true,
  ) {
    this.values = remembers ? [] : undefined;
    this.#add(top, typeOf(top), marks ? 0 : SHOWN | READABLE | COVERED);
  }

  nodeAt(row: number): Node {
    return this.#cell(row, NODE);
  }

  /** The row that follows all that lies in this one. */
  endOf(row: number): number {
    return this.#cell(row, END);
  }

  typeAt(row: number): number {
    return this.#cell(row, TYPE_AND_FLAGS) >> 8;
  }

  flagsAt(row: number): number {
    return this.#cell(row, TYPE_AND_FLAGS) & 0xff;
  }

  /** The different flags of a row and of all that lies in it. */
  flagsIn(row: number): number[] {
    const flags = new Set<number>();
    for (let at = row; at < this.endOf(row); at++) flags.add(this.flagsAt(at));
    return [...flags];
  }

  /** The row that follows an element's attributes. */
  afterAttributes(row: number): number {
    let at = row + 1;
    while (this.typeAt(at) === ATTRIBUTE) at++;
    return at;
  }

  /** How many children a row has that are not text. */
  markupIn(row: number): number {
    const [cells, end] = [this.#cells, this.endOf(row)];
    let count = 0;
    for (let at = this.afterAttributes(row); at < end; at = cells[at * WIDTH + END] as number)
      if ((cells[at * WIDTH + TYPE_AND_FLAGS] as number) >> 8 !== TEXT) count++;
    return count;
  }

  #cell(row: number, column: number): number {
    return row >= 0 && row < this.length ? (this.#cells[row * WIDTH + column] as number) : 0;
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

  /** Gives the flags. */
  #row(node: Node, type: number, outer: number): number {
    const at = this.length++ * WIDTH;
    if (at === this.#cells.length) this.#cells = grown(this.#cells);
    const flags = this.#flagsOf(node, outer);
    this.#cells[at + NODE] = node;
    this.#cells[at + END] = this.length;
    this.#cells[at + TYPE_AND_FLAGS] = (type << 8) | flags;
    this.values?.push(valueOf(node, type));
    return flags;
  }

  #add(parent: Node, parentType: number, outer: number): void {
    const row = this.length;
    const flags = this.#row(parent, parentType, outer);
    if (parentType === ELEMENT)
      for (let at = firstAttributeOf(parent); at; at = nextOf(at)) this.#row(at, ATTRIBUTE, flags);
    for (let node = firstChildOf(parent); node; node = nextOf(node)) {
      const type = typeOf(node);
      if (type === ELEMENT) this.#add(node, type, flags);
      else if (type === TEXT || type === CDATA) this.#row(node, TEXT, flags);
      else if (type === COMMENT || type === INSTRUCTION) this.#row(node, type, flags);
    }
    this.#cells[row * WIDTH + END] = this.length;
  }
}
