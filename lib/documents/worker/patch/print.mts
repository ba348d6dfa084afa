import type { Attribute, Inside, Origin, Piece } from './pieces.mjs';
import type { Part } from './stored-text.mjs';
import { nameIn, type Tag } from './tags.mjs';

/** Whether texts that now meet before this piece spell "]]>", which may only end a CDATA section. */
function endsSection(pieces: readonly Piece[], at: number): boolean {
  const before = pieces[at - 1];
  if (!before || before.tag || before.origin.text[before.end - 1] !== ']') return false;
  const spelt = (from: number, to: number): string =>
    pieces
      .slice(Math.max(from, 0), to)
      .map(({ origin, start, end }) => origin.text.slice(start, end))
      .join('');
  return (spelt(at - 2, at).slice(-2) + spelt(at, at + 2).slice(0, 2)).includes(']]>');
}

class Printer {
  readonly parts: ([number, number] | string)[] = [];

  copy({ text, addedBy }: Origin, start: number, end: number): void {
    if (start === end) return;
    const last = this.parts.at(-1);
    if (addedBy !== undefined) this.parts.push(text.slice(start, end));
    else if (typeof last === 'object' && last[1] === start) last[1] = end;
    else this.parts.push([start, end]);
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
    pieces.forEach((piece, at) => {
      const { origin, tag, inside } = piece;
      if (endsSection(pieces, at)) this.parts.push('<![CDATA[]]>');
      if (tag && inside) this.element(origin, tag, inside);
      else this.copy(origin, piece.start, piece.end);
    });
  }
}

/** The edited document. What no operation touched is given as stretches of the stored text. */
export function print(top: Piece): Part[] {
  const printer = new Printer();
  printer.children(top.inside?.children ?? [top]);
  return printer.parts;
}
