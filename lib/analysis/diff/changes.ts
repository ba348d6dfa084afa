import type { Target } from '../../documents/folder';
import { MODES } from '../../policy/policies';
import { breathe, mapFew, type Comparison } from './comparison';
import { Distinctions } from './distinctions';
import { Parties, type Party } from './parties';
import { Crowd, readPeople, type Group } from './people';
import { topicOf, type Shelf } from './shelves';
import { shiftOf, type Shift } from './shift';

/** Each of these people gets this other answer for each of these documents. */
export interface Block extends Shift {
  readonly groups: readonly Group[];
  readonly paths: readonly string[];
  readonly topic: string;
}

const BATCH = 64;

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
  const gathering = new Parties(comparison);
  const counter = comparison.progress('Comparing groups of documents', shelves.length);
  for (const shelf of shelves) {
    const groups = await crowd.groupsFor(shelf);
    const [parties, topic] = [await gathering.on(shelf, groups), topicOf(shelf)];
    const [alike, apart] = [parties.filter((one) => !one.byContent), parties.filter((one) => one.byContent)];
    yield* await blocksOf(comparison, alike, shelf.files, topic);
    const ofFile = (file: Target): Promise<Block[]> => blocksOf(comparison, apart, [file], topic);
    for (let at = 0; apart.length > 0 && at < shelf.files.length; at += BATCH)
      yield* (await mapFew(comparison, shelf.files.slice(at, at + BATCH), ofFile)).flat();
    counter.step();
  }
  counter.done();
}
