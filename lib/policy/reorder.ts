import { entriesOf, sectionOf, type Entry, type Section, type Usage } from './ap-files';

export const STRATEGIES = ['frequency', 'decay', 'recency'] as const;
export type Strategy = (typeof STRATEGIES)[number];

const MERIT: Readonly<Record<Strategy, (usage: Usage) => number>> = {
  frequency: (usage) => usage.frequency,
  decay: (usage) => usage.heat,
  recency: (usage) => usage.usedAt,
};

export function countUse({ usage }: Entry, now: number): void {
  usage.frequency++;
  usage.unsaved++;
  usage.heat++;
  usage.usedAt = now;
}

/** The section with its most used policies first. Ties keep their order. */
export function reorder(section: Section, strategy: Strategy): Section {
  const merit = MERIT[strategy];
  const byMerit = (a: Entry, b: Entry): number => merit(b.usage) - merit(a.usage);
  const before = entriesOf(section);
  const after = [...section.specific.toSorted(byMerit), ...section.general.toSorted(byMerit)];
  after.forEach(({ usage }, position) => {
    usage.position = position;
    usage.heat /= 2;
  });
  return after.every((entry, at) => entry === before[at]) ? section : sectionOf(section.topic, after);
}
