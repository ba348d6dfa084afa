import type { Target } from '../../documents/folder';
import { hear } from '../../library/rule';
import type { Visit } from '../../library/visit';
import { MODES, type Policy } from '../../policy/policies';
import { both, breathe, mapFew, signatureOf, visitsOf, type Both, type Comparison } from './comparison';
import { Distinctions } from './distinctions';
import { Crowd, isRetyped, readPeople, typesDiffer, type Group } from './people';
import { topicOf, type Shelf } from './shelves';
import { shiftOf, type Shift } from './shift';

/** Each of these people gets this other answer for each of these documents. */
export interface Block extends Shift {
  readonly groups: readonly Group[];
  readonly paths: readonly string[];
  readonly topic: string;
}

/** Groups for whom the policies on a shelf come out alike, so that one person can ask for all. */
interface Party {
  readonly groups: Group[];
  readonly visits: Both<Visit>;
  readonly edited: readonly Policy[];
  /** Whether the answer may differ from file to file. */
  readonly byContent: boolean;
}

const BATCH = 64;

/** The changed policies on a shelf, less those that are sure not to apply to this asker. */
export function editedFor({ layers, values, inWork }: Shelf, visits: Both<Visit>): Policy[] {
  return both((side) => {
    const { asker: subject, date, ip } = visits[side];
    if ('lockedOut' in subject) return [];
    const document = inWork ? undefined : values[side];
    const mayApply = ({ type, user, condition, effect }: Policy): boolean =>
      (user === undefined || user === subject.id) &&
      subject.credentials.some((credential) => {
        if (!credential.type.lineage.has(type.name)) return false;
        if (!condition || !document) return true;
        return condition.evaluate({ subject, document, date, ip }, credential) ?? effect === 'deny';
      });
    return layers.flatMap(({ changed }) => changed[side].filter(mayApply));
  }).flat();
}

/** What the policies say before any part is looked at: equal texts give equal rulings on a file. */
function hearingOf(
  visit: Visit,
  path: string,
  values: Shelf['values'][number],
): { text: string; open: boolean } {
  const decisions = MODES.map((mode) => hear(visit, mode, path, values)?.decision);
  const named = (policy: Policy | undefined): string => (policy ? policy.id + signatureOf(policy) : '');
  const said = decisions.map((one) => [
    one?.verdict,
    named(one?.entry?.policy),
    one?.parts.map(({ entry, xpaths }) => [named(entry.policy), xpaths]),
  ]);
  return { text: JSON.stringify(said), open: decisions.some((one) => one?.verdict === 'view') };
}

async function partiesOn(
  comparison: Comparison,
  crowd: Crowd,
  shelf: Shelf,
  retyping: boolean,
): Promise<Party[]> {
  const { layers, files, values, refiled, inWork } = shelf;
  const exact = layers.flatMap(({ reads }) => [...reads.exact]);
  const parties = new Map<string | Group, Party>();
  for (const group of await crowd.groups(exact, new Set(layers.flatMap(({ users }) => users)))) {
    await breathe(comparison);
    const visits = visitsOf(comparison, group[0]);
    const edited = editedFor(shelf, visits);
    if (edited.length === 0 && !refiled && !(retyping && isRetyped(group[0]))) continue;
    // A hearing knows nothing of a work's other files, nor of content that could not be read.
    if (inWork || values.every((one) => !one)) {
      parties.set(group, { groups: [group], visits, edited, byContent: true });
      continue;
    }
    const [before, after] = both((side) => hearingOf(visits[side], files[0].path, values[side]));
    if (before.text === after.text && !refiled) continue;
    const key = JSON.stringify([before.text, after.text, edited.map(({ id }) => id)]);
    const party = parties.get(key) ?? { groups: [], visits, edited, byContent: before.open || after.open };
    parties.set(key, party);
    party.groups.push(group);
  }
  return [...parties.values()];
}

async function blocksOf(
  comparison: Comparison,
  parties: readonly Party[],
  files: Shelf['files'],
  topic: string,
): Promise<Block[]> {
  const paths = files.map(({ path }) => path);
  const blocks: Block[] = [];
  for (const { groups, visits, edited } of parties) {
    for (const mode of MODES) {
      const shift = await shiftOf(comparison.core, visits, mode, files[0], edited);
      if (shift) blocks.push({ ...shift, groups, paths, topic });
    }
    await breathe(comparison);
  }
  return blocks;
}

/** Every answer that differs for someone on record or anonymous, a few blocks at a time. */
export async function* changesOf(comparison: Comparison, all: readonly Shelf[]): AsyncGenerator<Block> {
  const shelves = all.filter(({ files }) => files[0].kind === 'file');
  if (shelves.length === 0) return;
  const distinctions = new Distinctions(comparison.date);
  for (const { policies } of new Set(shelves.flatMap(({ layers }) => layers))) {
    distinctions.add(policies.flat());
    await breathe(comparison);
  }
  const crowd = new Crowd(comparison, await readPeople(comparison), distinctions);
  const retyping = typesDiffer(comparison);
  const counter = comparison.progress('Comparing groups of documents', shelves.length);
  for (const shelf of shelves) {
    const [parties, topic] = [await partiesOn(comparison, crowd, shelf, retyping), topicOf(shelf)];
    const [alike, apart] = [parties.filter((one) => !one.byContent), parties.filter((one) => one.byContent)];
    yield* await blocksOf(comparison, alike, shelf.files, topic);
    const ofFile = (file: Target): Promise<Block[]> => blocksOf(comparison, apart, [file], topic);
    for (let at = 0; apart.length > 0 && at < shelf.files.length; at += BATCH)
      yield* (await mapFew(comparison, shelf.files.slice(at, at + BATCH), ofFile)).flat();
    counter.step();
  }
  counter.done();
}
