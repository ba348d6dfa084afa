import { namespaceOf, parentOf, TYPE, typeOf, XML_NAMESPACE, type Node } from '../nodes.mjs';
import { childrenOf, elementIn } from './children.mjs';
import { conflict, denied } from './faults.mjs';
import type { Scope } from './markup.mjs';
import { CUT, isWritable, PROTECTED, READABLE, SHOWN } from './outline.mjs';
import { flagsOfPiece, insideOf, nodeOfPiece, typeOfPiece, type Piece } from './pieces.mjs';

/** The pieces from the document down to an element, or the document alone. */
export type Path = readonly Piece[];

export const isShown = (piece: Piece): boolean => (flagsOfPiece(piece) & SHOWN) !== 0;

function refuseForeign(pieces: readonly Piece[]): void {
  if (!pieces.some(({ foreign }) => foreign)) return;
  const why = 'the node comes from an entity or from a fragment of a work, and must be changed there';
  throw conflict('invalid-patch-directive', why);
}

/** Refuses unless nodes with these flags may be removed or changed. */
export function requireFree(flags: readonly number[]): void {
  // What is shown comes first, so that the answer never tells how a hidden node stands.
  const barred = flags.find((one) => one & SHOWN && !isWritable(one));
  if (barred !== undefined)
    throw denied(`it changes a node that ${barred & PROTECTED ? 'is protected' : 'you may not write'}`);
  if (flags.some((one) => !(one & SHOWN) || one & CUT))
    throw denied('it would remove or replace what you may not read');
}

function found(piece: Piece | undefined): Piece {
  if (!piece) throw new Error('a node of the view has no piece');
  return piece;
}

export function pathTo(top: Piece, element: Node): Path {
  if (typeOf(element) !== TYPE.element) return [top];
  const path = pathTo(top, parentOf(element));
  const piece = found(elementIn(path.at(-1) as Piece, element));
  refuseForeign([piece]);
  return [...path, piece];
}

/** The pieces that make one node of the view: several, where its text runs on past hidden nodes. */
export function piecesOf(parent: Piece, node: Node): Piece[] {
  const children = childrenOf(parent);
  const first = children.findIndex((child) => nodeOfPiece(child) === node);
  const pieces = [found(children[first])];
  for (let at = first + 1; typeOfPiece(pieces[0] as Piece) === TYPE.text && at < children.length; at++) {
    const piece = children[at] as Piece;
    if (!isShown(piece)) continue;
    if (typeOfPiece(piece) !== TYPE.text) break;
    pieces.push(piece);
  }
  refuseForeign(pieces);
  return pieces;
}

export function scopeAt(path: Path): Scope {
  const uris = new Map([['xml', XML_NAMESPACE]]);
  const hidden = new Set<string>();
  let own: string | undefined;
  for (const element of path.slice(1)) {
    for (const [prefix, uri] of insideOf(element).bindings) {
      uris.set(prefix, uri);
      if (flagsOfPiece(element) & READABLE) hidden.delete(prefix);
      else hidden.add(prefix);
    }
    [own] = namespaceOf(nodeOfPiece(element));
    hidden.delete(own);
  }
  return { uris, hidden, own };
}
