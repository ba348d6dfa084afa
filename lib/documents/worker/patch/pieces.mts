import { declarationsOf, nameOf, TYPE } from '../nodes.mjs';
import { ENTITY_REFERENCE, mayBeInclude, type Expansion } from './expansions.mjs';
import { qualifiedNameOf, type Name } from './operations.mjs';
import type { Outline } from './outline.mjs';
import { attributesIn, nameIn, type Tag, type WrittenAttribute } from './tags.mjs';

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
  readonly start: number;
  readonly end: number;
  /** Absent for a text node. */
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

const ONLY_REFERENCES = new RegExp(`^(?:${ENTITY_REFERENCE.source})+$`);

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

/** What is written among an element's children, apart from text. */
function markupIn({ origin, row }: Piece, tag: Tag): (Tag | Expansion)[] {
  const { text, outline, isWork, expansions } = origin;
  const tags: Tag[] = [];
  for (let child = tag.first; child; child = child.next) tags.push(child);
  let nodes = 0;
  for (let at = outline.afterAttributes(row); at < outline.endOf(row); at = outline.endOf(at))
    if (outline.typeAt(at) !== TYPE.text) nodes++;
  // An entity can only add nodes, so with none to spare all entities here are plain text.
  const isPlain = nodes === tags.length && !(isWork && tags.some((one) => mayBeInclude(nameIn(text, one))));
  if (isPlain || !expansions) return tags;

  const within = expansions().filter(({ start }) => start >= tag.contentStart && start < tag.contentEnd);
  let passed = 0;
  return [...within, ...tags]
    .sort((one, other) => one.start - other.start)
    .filter(({ start, end }) => start >= passed && (passed = end));
}

/** Pairs the children in the tree with those in the text. The pieces leave no gap in it. */
function childrenOf(parent: Piece, tag: Tag): Piece[] {
  const { origin } = parent;
  const { text, outline } = origin;
  const children: Piece[] = [];
  const lastRow = outline.endOf(parent.row);
  let [row, at] = [outline.afterAttributes(parent.row), tag.contentStart];

  const take = (end: number, foreign: boolean, own?: Tag): void => {
    children.push({ origin, row, start: at, end, tag: own, foreign });
    row = outline.endOf(row);
    at = end;
  };
  const pass = (end: number): void => {
    if (end > at) children.push({ origin, row: NO_ROW, start: at, end, tag: undefined, foreign: false });
    at = end;
  };
  const takeText = (end: number, shared: boolean): void => {
    const foreign = shared || (text[at] === '&' && ONLY_REFERENCES.test(text.slice(at, end)));
    while (row < lastRow && outline.typeAt(row) === TYPE.text) take(end, foreign);
    pass(end);
  };

  let afterForeignText = false;
  for (const markup of markupIn(parent, tag)) {
    if ('nodes' in markup) {
      takeText(markup.start, afterForeignText || markup.beginsWithText);
      for (let count = 0; count < markup.nodes; count++) {
        takeText(at, true);
        take(at, true);
      }
      pass(markup.end);
    } else {
      takeText(markup.start, afterForeignText);
      take(markup.end, false, markup);
    }
    afterForeignText = 'nodes' in markup && markup.endsWithText;
  }
  takeText(tag.contentEnd, afterForeignText);
  if (row !== lastRow || children.some((one) => one.row >= lastRow))
    throw new Error('the text and the parsed tree do not agree');
  return children;
}

/** Opens an element, or the document. */
export function insideOf(piece: Piece): Inside {
  const tag = piece.tag as Tag;
  const isElement = typeOfPiece(piece) === TYPE.element;
  return (piece.inside ??= {
    attributes: isElement ? attributesOf(piece, tag) : [],
    bindings: new Map(isElement ? declarationsOf(nodeOfPiece(piece)) : []),
    children: childrenOf(piece, tag),
  });
}
