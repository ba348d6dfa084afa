import { heapBytes, parentOf, type Node } from './nodes.mjs';

// No two nodes begin within 32 bytes of each other.
const [TO_BIT, TO_WORD] = [5, 10];

/** Nodes as one bit each, by address: a view asks about every node, and a `Set` would cost more than writing it out. */
export class NodeSet implements Iterable<Node> {
  #bits = new Int32Array(0);
  readonly #nodes: Node[] = [];

  constructor(...lists: readonly (readonly Node[])[]) {
    for (const nodes of lists) for (const node of nodes) this.add(node);
  }

  get size(): number {
    return this.#nodes.length;
  }

  has(node: Node): boolean {
    const at = node >> TO_WORD;
    return at < this.#bits.length && ((this.#bits[at] as number) & (1 << (node >> TO_BIT))) !== 0;
  }

  /** Whether it has the node, or an ancestor of it. */
  encloses(node: Node): boolean {
    for (let at = this.size > 0 ? node : 0; at; at = parentOf(at)) if (this.has(at)) return true;
    return false;
  }

  add(node: Node): void {
    if (this.has(node)) return;
    const at = node >> TO_WORD;
    if (at >= this.#bits.length) {
      const bits = new Int32Array((heapBytes() >> TO_WORD) + 1);
      bits.set(this.#bits);
      this.#bits = bits;
    }
    (this.#bits[at] as number) |= 1 << (node >> TO_BIT);
    this.#nodes.push(node);
  }

  [Symbol.iterator](): Iterator<Node> {
    return this.#nodes.values();
  }
}
