import type { Target } from '../../documents/folder';
import { hear } from '../../library/rule';
import type { Visit } from '../../library/visit';
import { MODES, type Policy } from '../../policy/policies';
import type { Values } from '../../policy/properties';
import {
  both,
  breathe,
  mapFew,
  SIDES,
  signatureOf,
  visitsOf,
  type Both,
  type Comparison,
} from './comparison';
import { Distinctions } from './distinctions';
import { Crowd, isRetyped, mayApply, readPeople, type Group } from './people';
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
  const edited: Policy[] = [];
  for (const side of SIDES) {
    const [visit, document] = [visits[side], inWork ? undefined : values[side]];
    for (const { changed } of layers) {
      for (const policy of changed[side]) {
        const isFor = policy.user === undefined || policy.user === visit.asker.id;
        if (isFor && mayApply(policy, visit, document)) edited.push(policy);
      }
    }
  }
  return edited;
}

/** Tells, for one person of each group, what the policies say before any part is looked at. */
class Hearings {
  readonly #numbers = new Map<string, number>();
  readonly #byPolicy = new Map<Policy, number>();

  /** The same for a policy that both warehouses have. */
  numberOf(policy: Policy): number {
    let number = this.#byPolicy.get(policy);
    if (number === undefined) {
      const name = policy.id + signatureOf(policy);
      number = this.#numbers.get(name) ?? this.#numbers.size;
      this.#numbers.set(name, number);
      this.#byPolicy.set(policy, number);
    }
    return number;
  }

  /** Equal texts give equal rulings on a file. One with no bracket gives the same on all of a shelf. */
  textOf(visit: Visit, { files, layers }: Shelf, values: Values | undefined): string {
    let text = '';
    for (const mode of MODES) {
      if (mode === 'write' && !layers.some(({ writes }) => writes)) break;
      const { verdict, entry, parts = [] } = hear(visit, mode, files[0].path, values)?.decision ?? {};
      text += `${verdict} ${entry && this.numberOf(entry.policy)} `;
      if (parts.length > 0)
        text += JSON.stringify(parts.map((one) => [this.numberOf(one.entry.policy), one.xpaths]));
    }
    return text;
  }
}

async function partiesOn(
  comparison: Comparison,
  groups: readonly Group[],
  shelf: Shelf,
  hearings: Hearings,
): Promise<Party[]> {
  const { values, refiled, inWork } = shelf;
  const parties = new Map<string | Group, Party>();
  for (const [at, group] of groups.entries()) {
    if (at % BATCH === 0) await breathe(comparison);
    const visits = visitsOf(comparison, group[0]);
    const edited = editedFor(shelf, visits);
    if (edited.length === 0 && !refiled && !isRetyped(group[0])) continue;
    // A hearing knows nothing of a work's other files, nor of content that could not be read.
    if (inWork || !(values[0] ?? values[1])) {
      parties.set(group, { groups: [group], visits, edited, byContent: true });
      continue;
    }
    const [before, after] = both((side) => hearings.textOf(visits[side], shelf, values[side]));
    if (before === after && !refiled) continue;
    const key = `${before}|${after}|${edited.map((policy) => hearings.numberOf(policy)).join()}`;
    const party = parties.get(key) ?? { groups: [], visits, edited, byContent: key.includes('[') };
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
  const hearings = new Hearings();
  const counter = comparison.progress('Comparing groups of documents', shelves.length);
  for (const shelf of shelves) {
    const groups = await crowd.groupsFor(shelf);
    const [parties, topic] = [await partiesOn(comparison, groups, shelf, hearings), topicOf(shelf)];
    const [alike, apart] = [parties.filter((one) => !one.byContent), parties.filter((one) => one.byContent)];
    yield* await blocksOf(comparison, alike, shelf.files, topic);
    const ofFile = (file: Target): Promise<Block[]> => blocksOf(comparison, apart, [file], topic);
    for (let at = 0; apart.length > 0 && at < shelf.files.length; at += BATCH)
      yield* (await mapFew(comparison, shelf.files.slice(at, at + BATCH), ofFile)).flat();
    counter.step();
  }
  counter.done();
}
