import { quote } from '../../common/errors';
import type { DocumentProperty } from '../../policy/catalog';
import type { Mode, Policy } from '../../policy/policies';
import { setsRules } from '../../policy/rule-files';
import { about, type Finding, type Library } from './finding';
import { bearingOn } from './parts';
import { fewOfEach, indexByObject, indexByPlace, withNewFiles, type Place } from './places';
import { applies, fails, findExample } from './search';
import type { Actor, Viewpoint } from './variables';

interface Trial {
  readonly library: Library;
  /** The policy that reads the property. */
  readonly resting: Policy;
  readonly property: DocumentProperty;
  readonly place: Place;
  /** The policies that lie there, and on the property's nodes. */
  readonly there: readonly Policy[];
}

/** Someone whom both policies are about, if one credential can be enough for that. */
function actorOf(first: Policy, second: Policy): Actor | undefined {
  const [narrow, wide] = first.type.lineage.has(second.type.name) ? [first, second] : [second, first];
  const id = first.user ?? second.user;
  if (!narrow.type.lineage.has(wide.type.name) || id !== (second.user ?? id)) return undefined;
  return { label: 'writer', type: narrow.type, id, alone: true };
}

/** Whether `writing` lets someone replace one value of the property by another, where it decides for them. */
function canChange({ library, resting, property, place, there }: Trial, writing: Policy): boolean {
  const actor = actorOf(resting, writing);
  if (!actor) return false;
  const on = (label: string): Viewpoint => ({
    actor,
    version: { given: place.filing.values.exact, apart: { slot: property.slot, label } },
  });
  const theirs = (effect: Policy['effect'], mode: Mode): Policy[] =>
    there
      .filter((policy) => policy.effect === effect && policy.modes.includes(mode))
      .filter(
        ({ type, user }) => actor.type.lineage.has(type.name) && (user === undefined || user === actor.id),
      );
  const between = [on('stored'), on('new')];
  const goals = [
    applies(resting, on('deciding for')),
    fails(resting, on('deciding against')),
    // A write is judged on both versions, and needs a read of the stored one.
    ...between.flatMap((one) => [
      applies(writing, one),
      ...theirs('deny', 'write').map((deny) => fails(deny, one)),
    ]),
    ...theirs('deny', 'read').map((deny) => fails(deny, on('stored'))),
  ];
  const terms = { types: library.warehouse.types, today: library.core.clock.today() };
  return theirs('allow', 'read').some((reading) =>
    findExample(terms, [...goals, applies(reading, on('stored'))], { property, between }),
  );
}

function findingAt(trial: Trial): Finding | undefined {
  const { resting, property, place, there } = trial;
  const writing = there.find(
    (policy) =>
      policy.effect === 'allow' &&
      policy.modes.includes('write') &&
      (policy.document !== undefined || !setsRules(trial.library.warehouse.catalog, place.target.path)) &&
      canChange(trial, policy),
  );
  return (
    writing &&
    about(
      resting,
      'writable-property',
      `${quote(resting.id)} rests on document.${property.name}, which is read from the content, and ${quote(writing.id)} lets the same people change it in the topic ${quote(place.filing.topic.name)}`,
      `Give ${property.name} its values in catalog.xml, where writers cannot reach them, or narrow ${quote(writing.id)}.`,
    )
  );
}

/** Writers who can change a content property that their own access rests on. */
export async function checkWriters(library: Library, policies: readonly Policy[]): Promise<Finding[]> {
  const selecting = withNewFiles(library).filter(({ xml, filing }) => xml && filing.selected.length > 0);
  const placesOf = indexByObject(fewOfEach(library, selecting, 1));
  const policiesAt = indexByPlace(library.warehouse.policies);
  const known = new Map<string, Policy[]>();
  const firstFinding = async (resting: Policy): Promise<Finding | undefined> => {
    const slots = resting.condition?.documentSlots ?? [];
    for (const place of slots.length > 0 ? placesOf(resting) : []) {
      for (const property of place.filing.selected.filter(({ slot }) => slots.includes(slot))) {
        const key = `${property.slot} ${place.target.path}`;
        const there =
          known.get(key) ?? (await bearingOn(library, place, property.select ?? '', policiesAt(place)));
        known.set(key, there);
        const finding = findingAt({ library, resting, property, place, there });
        if (finding) return finding;
      }
    }
    return undefined;
  };
  const findings: (Finding | undefined)[] = [];
  for (const resting of policies) findings.push(await firstFinding(resting));
  return findings.filter((one) => one !== undefined);
}
