import { rule } from '#lib/library/rule';
import type { Entry } from '#lib/policy/ap-files';
import { countUse, STRATEGIES } from '#lib/policy/reorder';
import { Guard } from './kit/guard';
import { median } from './kit/measure';
import { Random, times } from './kit/random';
import { figure, type Findings } from './kit/report';
import { Repository } from './kit/repository';
import type { Person, Question, Scenario } from './kit/scenario';

const POLICIES = 200;
const SHIFT_EVERY = 10;
const DEMANDS = ['skewed', 'uniform', 'shifting'] as const;
const NAMES = ['none', ...STRATEGIES];
const DOCUMENT = { topic: 'courses', path: 'courses/list.xml' };

/** One long section, where each person triggers a policy of their own. */
const SCENARIO: Scenario = {
  topics: [DOCUMENT.topic],
  documents: [DOCUMENT],
  people: times(POLICIES, (n) => ({ id: `user${n}`, type: 'student', department: `d${n}`, level: 1 })),
  rules: times(POLICIES, (n) => ({
    effect: 'allow',
    type: 'student',
    topic: 'courses',
    department: `d${n}`,
  })),
};

/** The requests of each interval. Skewed demand follows Zipf's law; shifting demand changes its favourites. */
function intervalsOf(demand: (typeof DEMANDS)[number], intervals: number, requests: number): Question[][] {
  const random = new Random(7);
  const tickets = (): Person[] =>
    random
      .shuffled(SCENARIO.people)
      .flatMap((person, rank) =>
        times(demand === 'uniform' ? 1 : Math.round(2000 / (rank + 1)), () => person),
      );
  let pool = tickets();
  return times(intervals, (interval) => {
    if (demand === 'shifting' && interval % SHIFT_EVERY === 0) pool = tickets();
    return times(requests, () => ({ person: random.pick(pool), document: DOCUMENT }));
  });
}

/** Serves one interval's requests, and gives the policies scanned and the microseconds for each. */
async function serve(
  guard: Guard,
  questions: readonly Question[],
): Promise<{ scanned: number; time: number }> {
  const { core } = guard;
  const decider = await guard.decider(questions);
  const start = performance.now();
  const granted = questions.filter((_, n) => decider(n)).length;
  const time = ((performance.now() - start) * 1000) / questions.length;
  if (granted < questions.length) throw new Error('Reordering changed an answer.');

  const target = core.documents.locate(DOCUMENT.path);
  let scanned = 0;
  for (const visit of await guard.visitsOf(questions)) {
    const entry = (target && (await rule(core, visit, 'read', target)).entries[0]) as Entry;
    const apFile = visit.warehouse.apFiles[entry.policy.type.index];
    scanned += 1 + (apFile?.sections[0]?.general.indexOf(entry) ?? NaN);
    countUse(entry, core.clock.tick());
  }
  return { scanned: scanned / questions.length, time };
}

/** The paper's open question: how to reorder. All four see the same requests, interval by interval. */
export async function strategies(quick: boolean): Promise<Findings> {
  const rows = [['demand', ...NAMES.map((name) => (name === 'none' ? 'no reordering' : `\`${name}\``))]];
  const panels = [];
  for (const demand of DEMANDS) {
    using repository = new Repository();
    repository.writeScenario(SCENARIO);
    const sides = await Promise.all(
      [undefined, ...STRATEGIES].map(async (strategy) => {
        const state = `${repository.root}/state-${strategy}`;
        const guard = await Guard.open({
          root: repository.root,
          state,
          reorder: strategy ? { strategy } : false,
        });
        return { guard, strategy, scanned: [] as number[], time: [] as number[] };
      }),
    );
    const intervals = quick ? intervalsOf(demand, 2, 100) : intervalsOf(demand, 60, 5000);
    for (const questions of intervals) {
      for (const side of sides) {
        const { scanned, time } = await serve(side.guard, questions);
        side.scanned.push(scanned);
        side.time.push(time);
        if (side.strategy) await side.guard.cbac.reorder();
      }
    }
    await Promise.all(sides.map(({ guard }) => guard.cbac.close()));
    const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
    rows.push([
      demand,
      ...sides.map(({ scanned, time }) => `${figure(mean(scanned))} (${figure(median(time))} µs)`),
    ]);
    panels.push({
      ...{ title: `${demand} demand`, xLabel: 'intervals', yLabel: 'policies scanned', top: 0.75 * POLICIES },
      ticks: intervals.map((_, at) => (at % SHIFT_EVERY === 0 ? String(at) : '')),
      lines: sides.map(({ scanned }, at) => ({ name: NAMES[at] ?? '', values: scanned })),
    });
  }
  return { tables: { strategies: rows }, plots: { strategies: panels } };
}
