import { contentOf, firstDeclarationOf, nameOf, TYPE } from '../nodes.mjs';
import { denied, type Refused } from './faults.mjs';
import { isBlank } from './operations.mjs';
import { CUT, isWritable, PROTECTED, READABLE, SHOWN, type Outline } from './outline.mjs';
import { flagsOfPiece, NO_ROW, typeOfPiece, type Inside, type Piece } from './pieces.mjs';

// The result is parsed anew, and each piece is followed to its node there.

/** One answer for all of these, since they can rest on hidden nodes. */
export function exposing(): Refused {
  return denied('it would show, unprotect or alter what is hidden from you or protected');
}

function checkKept(before: number, after: number): void {
  if (after & ~before & SHOWN || before & ~after & (PROTECTED | CUT)) throw exposing();
}

/** As `checkKept`. A bare tag that becomes readable shows its namespace declarations, which have no rows. */
function checkRow(before: number, result: Outline, row: number): void {
  const after = result.flagsAt(row);
  if (after === before) return;
  checkKept(before, after);
  const isOpened = after & ~before & READABLE && result.typeAt(row) === TYPE.element;
  if (isOpened && firstDeclarationOf(result.nodeAt(row))) throw exposing();
}

function checkWritten(operation: number | undefined, flags: readonly number[]): void {
  if (operation === undefined || flags.every(isWritable)) return;
  throw denied('it adds or leaves a node that you may not write').in(operation);
}

/** Texts that have come together are one node, and each of them is then changed. */
function checkJoined(pieces: readonly Piece[], result: Outline, row: number): void {
  const after = result.flagsAt(row);
  const addedBy = pieces.find(({ origin }) => origin.addedBy !== undefined)?.origin.addedBy;
  checkWritten(addedBy, [after]);
  const stored = pieces.filter(({ origin }) => origin.addedBy === undefined).map(flagsOfPiece);
  for (const before of stored) checkKept(before, after);
  const texts = pieces.map((piece) => piece.origin.outline.values?.[piece.row]);
  if (result.values && result.values[row] !== texts.join('')) throw exposing();
  if (isBlank(contentOf(result.nodeAt(row)))) return;
  const standings = new Set(pieces.map((piece) => flagsOfPiece(piece) & (SHOWN | PROTECTED | CUT)));
  if (standings.size > 1) throw exposing().in(addedBy);
  checkWritten(addedBy, stored);
}

function checkAttributes({ origin }: Piece, { attributes }: Inside, result: Outline, row: number): void {
  const flags = new Map<string, number>();
  for (let at = row + 1; result.typeAt(at) === TYPE.attribute; at++)
    flags.set(nameOf(result.nodeAt(at)), result.flagsAt(at));
  for (const { written, row: before, change } of attributes) {
    // One that was removed is there again if the DTD has a default for it.
    const after = flags.get(written);
    if (after === undefined) continue;
    if (change) checkWritten(change.operation, [after]);
    else checkKept(origin.outline.flagsAt(before), after);
  }
}

/** Gives the number of rows. */
function checkUntouched(
  { origin: { outline }, row: before, endRow }: Piece,
  result: Outline,
  row: number,
): number {
  const count = (endRow ?? outline.endOf(before)) - before;
  for (let at = 0; at < count; at++) {
    checkRow(outline.flagsAt(before + at), result, row + at);
    // What an include gives can change with a base, a namespace or a position.
    if (result.values && result.values[row + at] !== outline.values?.[before + at]) throw exposing();
    if (result.endOf(row + at) - row !== outline.endOf(before + at) - before) throw exposing();
  }
  return count;
}

function checkChildren(children: readonly Piece[], result: Outline, parent: number): void {
  const pieces = children.filter(({ row }) => row !== NO_ROW);
  let row = result.afterAttributes(parent);
  for (let at = 0; at < pieces.length;) {
    const first = at++;
    const piece = pieces[first] as Piece;
    if (piece.endRow !== undefined) {
      row += checkUntouched(piece, result, row);
      continue;
    }
    const type = result.typeAt(row);
    if (row >= result.endOf(parent) || typeOfPiece(piece) !== type) throw exposing();
    while (type === TYPE.text && at < pieces.length && typeOfPiece(pieces[at] as Piece) === type) at++;
    if (at === first + 1) checkResult(piece, result, row);
    else checkJoined(pieces.slice(first, at), result, row);
    row = result.endOf(row);
  }
  if (row !== result.endOf(parent)) throw exposing();
}

/** Refuses unless all that was added or changed may be written, and nothing has lost its cover. */
export function checkResult(piece: Piece, result: Outline, row = 0): void {
  const { origin, inside } = piece;
  if (origin.addedBy !== undefined) return checkWritten(origin.addedBy, result.flagsIn(row));
  if (!inside) return void checkUntouched(piece, result, row);
  if (row > 0) checkRow(flagsOfPiece(piece), result, row);
  checkWritten(inside.declaredBy, [result.flagsAt(row)]);
  if (inside.renamedBy !== undefined) checkWritten(inside.renamedBy, result.flagsIn(row));
  checkAttributes(piece, inside, result, row);
  checkChildren(inside.children, result, row);
}
