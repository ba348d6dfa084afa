import { commandLineGrowth } from './command-line';
import { Guard } from './kit/guard';
import { alternate, millisecondsOf } from './kit/measure';
import { times } from './kit/random';
import { figure, ratio, type Findings } from './kit/report';
import { courseList, policyOf, Repository } from './kit/repository';
import { university } from './kit/scenario';
import { listingGrowth } from './listings';

interface Work {
  readonly name: string;
  readonly unit: string;
  readonly usual: number;
  readonly write: (repository: Repository, size: number) => void;
  readonly run: (guard: Guard) => Promise<unknown>;
}

function recordList(bytes: number): string {
  const record = (n: number): string =>
    `<record status="${n % 2 ? 'open' : 'closed'}"><data><field>Title ${n}</field><field>${n % 997}</field></data></record>\n`;
  return `<records>\n${times(Math.ceil(bytes / record(10_000).length), record).join('')}</records>\n`;
}

function viewWork(name: string, part: string, documentOf: (bytes: number) => string): Work {
  return {
    ...{ name, unit: 'kB', usual: 2000 },
    write(repository, size) {
      repository.write('documents/topic0/list.xml', documentOf(size * 1000));
      repository.writePolicies('main', [
        '<allow id="all" type="member" mode="read" topic="*"/>',
        `<deny id="part" type="member" mode="read" topic="*" part="${part}"/>`,
      ]);
    },
    async run({ cbac, core }) {
      core.memory.clear();
      const { outcome } = await cbac.explain({ user: 'user0', path: 'topic0/list.xml' });
      if (outcome !== 'partial') throw new Error(`The view is ${outcome}.`);
    },
  };
}

const WORKS: Work[] = [
  viewWork('building a view', '//enrolment[not(@student = $subject.id)]/grade', courseList),
  viewWork('the same under `//record[…]//field`', "//record[@status = 'closed']//field", recordList),
  {
    ...{ name: 'loading a catalog', unit: 'entries', usual: 2000 },
    write(repository, size) {
      const paths = times(size, (n) => `topic0/document${n}.xml`);
      for (const path of paths) repository.write(`documents/${path}`, '<courses/>');
      repository.writeCatalog(['topic0'], () => paths.map((path) => `<document path="${path}"/>`).join('\n'));
    },
    run: ({ cbac }) => cbac.reload(),
  },
  {
    ...{ name: 'loading a policy file', unit: 'policies', usual: 2000 },
    write(repository, size) {
      const { rules } = university({ policies: size, topics: 1, documents: 1, people: 0 });
      repository.writePolicies(
        'main',
        rules.map((rule, n) => policyOf(rule, `p${n}`)),
      );
    },
    run: ({ cbac }) => cbac.reload(),
  },
];

function row(work: string, unit: string, amounts: number[], ms: number[]): string[] {
  const [from, to] = [amounts, ms].map((pair) => pair.map(figure).join(' → '));
  return [work, `${from} ${unit}`, to ?? '', ratio((ms[1] ?? NaN) / (ms[0] ?? NaN))];
}

/** What ten times the input costs. */
export async function sizes(quick: boolean): Promise<Findings> {
  const rows = [['work', 'input', 'ms', 'ratio']];
  for (const { name, unit, usual, write, run } of WORKS) {
    const amounts = quick ? [10, 100] : [usual, 10 * usual];
    using small = new Repository();
    using large = new Repository();
    [small, large].forEach((repository, at) => {
      repository.writeScenario(university({ policies: 0, topics: 1, documents: 1, people: 1 }));
      write(repository, amounts[at] ?? 0);
    });
    await using first = await Guard.open({ root: small.root });
    await using second = await Guard.open({ root: large.root });
    const rounds = [first, second].map((guard) => () => millisecondsOf(() => run(guard)));
    rows.push(row(name, unit, amounts, await alternate(quick ? 1 : 5, rounds)));
  }
  const listings = await listingGrowth(quick);
  const pause = figure(Math.max(...listings.map(({ longestPauseMs }) => longestPauseMs)));
  const [files, ms] = [listings.map((one) => one.files), listings.map((one) => one.ms)];
  rows.push(row(`listing a folder (longest pause ${pause} ms)`, 'files', files, ms));
  for (const { work, unit, small, large, smallMs, largeMs } of await commandLineGrowth(quick)) {
    rows.push(row(work, unit, [small, large], [smallMs, largeMs]));
  }
  return { tables: { sizes: rows } };
}
