import { stockLibrary } from './kit/library';
import { Random, times } from './kit/random';
import { figure, type Findings } from './kit/report';
import { courseList, Repository } from './kit/repository';
import { basic, Server, type Call } from './kit/server';

const MIB = 2 ** 20;
const CACHE_MIB = 128;
const SECONDS = 240;
const BATCH = 1600;

/** The process's memory under reads, views and writes of more documents than the cache can hold. */
export async function memory(quick: boolean): Promise<Findings> {
  using repository = new Repository();
  const { options, calls } = await stockLibrary(repository, quick);
  repository.writePolicies('writes', ['<allow id="writes" user="user0" mode="read write" topic="topic0"/>']);
  await using server = await Server.start({ guarded: true, options });
  const [hot, crawled] = [calls('muchRead', 'token'), calls('crawled')];
  const [views, large] = [calls('views'), calls('large')];
  const random = new Random(5);
  const next = (): Call => {
    const draw = random.below(400);
    const path = `topic0/upload${random.below(500)}.xml`;
    if (draw < 4)
      return { method: 'PUT', path, authorization: basic('user0'), body: courseList(10_000, draw) };
    if (draw < 5) return random.pick(random.pick(large));
    if (draw < 80) return random.pick(random.pick(draw < 40 ? views : hot));
    // A window that slides, so that each document is kept for a while and then pushed out.
    const from = Math.floor(sent / 8);
    return random.pick(crawled[(from + random.below(1000)) % crawled.length] ?? []);
  };

  const idle = (await server.usage()).memory.rss / MIB;
  const marks = times(quick ? 2 : 24, (n) => (quick ? 0 : ((n + 1) * SECONDS) / 24));
  const [peaks, start] = [[] as number[], performance.now()];
  let sent = 0;
  for (const mark of marks) {
    let peak = 0;
    do {
      await server.load(times(quick ? 64 : BATCH, next));
      sent += BATCH;
      peak = Math.max(peak, (await server.usage()).memory.rss / MIB);
    } while (performance.now() - start < mark * 1000);
    peaks.push(peak);
  }
  const half = peaks.length / 2;
  const row = [
    sent,
    idle,
    Math.max(...peaks.slice(0, half)),
    Math.max(...peaks.slice(half)),
    idle + 2 * CACHE_MIB,
  ];
  const head = [
    'requests',
    'idle, MiB',
    'peak in the first half',
    'in the second',
    'idle + 2 × `cacheBytes`',
  ];
  const panel = {
    ...{ title: 'Memory under mixed load', xLabel: 'seconds', yLabel: 'resident MiB' },
    ticks: ['0', ...marks.map((mark, at) => (at % 4 === 3 ? String(mark) : ''))],
    lines: [
      { name: 'process with workers', values: [idle, ...peaks] },
      { name: 'idle + 2 × cacheBytes', values: [idle, ...peaks].map(() => idle + 2 * CACHE_MIB) },
    ],
  };
  return { tables: { memory: [head, row.map(figure)] }, plots: { memory: [panel] } };
}
