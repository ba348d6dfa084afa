import { stockLibrary, type Shelf } from './kit/library';
import { alternate, median } from './kit/measure';
import { Random, times } from './kit/random';
import { figure, ratio, type Findings } from './kit/report';
import { Repository } from './kit/repository';
import { Server, type Call } from './kit/server';

interface Work {
  readonly name: string;
  readonly shelf: Shelf;
  readonly login?: 'token';
  readonly requests: number;
}

const WORKS: Work[] = [
  { name: 'much-read 10 kB documents, Basic login', shelf: 'muchRead', requests: 3200 },
  { name: "the same as each reader's own view", shelf: 'views', requests: 3200 },
  { name: 'the same, whole, with a token', shelf: 'muchRead', login: 'token', requests: 3200 },
  { name: '10 kB documents that are not in memory', shelf: 'crawled', requests: 3200 },
  { name: '2 MB documents, too large for memory', shelf: 'large', requests: 192 },
];

/** Throws unless the guard sends what `express.static` sends, less the hidden grades in a view. */
async function checkAnswers(
  bare: Server,
  guarded: Server,
  calls: readonly Call[],
  shelf: Shelf,
): Promise<void> {
  const withoutGrades = (bytes: Buffer): string =>
    bytes.toString().replace(/<\?xml.*\n|<grade>\d<\/grade>/g, '');
  for (const call of calls) {
    const [theirs, ours] = [(await bare.send(call)).bytes, (await guarded.send(call)).bytes];
    const same =
      shelf === 'views'
        ? withoutGrades(ours) === withoutGrades(theirs) && ours.toString().split('<grade>').length <= 3
        : ours.equals(theirs);
    if (!same) throw new Error(`The guard sends other bytes for ${call.path}.`);
  }
}

/** Requests per second beside bare `express.static`, on the same files. */
export async function throughput(quick: boolean): Promise<Findings> {
  using repository = new Repository();
  const { options, calls } = await stockLibrary(repository, quick);
  await using bare = await Server.start({ guarded: false, options });
  await using guarded = await Server.start({ guarded: true, options });
  const random = new Random(4);
  const rows = [
    ['GET of', 'bare, per second', 'guarded, per second', 'ratio', 'CPU per request, bare / guarded'],
  ];
  for (const { name, shelf, login, requests } of WORKS) {
    const documents = calls(shelf, login);
    await checkAnswers(bare, guarded, documents.slice(0, 200).flat(), shelf);
    const count = quick ? 64 : requests;
    const cpu = [bare, guarded].map((): number[] => []);
    const sides = [bare, guarded].map((server, side) => async (round: number) => {
      const batch = times(count, (n) => random.pick(documents[(round * count + n) % documents.length] ?? []));
      const before = await server.usage();
      const perSecond = await server.load(batch);
      cpu[side]?.push(((await server.usage()).cpuMicroseconds - before.cpuMicroseconds) / count);
      return perSecond;
    });
    const [theirs = NaN, ours = NaN] = await alternate(quick ? 1 : 41, sides);
    const spent = cpu.map((figures) => figure(median(figures.slice(1)))).join(' / ');
    rows.push([name, figure(theirs), figure(ours), ratio(ours / theirs), `${spent} µs`]);
  }
  return { tables: { throughput: rows } };
}
