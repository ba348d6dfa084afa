import { declarationsOf, nameOf, TYPE } from '../nodes.mjs';
import type { Expansion } from './expansions.mjs';
import { qualifiedNameOf, type Name } from './operations.mjs';
import type { Outline } from './outline.mjs';
import { attributesIn, type Tag, type WrittenAttribute } from './tags.mjs';

// The document being edited, as pieces of text that each stand for a node. Hidden nodes are among them.
// Only the elements that an operation passes through are opened.

/** The stored document, or the markup that one operation adds. */
export interface Origin {
  readonly text: string;
  readonly outline: Outline;
  /** The number of that operation. */
  readonly addedBy?: number;
  readonly isWork?: boolean;
  readonly expansions?: () => readonly Expansion[];
}

export const NO_ROW = -1;

export interface Piece {
  readonly origin: Origin;
  /** `NO_ROW` for text that is no node, such as the DOCTYPE. */
  readonly row: number;
  /** Given for a run of siblings that no operation has come near: the row that follows them. */
  readonly endRow?: number;
  readonly start: number;
  readonly end: number;
  /** Absent for a text node, and for a run. */
  readonly tag: Tag | undefined;
  /** It comes from an entity or a fragment, in whole or in part. */
  readonly foreign: boolean;
  inside?: Inside;
}

/** An attribute or a namespace declaration. */
export interface Attribute {
  /** With its prefix. */
  readonly written: string;
  /** Absent for a declaration. */
  name?: Name;
  readonly row: number;
  /** Absent where an operation or a DTD's default supplied it. */
  readonly source?: WrittenAttribute;
  change?: { readonly operation: number; readonly markup: string | undefined };
}

export interface Inside {
  readonly attributes: Attribute[];
  /** The namespaces that the element declares, or its DTD for it. */
  readonly bindings: Map<string, string>;
  children: Piece[];
  /** The operation that changed its declarations. */
  declaredBy?: number;
  /** The operation that changed what a prefix means in the element. */
  renamedBy?: number;
}

export const typeOfPiece = ({ origin, row }: Piece): number => origin.outline.typeAt(row);
export const nodeOfPiece = ({ origin, row }: Piece): number => origin.outline.nodeAt(row);
export const flagsOfPiece = ({ origin, row }: Piece): number => origin.outline.flagsAt(row);

export function topPiece(origin: Origin, tag: Tag): Piece {
  return { origin, row: 0, start: tag.start, end: tag.end, tag, foreign: false };
}

function attributesOf({ origin: { text, outline }, row }: Piece, tag: Tag): Attribute[] {
  const rows = new Map<string, number>();
  for (let at = row + 1; outline.typeAt(at) === TYPE.attribute; at++)
    rows.set(nameOf(outline.nodeAt(at)), at);
  const sources = new Map(attributesIn(text, tag).map((source) => [source.name, source]));
  return [...new Set([...sources.keys(), ...rows.keys()])].map((written) => {
    const at = rows.get(written) ?? NO_ROW;
    const name = at === NO_ROW ? undefined : qualifiedNameOf(outline.nodeAt(at));
    return { written, name, row: at, source: sources.get(written) };
  });
}

/** Siblings as one piece, if there is any text of them. */
export function runOf(origin: Origin, row: number, endRow: number, start: number, end: number): Piece[] {
  return end > start ? [{ origin, row, endRow, start, end, tag: undefined, foreign: false }] : [];
}

/** Opens an element, or the document. Its children are one run at first. */
export function insideOf(piece: Piece): Inside {
  const { origin, row } = piece;
  const [{ outline }, tag] = [origin, piece.tag as Tag];
  const isElement = typeOfPiece(piece) === TYPE.element;
  return (piece.inside ??= {
    attributes: isElement ? attributesOf(piece, tag) : [],
    bindings: new Map(isElement ? declarationsOf(nodeOfPiece(piece)) : []),
    children: runOf(
      origin,
      outline.afterAttributes(row),
      outline.endOf(row),
      tag.contentStart,
      tag.contentEnd,
    ),
  });
}
