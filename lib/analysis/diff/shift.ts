import { Refusal } from '../../common/errors';
import type { Cataloged } from '../../documents/contents';
import { FileChanged, type Target } from '../../documents/folder';
import type { View } from '../../documents/jobs';
import { viewOf, type ViewRequest } from '../../documents/views';
import type { Core } from '../../library/core';
import { rightsOf, rule, type Ruling } from '../../library/rule';
import type { Visit } from '../../library/visit';
import { decide } from '../../policy/decide';
import type { Policy } from '../../policy/policies';
import type { Mode, Outcome } from '../../types';
import { rulingOn } from '../access';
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

function isSame(a: View['body'], b: View['body']): boolean {
  return a && b ? Buffer.compare(a.bytes, b.bytes) === 0 : a === b;
}

/** Whether `these` reach a node that `those` do not: one that they do not allow, or one that they deny. */
async function exceeds(
  core: Core,
  document: Cataloged,
  these: ViewRequest,
  those: ViewRequest,
): Promise<boolean> {
  const less = (allow: boolean): Promise<View> => {
    const taken = those.rules.filter((one) => one.allow === allow).map((one) => ({ ...one, allow: false }));
    const without = [...(these.without ?? []), ...(allow ? [] : (those.without ?? []))];
    return viewOf(core.contents, document, { ...these, rules: [...these.rules, ...taken], without });
  };
  if (!those.whole && (await less(true)).outcome !== 'denied') return true;
  const [all, rest] = [await viewOf(core.contents, document, these), await less(false)];
  return all.outcome !== rest.outcome || !isSame(all.body, rest.body);
}

/** The sides that reach something which the other does not; nothing if that cannot be told. */
async function widerSides(
  core: Core,
  visits: Both<Visit>,
  target: Target,
  rulings: Both<Ruling>,
): Promise<Side[] | undefined> {
  const [before, after] = both((side) => {
    const { filing, request, rights } = rulings[side];
    const { warehouse, waiter } = visits[side];
    const recipe = rights ?? (request && rightsOf(decide(warehouse.apFiles, request)));
    if (!filing || !recipe || target.kind !== 'file') return undefined;
    const key = core.contents.readingKey(warehouse.catalog, filing, target.path);
    return { recipe, key, document: { target, catalog: warehouse.catalog, filing, waiter } };
  });
  if (!before || !after) return undefined;
  if (before.key === after.key && JSON.stringify(before.recipe) === JSON.stringify(after.recipe)) return [];
  try {
    const wider = [
      await exceeds(core, before.document, before.recipe, after.recipe),
      await exceeds(core, after.document, after.recipe, before.recipe),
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
  if (mode === 'read' && isSame(rulings[0].view, rulings[1].view)) return [];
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
