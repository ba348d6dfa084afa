import { TYPE } from '../nodes.mjs';
import { typeOfPiece, type Attribute, type Inside, type Origin, type Piece } from './pieces.mjs';
import type { Part } from './stored-text.mjs';
import { nameIn, type Tag } from './tags.mjs';

class Printer {
  readonly parts: ([number, number] | string)[] = [];
  /** The last two characters of the text that is being printed. */
  #tail = '';

  copy({ text, addedBy }: Origin, start: number, end: number): void {
    if (start === end) return;
    const last = this.parts.at(-1);
    if (addedBy !== undefined) this.parts.push(text.slice(start, end));
    else if (typeof last === 'object' && last[1] === start) last[1] = end;
    else this.parts.push([start, end]);
  }

  /** Two texts that now meet must not spell "]]>", which only ends a CDATA section. */
  text({ origin, start, end }: Piece): void {
    const head = origin.text.slice(start, Math.min(start + 2, end));
    if (this.#tail.endsWith(']') && (this.#tail + head).includes(']]>')) this.parts.push('<![CDATA[]]>');
    this.#tail = (this.#tail + origin.text.slice(Math.max(start, end - 2), end)).slice(-2);
    this.copy(origin, start, end);
  }

  attribute(origin: Origin, { written, source, change }: Attribute, quote: string): void {
    if (!change) {
      if (source) this.copy(origin, source.start, source.end);
    } else if (change.markup !== undefined) {
      const sign = source ? origin.text.charAt(source.end - 1) : quote;
      if (source) this.copy(origin, source.start, source.valueStart);
      else this.parts.push(` ${written}=${sign}`);
      const { markup } = change;
      this.parts.push(
        (sign === "'" ? markup.replaceAll("'", '&apos;').replaceAll('&quot;', '"') : markup) + sign,
      );
    }
  }

  element(origin: Origin, tag: Tag, { attributes, children }: Inside): void {
    const name = nameIn(origin.text, tag);
    const nameEnd = tag.start + 1 + name.length;
    const last = attributes.findLast(({ source }) => source)?.source;
    this.copy(origin, tag.start, nameEnd);
    for (const one of attributes) this.attribute(origin, one, last ? origin.text.charAt(last.end - 1) : '"');
    const isFilled = tag.contentStart === tag.end && children.length > 0;
    if (isFilled) this.parts.push('>');
    else this.copy(origin, last?.end ?? nameEnd, tag.contentStart);
    this.children(children);
    if (isFilled) this.parts.push(`</${name}>`);
    else this.copy(origin, tag.contentEnd, tag.end);
  }

  children(pieces: readonly Piece[]): void {
    this.#tail = '';
    for (const piece of pieces) {
      const { origin, tag, inside } = piece;
      if (!tag) this.text(piece);
      else if (inside && typeOfPiece(piece) === TYPE.element) this.element(origin, tag, inside);
      else this.copy(origin, piece.start, piece.end);
      if (tag) this.#tail = '';
    }
  }
}

/** The edited document. What no operation touched is given as stretches of the stored text. */
export function print(top: Piece): Part[] {
  const printer = new Printer();
  printer.children(top.inside?.children ?? [top]);
  return printer.parts;
}
