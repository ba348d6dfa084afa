import { TYPE, type Node } from '../nodes.mjs';
import { ENTITY_REFERENCE, mayBeInclude, type Expansion } from './expansions.mjs';
import { insideOf, NO_ROW, nodeOfPiece, runOf, type Piece } from './pieces.mjs';
import { nameIn, type Tag } from './tags.mjs';

const ONLY_REFERENCES = new RegExp(`^(?:${ENTITY_REFERENCE.source})+$`);

const isRun = ({ endRow }: Piece): boolean => endRow !== undefined;

/** Whether each child but the texts is written in the element. An entity can only add nodes, so counting tells. */
function isPlain({ origin: { text, outline, isWork }, row }: Piece, tag: Tag): boolean {
  for (let child = isWork ? tag.first : undefined; child; child = child.next)
    if (mayBeInclude(nameIn(text, child))) return false;
  return outline.markupIn(row) === tag.childCount;
}

/** What is written among an element's children, apart from text. */
function markupIn(parent: Piece, tag: Tag): (Tag | Expansion)[] {
  const tags: Tag[] = [];
  for (let child = tag.first; child; child = child.next) tags.push(child);
  const expansions = isPlain(parent, tag) ? undefined : parent.origin.expansions?.();
  if (!expansions) return tags;
  const within = expansions.filter(({ start }) => start >= tag.contentStart && start < tag.contentEnd);
  let passed = 0;
  return [...within, ...tags]
    .sort((one, other) => one.start - other.start)
    .filter(({ start, end }) => start >= passed && (passed = end));
}

/** Pairs the children in the tree with those in the text. The pieces leave no gap in it. */
function pair(parent: Piece, tag: Tag): Piece[] {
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

/** A piece for each child. */
export function childrenOf(parent: Piece): Piece[] {
  const inside = insideOf(parent);
  // There are at most two runs, around one element.
  if (!inside.children.slice(0, 3).some(isRun)) return inside.children;
  const known = inside.children.find(({ tag }) => tag);
  const all = pair(parent, parent.tag as Tag);
  return (inside.children = known ? all.map((one) => (one.row === known.row ? known : one)) : all);
}

/** The piece of one child element. Most patches pass through just one, so at first its siblings get none. */
export function elementIn(parent: Piece, element: Node): Piece | undefined {
  const inside = insideOf(parent);
  const isIt = (piece: Piece): boolean => piece.tag !== undefined && nodeOfPiece(piece) === element;
  const [run, second] = inside.children;
  if (run?.endRow === undefined || second || !isPlain(parent, parent.tag as Tag))
    return inside.children.find(isIt) ?? childrenOf(parent).find((one) => nodeOfPiece(one) === element);

  const { origin, endRow } = run;
  const { outline } = origin;
  let [row, tag] = [run.row, parent.tag?.first];
  for (; tag && outline.nodeAt(row) !== element; row = outline.endOf(row))
    if (outline.typeAt(row) !== TYPE.text) tag = tag.next;
  if (!tag) return undefined;
  const piece = { origin, row, start: tag.start, end: tag.end, tag, foreign: false };
  inside.children = [
    ...runOf(origin, run.row, row, run.start, tag.start),
    piece,
    ...runOf(origin, outline.endOf(row), endRow, tag.end, run.end),
  ];
  return piece;
}
