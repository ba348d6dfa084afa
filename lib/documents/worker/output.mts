import { escapeAttribute, escapeText } from '../../common/markup.js';
import { heap } from './heap.mjs';

/** For each byte, what is written in its place, if anything is. */
export interface Escapes {
  /** 1 for the bytes that end a run: those that are replaced, and the string's end. */
  readonly stops: Uint8Array;
  readonly texts: readonly string[];
}

function escapesOf(escape: (text: string) => string): Escapes {
  const texts = Array.from({ length: 256 }, (_, byte) => escape(String.fromCharCode(byte)));
  return { texts, stops: Uint8Array.from(texts, (text, byte) => Number(byte === 0 || text.length > 1)) };
}

export const [AS_IS, IN_TEXT, IN_ATTRIBUTE] = [String, escapeText, escapeAttribute].map(escapesOf) as [
  Escapes,
  Escapes,
  Escapes,
];

// Room for the markup that is written between two strings, which is then not measured.
const SLACK = 64;
/** Written to again by each view, as fresh memory costs more than the copying. */
let scratch = Buffer.allocUnsafeSlow(1 << 20);

/** UTF-8 that is copied straight from libxml2's memory. One may be in use at a time. */
export class Output {
  length = 0;
  #bytes = scratch;

  byte(code: number): void {
    this.#bytes[this.length++] = code;
  }

  /** A few ASCII characters. */
  markup(text: string): void {
    for (let at = 0; at < text.length; at++) this.byte(text.charCodeAt(at));
  }

  /** The C string at an address. */
  copy(address: number, { stops, texts }: Escapes): void {
    const memory = heap();
    for (let from = address; from; from++) {
      const [bytes, start] = [this.#bytes, this.length];
      const last = bytes.length - SLACK;
      let [to, byte] = [start, memory[from] as number];
      for (; stops[byte] === 0 && to < last; byte = memory[++from] as number) bytes[to++] = byte;
      this.length = to;
      if (to >= last) this.#reserve(SLACK);
      if (byte === 0) return;
      if (stops[byte] === 0) this.byte(byte);
      else this.markup(texts[byte] as string);
    }
  }

  /** Any text, at the end or before what was written from `at` on. */
  insert(text: string, at = this.length): void {
    const size = Buffer.byteLength(text);
    this.#reserve(size + SLACK);
    this.#bytes.copyWithin(at + size, at, this.length);
    this.length += this.#bytes.write(text, at, size);
  }

  /** In a buffer of its own, which can be handed to another thread. */
  take(): Uint8Array {
    const taken = new Uint8Array(Buffer.allocUnsafeSlow(this.length).buffer);
    this.#bytes.copy(taken, 0, 0, this.length);
    return taken;
  }

  #reserve(size: number): void {
    if (this.length + size < this.#bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + size));
    this.#bytes.copy(larger, 0, 0, this.length);
    this.#bytes = larger;
    // A worker is replaced when its heap is large, and that bounds this too.
    if (larger.length <= heap().length / 2) scratch = larger;
  }
}
