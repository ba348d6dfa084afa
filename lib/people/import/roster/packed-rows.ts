export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const PACK_CELLS = 10_000;

/** Rows that can be gone through many times. They are kept as bytes: as objects, they would fill the heap. */
export class PackedRows implements Iterable<Row> {
  count = 0;
  last: Row | undefined;
  readonly #packs: Buffer[] = [];
  #loose: Row[] = [];
  #looseCells = 0;

  push(row: Row): void {
    this.count++;
    this.#loose.push((this.last = row));
    this.#looseCells += row.cells.length;
    if (this.#looseCells < PACK_CELLS) return;
    this.#packs.push(Buffer.from(JSON.stringify(this.#loose)));
    [this.#loose, this.#looseCells] = [[], 0];
  }

  *[Symbol.iterator](): Generator<Row> {
    for (const pack of this.#packs) yield* JSON.parse(pack.toString()) as Row[];
    yield* this.#loose;
  }
}
