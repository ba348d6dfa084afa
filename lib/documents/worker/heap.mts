import { XmlNodeSetStruct } from 'libxml2-wasm/lib/libxml2.mjs';

// libxml2's memory. When it grows, the old views of it become empty, and are made again.
let words: Int32Array = new Int32Array(0);
let bytes: Buffer = Buffer.alloc(0);

function renew(): void {
  const { buffer } = XmlNodeSetStruct.nodeTable(0, 0);
  [words, bytes] = [new Int32Array(buffer), Buffer.from(buffer)];
}

/** Good until libxml2 next allocates. */
export function heap(): Buffer {
  if (words.length === 0) renew();
  return bytes;
}

export function wordAt(address: number): number {
  if (words.length === 0) renew();
  return words[address >> 2] as number;
}

export function setWordAt(address: number, value: number): void {
  if (words.length === 0) renew();
  words[address >> 2] = value;
}

/** A C string; empty for a null pointer. */
export function stringAt(address: number): string {
  if (!address) return '';
  const memory = heap();
  let end = address;
  while (memory[end]) end++;
  return memory.toString('utf8', address, end);
}
