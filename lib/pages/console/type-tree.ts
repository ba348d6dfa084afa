import { append } from '../../policy/ap-files';
import { ANYONE, type CredentialType, type CredentialTypes } from '../../policy/credential-types';

const BOX = { width: 168, height: 52 };
const GAP = { across: 56, down: 14 };
/** Room for the outline of a box that has the focus. */
const MARGIN = 6;

export interface Box {
  readonly type: CredentialType;
  readonly x: number;
  readonly y: number;
}

export interface Tree {
  readonly width: number;
  readonly height: number;
  readonly box: typeof BOX;
  /** Parents before their children. */
  readonly boxes: readonly Box[];
  /** SVG path data, from each parent to each child. */
  readonly lines: readonly string[];
}

/** Lays the hierarchy out from left to right: a row for each leaf, and a parent midway along its children. */
export function layOut(types: CredentialTypes): Tree {
  const children = new Map<CredentialType, CredentialType[]>();
  for (const type of types.values()) if (type.parent) append(children, type.parent, type);
  const lines: string[] = [];
  let [rows, right] = [0, 0];

  function place(type: CredentialType, x: number): [Box, ...Box[]] {
    const below = (children.get(type) ?? []).map((child) => place(child, x + BOX.width + GAP.across));
    const [first, last] = [below[0]?.[0], below.at(-1)?.[0]];
    const y = first && last ? (first.y + last.y) / 2 : MARGIN + rows++ * (BOX.height + GAP.down);
    for (const [child] of below) {
      lines.push(
        `M${x + BOX.width} ${y + BOX.height / 2}h${GAP.across / 2}V${child.y + BOX.height / 2}H${child.x}`,
      );
    }
    right = Math.max(right, x + BOX.width);
    return [{ type, x, y }, ...below.flat()];
  }

  const boxes = place(ANYONE, MARGIN);
  const height = rows * (BOX.height + GAP.down) - GAP.down + 2 * MARGIN;
  return { boxes, lines, height, width: right + MARGIN, box: BOX };
}
