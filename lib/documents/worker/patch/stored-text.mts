import iconv from 'iconv-lite';
import { decodeAs, encodingOf } from '../../../common/decode.js';
import { conflict } from './faults.mjs';

/** A stretch of the stored text, which keeps its bytes; or new text. */
export type Part = readonly [start: number, end: number] | string;

const BYTE_ORDER_MARK = '\uFEFF';
const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text);

/** iconv-lite comes second: it loses half of a surrogate pair that a short chunk completes. */
function decoderFor(encoding: string): (bytes: Buffer) => string {
  try {
    const decoder = new TextDecoder(encoding);
    return (bytes) => decoder.decode(bytes, { stream: true });
  } catch {
    const decoder = iconv.getDecoder(encoding);
    return (bytes) => decoder.write(bytes);
  }
}

/** A file as it is written, line ends and all, and how more is written in its manner. */
export class StoredText {
  readonly text: string;
  readonly encoding: string;
  readonly lineEnd: string;
  readonly #isUnicode: boolean;
  /** What is read as windows-1252 under another name is read as ISO-8859-1 by other parsers. */
  readonly #isLatin1: boolean;

  constructor(readonly bytes: Buffer) {
    this.encoding = encodingOf(bytes);
    this.text = decodeAs(bytes, this.encoding);
    this.lineEnd = /\r\n?|\n/.exec(this.text)?.[0] ?? '\n';
    this.#isUnicode = this.encoding.startsWith('utf');
    this.#isLatin1 = this.encoding === 'windows-1252' && !/^[^>]*1252/.test(this.text);
  }

  /** Whether the encoding has these characters. */
  has(text: string): boolean {
    if (this.#isUnicode || isAscii(text)) return true;
    if (this.#isLatin1) return !/[^\0-\x7f\xa0-\xff]/.test(text);
    return iconv.encodingExists(this.encoding) && decodeAs(this.#encode(text), this.encoding) === text;
  }

  /** The bytes of these parts, of which the stored ones are in order. Each cut must lie beside an ASCII character. */
  join(parts: readonly Part[]): Buffer {
    const mark = this.#isUnicode ? this.#encode(BYTE_ORDER_MARK) : Buffer.alloc(0);
    const first = this.bytes.subarray(0, mark.length).equals(mark) ? mark.length : 0;
    const counted = this.#offsets(first);
    const offsetOf = (at: number): number => (at === this.text.length ? this.bytes.length : counted(at));
    const chunks = parts.map((part) =>
      typeof part === 'string'
        ? this.#encode(part)
        : this.bytes.subarray(offsetOf(part[0]), offsetOf(part[1])),
    );
    const joined = Buffer.concat([this.bytes.subarray(0, first), ...chunks]);
    if (this.#isUnicode) return joined;
    const meant = parts.map((part) => (typeof part === 'string' ? part : this.text.slice(...part)));
    if (decodeAs(joined, this.encoding) === meant.join('')) return joined;
    throw conflict('invalid-character-set', "the change cannot be made in the document's encoding");
  }

  #encode(text: string): Buffer {
    if (this.encoding === 'utf-8' || !iconv.encodingExists(this.encoding)) return Buffer.from(text);
    return iconv.encode(text, this.encoding);
  }

  /** From places in the text, asked for in order, to places in the bytes. */
  #offsets(first: number): (at: number) => number {
    const { text, bytes } = this;
    if (bytes.length - first === text.length) return (at) => first + at;
    let [characters, offset] = [0, first];
    if (this.#isUnicode) {
      return (at) => {
        const passed = text.slice(characters, at);
        characters = at;
        return (offset +=
          this.encoding === 'utf-8' ? Buffer.byteLength(passed) : this.#encode(passed).length);
      };
    }
    // Elsewhere a character may have two spellings, or a shift before it: only a decoder can count.
    const decode = decoderFor(this.encoding);
    return (at) => {
      const wanted = isAscii(text.charAt(at - 1)) ? at : at + 1;
      while (characters < wanted && offset < bytes.length) {
        const step = Math.max(1, wanted - characters - 4);
        characters += decode(bytes.subarray(offset, (offset += step))).length;
      }
      return offset - (characters - at);
    };
  }
}
