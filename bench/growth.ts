import { checkAgreement, Guard } from './kit/guard';
import { alternate, longestPause, millisecondsOf, perCall } from './kit/measure';
import { times } from './kit/random';
import { figure, ratio, type Findings } from './kit/report';
import { policyOf, Repository } from './kit/repository';
import { questionsOf, university, type Scenario } from './kit/scenario';

const QUESTIONS = 20_000;

function heapBytes(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

/** As many policies, people and documents as `size`, each document with an entry in the catalog. */
function blockOf(size: number, prefix = ''): Scenario {
  return university({ policies: size, topics: size / 100, documents: size, people: size, prefix });
}

function write(repository: Repository, blocks: readonly Scenario[]): void {
  const entries = new Map<string, string>();
  for (const { topic, path } of blocks.flatMap(({ documents }) => documents)) {
    entries.set(topic, `${entries.get(topic) ?? ''}\n<document path="${path}"/>`);
    repository.write(`documents/${path}`, '<courses/>');
  }
  repository.writeCatalog([...entries.keys()], (topic) => entries.get(topic) ?? '');
  const policies = blocks.flatMap(({ rules }) => rules).map((rule, n) => policyOf(rule, `p${n}`));
  repository.writePolicies('main', policies);
  repository.writePeople(blocks.flatMap(({ people }) => people));
}

/** The same questions, as ever more policies, people and documents are added for other topics. */
export async function growth(quick: boolean): Promise<Findings> {
  const sizes = quick ? [200, 1000] : [1000, 10_000, 100_000];
  const base = blockOf(sizes[0] ?? 0);
  const questions = questionsOf(base, QUESTIONS);
  const opened: { repository: Repository; guard?: Guard }[] = times(sizes.length, () => ({
    repository: new Repository(),
  }));
  try {
    const [deciders, costs] = [[], []] as [((n: number) => boolean)[], string[][]];
    for (const [at, one] of opened.entries()) {
      write(one.repository, [base, blockOf((sizes[at] ?? 0) - base.rules.length, 'other-')]);
      const options = { root: one.repository.root };
      const [loadMs = NaN] = await alternate(quick ? 1 : 3, [
        async () => {
          let guard: Guard | undefined;
          const ms = await millisecondsOf(async () => (guard = await Guard.open(options)));
          await guard?.cbac.close();
          return ms;
        },
      ]);
      const before = heapBytes();
      const { cbac } = (one.guard = await Guard.open(options));
      const heap = heapBytes() - before;
      const pauses = [await longestPause(() => cbac.reload()), await longestPause(() => cbac.reorder())];
      costs.push([loadMs, heap / 2 ** 20, ...pauses].map(figure));
      const decider = await one.guard.decider(questions);
      checkAgreement('A larger warehouse', deciders[0] ?? decider, decider, QUESTIONS);
      deciders.push(decider);
    }
    const rounds = deciders.map((decider) => perCall(decider, QUESTIONS, quick ? 5 : 200));
    const each = await alternate(quick ? 1 : 9, rounds);
    const head = [
      'policies, people and documents',
      'decision, µs',
      'beside the first',
      'load, ms',
      'heap, MiB',
    ];
    const rows = each.map((time, at) => [
      ...[figure(sizes[at] ?? 0), figure(time), ratio(time / (each[0] ?? NaN)), ...(costs[at] ?? [])],
    ]);
    return { tables: { growth: [[...head, 'longest pause in a reload, ms', 'in a reorder, ms'], ...rows] } };
  } finally {
    for (const { guard, repository } of opened) {
      await guard?.cbac.close();
      repository[Symbol.dispose]();
    }
  }
}
