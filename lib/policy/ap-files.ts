import type { Topic } from './catalog';
import type { Evaluate } from './conditions/compile';
import type { CredentialType } from './credential-types';
import { MODES, type Mode, type Policy } from './policies';
import type { Scalar } from './properties';

/** How one policy has been used in one section. It outlives reloads, and never bears on an outcome. */
export interface Usage {
  frequency: number;
  /** The part of `frequency` that no store has yet. */
  unsaved: number;
  /** Uses, halved at each reordering. */
  heat: number;
  usedAt: number;
  position: number;
}

/** A policy in its place in an AP file. What a scan needs is copied here, to keep it in cache. */
export interface Entry {
  readonly user: string | undefined;
  /** The condition's `demand`, if it has one. */
  readonly slot: number;
  readonly demanded: Scalar | undefined;
  readonly evaluate: Evaluate | undefined;
  readonly policy: Policy;
  readonly usage: Usage;
}

/** One list of a section for one mode, in AP order, split by what the decision does with each. */
export interface Scan {
  readonly denies: readonly Entry[];
  readonly allows: readonly Entry[];
  readonly parts: readonly Entry[];
}

export interface Scans {
  /** By path, so that other documents' policies are never looked at. */
  readonly specific: ReadonlyMap<string, Scan>;
  readonly general: Scan;
  /** By the path of a schema; absent where no policy is on instances. */
  readonly instances: ReadonlyMap<string, Scan> | undefined;
}

export interface Section extends Readonly<Record<Mode, Scans>> {
  readonly topic: Topic;
  readonly specific: readonly Entry[];
  readonly general: readonly Entry[];
}

export interface ApFile {
  readonly type: CredentialType;
  /** By topic index. Reordering swaps in a section with the same entries. */
  readonly sections: (Section | undefined)[];
}

const NONE: readonly Entry[] = [];

export function unused(): Usage {
  return { frequency: 0, unsaved: 0, heat: 0, usedAt: 0, position: Number.MAX_SAFE_INTEGER };
}

/** Counts go by policy id; a policy has one more for each topic that it covers without naming it. */
export function usageKey(id: string, topic: string, unnamed: boolean): string {
  return unnamed ? `${id}\n${topic}` : id;
}

export function entryOf(policy: Policy, usage: Usage): Entry {
  const { demand, evaluate } = policy.condition ?? {};
  return { user: policy.user, slot: demand?.slot ?? 0, demanded: demand?.value, evaluate, policy, usage };
}

export function entriesOf(section: Section): Entry[] {
  return [...section.specific, ...section.general];
}

function scanOf(entries: readonly Entry[]): Scan {
  const those = (wanted: (policy: Policy) => boolean): readonly Entry[] => {
    const found = entries.filter(({ policy }) => wanted(policy));
    // filter() leaves spare room, which adds up over a list for every document.
    return found.length > 0 ? found.slice() : NONE;
  };
  return {
    denies: those(({ effect, part }) => !part && effect === 'deny'),
    allows: those(({ effect, part }) => !part && effect === 'allow'),
    parts: those(({ part }) => part !== undefined),
  };
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function scansOf(entries: readonly Entry[], mode: Mode): Scans {
  const [byPath, bySchema] = [new Map<string, Entry[]>(), new Map<string, Entry[]>()];
  const general: Entry[] = [];
  for (const entry of entries) {
    const { modes, document, instances } = entry.policy;
    if (!modes.includes(mode)) continue;
    if (document) append(byPath, document.path, entry);
    else if (instances !== undefined) append(bySchema, instances, entry);
    else general.push(entry);
  }
  const scans = (lists: Map<string, Entry[]>): Map<string, Scan> =>
    new Map([...lists].map(([key, list]) => [key, scanOf(list)]));
  return {
    specific: scans(byPath),
    general: scanOf(general),
    instances: bySchema.size > 0 ? scans(bySchema) : undefined,
  };
}

/** Indexes a topic's entries, keeping their order within the specific and the general ones. */
export function sectionOf(topic: Topic, entries: readonly Entry[]): Section {
  const [read, write] = MODES.map((mode) => scansOf(entries, mode)) as [Scans, Scans];
  const specific = entries.filter(({ policy }) => policy.document);
  const general = entries.filter(({ policy }) => !policy.document);
  return { topic, specific, general, read, write };
}
