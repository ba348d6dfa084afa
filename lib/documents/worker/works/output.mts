import type { ErrorDetail } from 'libxml2-wasm';
import { urlOfPath } from '../urls.mjs';

const CHUNK_LENGTH = 1 << 16;

/** The text of an expansion, and where each of its lines came from. */
export class Output {
  readonly #chunks: Buffer[] = [];
  readonly #lines: number[] = [];
  readonly #origins: { path: string; line: number }[] = [];
  #text = '';
  #line = 1;

  /** `spend` hears of all that is written, and may refuse it. */
  constructor(readonly spend: (length: number) => void) {}

  write(text: string): void {
    this.spend(text.length);
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.#line++;
    this.#text += text;
    if (this.#text.length < CHUNK_LENGTH) return;
    this.#chunks.push(Buffer.from(this.#text));
    this.#text = '';
  }

  /** Writes a start tag on a line of its own, so that the line of a fault tells its element. */
  startTag(name: string, rest: string, path: string, line: number): void {
    this.write(`<${name}\n`);
    this.#lines.push(this.#line);
    this.#origins.push({ path, line });
    this.write(rest);
  }

  get bytes(): Buffer {
    return Buffer.concat([...this.#chunks, Buffer.from(this.#text)]);
  }

  originOf(line: number): { path: string; line: number } | undefined {
    let [low, high] = [0, this.#lines.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#lines[middle] as number) <= line) low = middle + 1;
      else high = middle;
    }
    return this.#origins[low - 1];
  }

  /** Moves errors in the file at `path`, where this text follows `linesBefore` lines, to where they belong. */
  relocator(path: string, linesBefore: number): <E extends ErrorDetail>(error: E) => E {
    const url = urlOfPath(path);
    return (error) => {
      const origin = (error.file ?? url) === url ? this.originOf(error.line - linesBefore) : undefined;
      return origin ? { ...error, file: urlOfPath(origin.path), line: origin.line } : error;
    };
  }
}
