import type { Mode, Outcome } from '../../types';
import { changesOf, type Block } from './changes';
import type { Comparison } from './comparison';
import { typesDiffer } from './people';
import { possibleOf } from './possible';
import { shelvesOf } from './shelves';
import { Summary, type Difference } from './summary';

export interface ChangeRow {
  /** `null`: anonymous. */
  readonly user: string | null;
  readonly path: string;
  readonly mode: Mode;
  readonly before: Outcome;
  readonly after: Outcome;
  readonly policies: readonly string[];
}

export type { Difference };

/** A block's rows, one document's at a time: people times documents may not fit in memory. */
export function* rowsOf({ groups, paths, mode, before, after, policies }: Block): Generator<ChangeRow[]> {
  const users = groups.flatMap((group) => group.map(([, { id }]) => id ?? null));
  for (const path of paths) yield users.map((user) => ({ user, path, mode, before, after, policies }));
}

/** Who gains and who loses what. `found` hears of each block of changes as it is found. */
export async function diff(
  comparison: Comparison,
  found?: (block: Block) => Promise<void>,
): Promise<Difference> {
  const shelves = await shelvesOf(comparison, typesDiffer(comparison));
  const summary = new Summary();
  for await (const block of changesOf(comparison, shelves)) {
    summary.add(block);
    await found?.(block);
  }
  return { lines: summary.lines(), possible: await possibleOf(comparison, shelves, summary.isShown) };
}
