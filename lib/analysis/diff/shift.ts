import { Refusal } from '../../common/errors';
import type { Cataloged, Contents } from '../../documents/contents';
import { FileChanged, type Target } from '../../documents/folder';
import type { View } from '../../documents/jobs';
import { viewOf, type ViewRequest } from '../../documents/views';
import type { Core } from '../../library/core';
import { rule, type Ruling } from '../../library/rule';
import type { Visit } from '../../library/visit';
import type { Policy } from '../../policy/policies';
import type { Mode, Outcome } from '../../types';
import { rulingOn } from '../access';
import { isSameView, lessened, reaches, rightsBehind } from './reach';
import { both, otherThan, SIDES, type Both, type Side } from './comparison';

export type Direction = 'gain' | 'loss';
/** By the side that has more. */
export const DIRECTIONS: Both<Direction> = ['loss', 'gain'];

/** How the answer to one request differs. */
export interface Shift {
  readonly mode: Mode;
  readonly before: Outcome;
  readonly after: Outcome;
  /** A view can grow and shrink at once. */
  readonly directions: readonly Direction[];
  /** The ids that make the difference. */
  readonly policies: readonly string[];
}

const RANKS: Readonly<Record<Outcome, number>> = { denied: 0, partial: 1, granted: 2 };

interface Reach {
  readonly document: Cataloged;
  readonly rights: ViewRequest;
}

/** Whether one side reaches a node that the other does not allow, or one that it denies. */
async function exceeds(
  contents: Contents,
  { document, rights }: Reach,
  other: ViewRequest,
): Promise<boolean> {
  const xpathsOf = (allow: boolean): string[] =>
    other.rules.flatMap((one) => (one.allow === allow ? one.xpaths : []));
  const beyond = other.whole ? undefined : await viewOf(contents, document, lessened(rights, xpathsOf(true)));
  return (
    (beyond && beyond.outcome !== 'denied') ||
    reaches(contents, document, rights, xpathsOf(false), other.without)
  );
}

/** The sides that reach something which the other does not; nothing if that cannot be told. */
async function widerSides(
  { contents }: Core,
  visits: Both<Visit>,
  target: Target,
  rulings: Both<Ruling>,
): Promise<Side[] | undefined> {
  const [before, after] = both((side): Reach | undefined => {
    const [{ filing }, { warehouse, waiter }] = [rulings[side], visits[side]];
    const rights = rightsBehind(warehouse, rulings[side]);
    if (!filing || !rights || target.kind !== 'file') return undefined;
    return { rights, document: { target, catalog: warehouse.catalog, filing, waiter } };
  });
  if (!before || !after) return undefined;
  try {
    // Under another catalog, it may be another document.
    const view = ({ document }: Reach): Promise<View> => viewOf(contents, document, before.rights);
    if (!isSameView(await view(before), await view(after))) return undefined;
    const wider = [
      await exceeds(contents, before, after.rights),
      await exceeds(contents, after, before.rights),
    ];
    return SIDES.filter((side) => wider[side]);
  } catch (error) {
    if (error instanceof Refusal || error instanceof FileChanged) return undefined;
    throw error;
  }
}

async function sidesWithMore(
  core: Core,
  visits: Both<Visit>,
  mode: Mode,
  target: Target,
  rulings: Both<Ruling>,
): Promise<readonly Side[]> {
  const ranks = both((side) => RANKS[rulings[side].outcome]);
  if (ranks[0] !== RANKS.partial || ranks[1] !== RANKS.partial)
    return SIDES.filter((side) => ranks[side] > ranks[otherThan(side)]);
  const views = both((side) => ({ outcome: rulings[side].outcome, body: rulings[side].view }));
  if (mode === 'read' && isSameView(...views)) return [];
  const sides = await widerSides(core, visits, target, rulings);
  // Views that differ in a way that rights do not explain count as both.
  if (!sides || (sides.length === 0 && mode === 'read')) return SIDES;
  // A writer reaches only what they can read.
  const seesMore = (side: Side): boolean =>
    !rulings[side].unreadable && Boolean(rulings[otherThan(side)].unreadable);
  return SIDES.filter((side) => sides.includes(side) || seesMore(side));
}

/** Of the policies that were edited, those that took effect; failing that, the next best. */
function causesOf(rulings: Both<Ruling>, edited: readonly Policy[]): string[] {
  const took = [...rulings[1].entries, ...rulings[0].entries].map(({ policy }) => policy);
  const causes = [took.filter((policy) => edited.includes(policy)), edited, took].find(
    ({ length }) => length,
  );
  return [...new Set(causes?.map(({ id }) => id))];
}

/** Asks both warehouses, as requests would. `edited` are the changed policies that may bear on this asker. */
export async function shiftOf(
  core: Core,
  visits: Both<Visit>,
  mode: Mode,
  target: Target,
  edited: readonly Policy[],
): Promise<Shift | undefined> {
  const ask = (visit: Visit): Promise<Ruling> =>
    target.kind === 'file' ? rulingOn(core, visit, mode, target) : rule(core, visit, mode, target);
  const rulings = [await ask(visits[0]), await ask(visits[1])] as const;
  const sides = await sidesWithMore(core, visits, mode, target, rulings);
  if (sides.length === 0) return undefined;
  const bearing = mode === 'read' ? edited.filter(({ modes }) => modes.includes(mode)) : edited;
  return {
    mode,
    before: rulings[0].outcome,
    after: rulings[1].outcome,
    directions: sides.map((side) => DIRECTIONS[side]),
    policies: causesOf(rulings, bearing),
  };
}
