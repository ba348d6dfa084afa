import { Refusal } from '../common/errors';
import { FileChanged, type Target } from '../documents/folder';
import { describeFailure } from '../documents/jobs';
import { Denied, recordingDenial } from './patch-denial';
import { entriesOf, protectionOf } from './patch-rule';
import { denies, type Ruling } from './rule';
import type { Asking } from './visit';

// PUT and DELETE under write policies with a `part`.

/** Denies what is allowed only in part. */
export function forDelete(ruling: Ruling): Ruling {
  return ruling.outcome === 'partial'
    ? { ...ruling, outcome: 'denied', entries: denies(ruling.entries) }
    : ruling;
}

/** Protected nodes do not stand in the way of a PUT that keeps them. */
export function forPut(ruling: Ruling): Ruling {
  const mayKeep = ruling.outcome === 'partial' && ruling.protection !== undefined && !ruling.unreadable;
  return mayKeep ? { ...ruling, outcome: 'granted' } : forDelete(ruling);
}

async function compare(
  { core, visit }: Asking,
  target: Target,
  stored: Ruling | undefined,
  recipe: Ruling,
  bytes: Buffer,
): Promise<Ruling> {
  const { rights, filing } = recipe;
  if (recipe.outcome === 'denied' || rights?.whole === false) throw new Denied(recipe);
  let [digest, entries]: [string | undefined, Ruling['entries']] = [undefined, recipe.entries];
  if (rights && (await core.contents.holdsXml(target.path, bytes, visit.waiter))) {
    const setting = core.contents.settingOf(target.path, visit.warehouse.catalog, filing);
    const { value, failure } = await protectionOf(
      core.contents,
      visit,
      { source: { bytes }, setting },
      rights,
    );
    if (failure?.kind === 'changed') throw new FileChanged();
    if (failure)
      throw new Refusal('invalid', `The document is refused: ${describeFailure(failure)}`, {
        limit: failure.limit,
      });
    [digest, entries] = [value.digest, entriesOf(recipe, value.effective)];
  }
  if (digest === stored?.protection) return { ...recipe, outcome: 'granted', entries };
  const why = 'The document has protected parts. None may be changed, moved, removed or added.';
  throw new Denied(
    { ...recipe, entries: [...(stored?.entries ?? []), ...entries] },
    new Refusal('denied', why),
  );
}

/** Refuses unless the new version may be written whole, and has the protected nodes of the stored one. */
export function ruleOnReplacement(...given: Parameters<typeof compare>): Promise<Ruling> {
  const [asking, target] = given;
  return recordingDenial(asking, target.path, compare(...given));
}
