import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { diff } from '#lib/analysis/diff/index';
import type { Block } from '#lib/analysis/diff/changes';
import { UNMETERED } from '#lib/common/progress';
import { Core } from '#lib/library/core';
import { settingsOf } from '#lib/library/settings';
import { append } from '#lib/policy/ap-files';
import { loadAside } from '#lib/warehouse/ap-builder';
import { FolderStore } from '#lib/warehouse/folder-store';
import { median } from './kit/measure';
import { figure, ratio, type Findings } from './kit/report';
import { policyOf, Repository } from './kit/repository';
import { concerns, university, type Rule, type Scenario } from './kit/scenario';

/** How many answers differ, by trying every rule that lies on a document on every kind of person. */
function expectedChanges({ people, documents }: Scenario, sides: readonly (readonly Rule[])[]): number {
  const kinds = new Map<string, Scenario['people'][number][]>();
  for (const person of people) {
    const key = [person.type, person.department, person.level].join();
    append(kinds, key, person);
  }
  const edited = sides.flatMap((rules) => rules.slice(-1));
  let changes = 0;
  for (const [person, ...others] of kinds.values()) {
    if (!person || !edited.some((rule) => concerns(rule, person))) continue;
    const effects = sides.map((rules) => {
      const byObject = new Map<string, string[]>();
      for (const rule of rules)
        if (concerns(rule, person)) append(byObject, rule.path ?? rule.topic, rule.effect);
      return byObject;
    });
    for (const { topic, path } of documents) {
      const [before, after] = effects.map((byObject) => {
        const there = [path, topic, '*'].flatMap((object) => byObject.get(object) ?? []);
        return there.length > 0 && !there.includes('deny');
      });
      if (before !== after) changes += 1 + others.length;
    }
  }
  return changes;
}

/** What the command does, short of printing. Nothing is cached from an earlier round. */
async function timeDiff(root: string): Promise<{ loadMs: number; allMs: number; changes: number }> {
  const start = performance.now();
  const core = new Core(settingsOf({ root }), true);
  try {
    await core.warehouse.ready;
    const old = await loadAside(await new FolderStore(join(root, 'old')).read(), core.tools);
    const warehouses = [old, await core.warehouse.current()] as const;
    const loadMs = performance.now() - start;
    let changes = 0;
    const count = ({ groups, paths }: Block): Promise<void> => {
      for (const group of groups) changes += group.length * paths.length;
      return Promise.resolve();
    };
    await diff(
      { core, warehouses, date: core.clock.today(), ip: undefined, progress: UNMETERED, warn: console.error },
      count,
    );
    return { loadMs, allMs: performance.now() - start, changes };
  } finally {
    await core.close();
  }
}

const STUDENTS = { effect: 'deny', type: 'student', department: 'department1' } as const;
/** The last policy, before and after. */
const EDITS: Readonly<Record<string, readonly Rule[]>> = {
  "one department's students, one topic": [
    { ...STUDENTS, topic: 'topic0' },
    { ...STUDENTS, topic: 'topic0', effect: 'allow' },
  ],
  "one department's students, every topic": [
    { ...STUDENTS, topic: '*' },
    { ...STUDENTS, topic: '*', effect: 'allow' },
  ],
  'everyone, every topic': [
    { ...STUDENTS, topic: '*' },
    { effect: 'allow', type: 'member', topic: '*' },
  ],
};

/** `xml-cbac diff` with one policy changed, beside loading its two warehouses. */
export async function diffs(quick: boolean): Promise<Findings> {
  const size = quick ? 500 : 10_000;
  const scenario = university({ policies: size - 1, topics: size / 100, documents: size, people: size });
  using repository = new Repository();
  repository.writeScenario(scenario);
  const rows: string[][] = [];
  for (const [name, edit] of Object.entries(EDITS)) {
    const sides = edit.map((rule) => [...scenario.rules, rule]);
    for (const [at, rules] of sides.entries()) {
      repository.writePolicies(
        'main',
        rules.map((rule, n) => policyOf(rule, `p${n}`)),
      );
      if (at === 0)
        cpSync(join(repository.root, 'warehouse'), join(repository.root, 'old'), { recursive: true });
    }
    const rounds: Awaited<ReturnType<typeof timeDiff>>[] = [];
    while (rounds.length < (quick ? 1 : 3)) rounds.push(await timeDiff(repository.root));
    const expected = expectedChanges(scenario, sides);
    const wrong = rounds.find(({ changes }) => changes !== expected);
    if (wrong) throw new Error(`diff found ${wrong.changes} changes, not ${expected}.`);
    const [loadMs, allMs] = [median(rounds.map((one) => one.loadMs)), median(rounds.map((one) => one.allMs))];
    rows.push([name, figure(expected), figure(loadMs), figure(allMs), ratio(allMs / loadMs)]);
  }
  const head = [
    'the changed policy is on',
    'answers that differ',
    'loading both, ms',
    'the whole diff, ms',
    'ratio',
  ];
  return { tables: { diff: [head, ...rows] } };
}
