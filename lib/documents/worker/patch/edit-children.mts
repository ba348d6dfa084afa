import { Failed } from '../failures.mjs';
import { contentOf, firstChildOf, listFrom, parentOf, TYPE, typeOf, type Node } from '../nodes.mjs';
import { childrenOf } from './children.mjs';
import type { Editor } from './edit.mjs';
import { mayBeInclude } from './expansions.mjs';
import { conflict, denied, malformed } from './faults.mjs';
import { isBlank, isBlankText, type Content, type Operation } from './operations.mjs';
import { Outline } from './outline.mjs';
import { NO_ROW, nodeOfPiece, topPiece, typeOfPiece, type Piece } from './pieces.mjs';
import { isShown, pathTo, piecesOf, requireFree, scopeAt, type Path } from './place.mjs';
import { scanTags } from './tags.mjs';

// Operations on elements, texts, comments and processing instructions.

const KINDS = new Map([
  [TYPE.element, 'element'],
  [TYPE.comment, 'comment'],
  [TYPE.instruction, 'processing instruction'],
]);

export function textIn({ content }: Operation): string {
  if (content.some(({ type }) => type !== TYPE.text))
    throw malformed('invalid-node-types', 'its content must be text alone');
  return content.map((one) => ('value' in one ? one.value : '')).join('');
}

function hasInclude(content: readonly Content[]): boolean {
  return content.some((one) => 'name' in one && (mayBeInclude(one.name.local) || hasInclude(one.children)));
}

function piecesFor(editor: Editor, path: Path, content: readonly Content[], addedBy: number): Piece[] {
  const { markup, view } = editor;
  if (editor.guardsIncludes && hasInclude(content))
    throw denied('only someone who may read and write all of a work can add an include to it');
  const scope = scopeAt(path);
  const around = markup.declarations([...scope.uris].filter(([prefix]) => prefix !== 'xml'));
  const text = `<content${around}>${markup.content(content, scope)}</content>`;
  try {
    const origin = { text, outline: new Outline(view.parse(text)), addedBy };
    const children = childrenOf(childrenOf(topPiece(origin, scanTags(text)))[0] as Piece);
    // Outside the root element, blanks are no nodes.
    return children.map((one) => (path.length === 1 && !one.tag ? { ...one, row: NO_ROW } : one));
  } catch (error) {
    throw error instanceof Failed ? malformed('invalid-node-types', 'its content cannot stand there') : error;
  }
}

/** Puts `added` at `index`, and takes `old` out, which is what the view has next from there on. */
function splice({ view }: Editor, parent: Piece, index: number, old: Piece[], added: Piece[]): void {
  for (const { origin, row } of old) requireFree(origin.outline.flagsIn(row));
  const [node, children, gone] = [nodeOfPiece(parent), childrenOf(parent), new Set(old)];
  // Of texts that were joined, only the first is still in the view.
  const inView = (piece: Piece): boolean => isShown(piece) && parentOf(nodeOfPiece(piece)) === node;
  let before = index - 1;
  while (before >= 0 && !inView(children[before] as Piece)) before--;
  for (const piece of old.filter(inView)) view.remove(nodeOfPiece(piece));
  const previous = before < 0 ? undefined : nodeOfPiece(children[before] as Piece);
  view.insert(node, previous, added.filter(isShown).map(nodeOfPiece));
  const rest = children.splice(index).filter((piece) => !gone.has(piece));
  for (const piece of [...added, ...rest]) children.push(piece);
}

function checkBesideRoot(content: readonly Content[]): void {
  if (content.some(({ type }) => type === TYPE.element))
    throw malformed('invalid-root-element-operation', 'the root element can have no element beside it');
  if (content.some((one) => one.type === TYPE.text && !isBlankText(one)))
    throw malformed('invalid-xml-prolog-operation', 'text cannot stand outside the root element');
}

export function addChildren(editor: Editor, { number, content, pos }: Operation, target: Node): void {
  const isBeside = pos === 'before' || pos === 'after';
  if (!isBeside && typeOf(target) !== TYPE.element)
    throw malformed('invalid-node-types', 'only an element takes children; give pos="before" or "after"');
  const path = pathTo(editor.top, isBeside ? parentOf(target) : target);
  const parent = path.at(-1) as Piece;
  if (path.length === 1) checkBesideRoot(content);
  const children = childrenOf(parent);
  let index = pos === 'prepend' ? 0 : children.length;
  if (isBeside) {
    const anchor = piecesOf(parent, target).at(pos === 'before' ? 0 : -1) as Piece;
    index = children.indexOf(anchor) + (pos === 'before' ? 0 : 1);
  }
  splice(editor, parent, index, [], piecesFor(editor, path, content, number));
}

function replacementFor(operation: Operation, type: number): readonly Content[] {
  if (type === TYPE.text) return [{ type, value: textIn(operation) }];
  const content = operation.content.filter((one) => !isBlankText(one));
  if (content.length === 1 && content[0]?.type === type) return content;
  const kind = KINDS.get(type);
  throw malformed('invalid-node-types', `it selects one ${kind}, so its content must be one ${kind}`);
}

export function replaceChild(editor: Editor, operation: Operation, target: Node): void {
  const path = pathTo(editor.top, parentOf(target));
  const parent = path.at(-1) as Piece;
  const old = piecesOf(parent, target);
  const first = old[0] as Piece;
  const added = piecesFor(editor, path, replacementFor(operation, typeOfPiece(first)), operation.number);
  splice(editor, parent, childrenOf(parent).indexOf(first), old, added);
}

function blanksBeside(parent: Piece, target: Node, ws: string | undefined): Piece[] {
  if (ws === undefined) return [];
  const siblings = listFrom(firstChildOf(nodeOfPiece(parent)));
  return (ws === 'both' ? ['before', 'after'] : [ws]).flatMap((side) => {
    const node = siblings[siblings.indexOf(target) + (side === 'before' ? -1 : 1)];
    if (node && !KINDS.has(typeOf(node)) && isBlank(contentOf(node))) return piecesOf(parent, node);
    throw conflict('invalid-whitespace-directive', `there is no text of blanks alone ${side} the node`);
  });
}

export function removeChild(editor: Editor, { ws }: Operation, target: Node): void {
  const path = pathTo(editor.top, parentOf(target));
  const parent = path.at(-1) as Piece;
  if (path.length === 1 && typeOf(target) === TYPE.element)
    throw malformed('invalid-root-element-operation', 'the root element cannot be removed');
  const old = [...piecesOf(parent, target), ...blanksBeside(parent, target, ws)];
  const gone = new Set(old);
  splice(
    editor,
    parent,
    childrenOf(parent).findIndex((piece) => gone.has(piece)),
    old,
    [],
  );
}
