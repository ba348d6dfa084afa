import { setTimeout as sleep } from 'node:timers/promises';
import { hashPassword } from '#lib/identity/passwords';
import { checkAgreement, Guard } from './kit/guard';
import { alternate, median, millisecondsOf, perCall } from './kit/measure';
import type { Panel } from './kit/plot';
import { Random, times } from './kit/random';
import { figure, ratio, type Findings } from './kit/report';
import { PASSWORD, policyOf, Repository } from './kit/repository';
import { KINDS, type Person, type Question, type Scenario } from './kit/scenario';
import { basic, Server } from './kit/server';
import { unifiedList } from './peers/unified';

const SECTION = 20;
const POSITIONS = [10, 30, 50, 70, 90];
const GRANTED = [100, 80, 20];
const INTERVALS_MS = [0, 5, 20, 50];
const AT_THE_END = [20, 50, 80];
const QUESTIONS = 1000;
/** Requests that are not timed, or the server that waited longer for its turn would look slower. */
const WARM_UP = 50;

/** Who triggers the policy so far down their section; with no position, nobody's policy holds. */
function personAt(type: string, percent?: number): Person {
  const place = percent === undefined ? 'none' : Math.max(0, (percent * SECTION) / 100 - 1);
  return { id: `${type}-${place}`, type, department: `place${place}`, level: 1 };
}

/** 100 policies for each of three types. A policy stands as far down the whole list as down its section. */
function papersUniversity(): Scenario {
  const topics = times(100 / SECTION, (n) => `topic${n}`);
  const rules = times(SECTION, (place) =>
    KINDS.flatMap((type) =>
      topics.map((topic) => ({ effect: 'allow' as const, type, topic, department: `place${place}` })),
    ),
  ).flat();
  const people = KINDS.flatMap((type) => [undefined, 0, 100, ...POSITIONS].map((at) => personAt(type, at)));
  const documents = topics.flatMap((topic) =>
    times(4, (n) => ({ topic, path: `${topic}/document${n}.xml` })),
  );
  return { topics, rules, people, documents };
}

/** A share of the requests is from `position`, and the rest from `otherwise`. */
function mix({ documents }: Scenario, share: number, position: number, otherwise?: number): Question[] {
  const random = new Random(6);
  return times(QUESTIONS, () => ({
    person: personAt(random.pick(KINDS), random.below(100) < share ? position : otherwise),
    document: random.pick(documents),
  }));
}

/** The same policies as one section that every request scans, which is what a unified file is. */
function writeUnified(repository: Repository, { topics, rules }: Scenario): void {
  const folders = topics.map((topic) => `<folder path="${topic}"><shelf>${topic}</shelf></folder>`).join('');
  const catalog = `<catalog><property name="shelf"/><topic name="all">${folders}</topic></catalog>`;
  repository.write('warehouse/catalog.xml', catalog);
  const policies = rules.map((rule, n) =>
    policyOf({ ...rule, type: 'member', topic: 'all' }, `p${n}`).replace(
      'when="',
      `when="document.shelf = '${rule.topic}' and subject is ${rule.type} and `,
    ),
  );
  repository.writePolicies('main', policies);
}

/** A round that gives the median microseconds from request to answer, one request at a time. */
function latency(server: Server, questions: readonly Question[], count: number, gapMs = 0) {
  return async (round: number): Promise<number> => {
    const taken: number[] = [];
    for (let n = 0; n < WARM_UP + count; n++) {
      const { person, document } = questions[(round * count + n) % QUESTIONS] as Question;
      if (gapMs > 0 && n >= WARM_UP) await sleep(gapMs);
      const ms = await millisecondsOf(async () => {
        const { status } = await server.send({ path: document.path, authorization: basic(person.id) });
        if (status !== (person.id.endsWith('none') ? 403 : 200))
          throw new Error(`${person.id} got ${status}.`);
      });
      taken.push(ms * 1000);
    }
    return median(taken.slice(WARM_UP));
  };
}

/** Runs a grid of rounds in turn, and gives their medians in the same grid. */
async function grid(rounds: number, rows: Parameters<typeof alternate>[1][]): Promise<number[][]> {
  const medians = await alternate(rounds, rows.flat());
  return rows.map(({ length }) => medians.splice(0, length));
}

function panel(title: string, names: readonly string[], rows: readonly number[][], more?: object): Panel {
  const lines = names.map((name, at) => ({ name, values: rows[at] ?? [] }));
  const ticks = POSITIONS.map((percent) => `${percent}%`);
  return { title, xLabel: 'position of the triggered policy', yLabel: 'µs', ticks, lines, ...more };
}

/** The paper's Figs. 4 to 6. Reordering is off, so that each policy keeps its position. */
export async function paper(quick: boolean): Promise<Findings> {
  const [scenario, password] = [papersUniversity(), await hashPassword(PASSWORD)];
  using apFiles = new Repository();
  using unified = new Repository();
  for (const repository of [apFiles, unified])
    repository.writeScenario(scenario, { password, bytes: 10_000 });
  writeUnified(unified, scenario);
  const rounds = quick ? 1 : 7;

  await using guard = await Guard.open({ root: apFiles.root, reorder: false });
  const mixes = GRANTED.map((share) => POSITIONS.map((position) => mix(scenario, share, position)));
  const checked = mix(scenario, 50, 50);
  checkAgreement(
    'The unified list',
    await guard.decider(checked),
    await unifiedList(guard, checked),
    QUESTIONS,
  );
  const deciders = await Promise.all([
    ...mixes.map((row) => Promise.all(row.map((questions) => guard.decider(questions)))),
    ...mixes.map((row) => Promise.all(row.map((questions) => unifiedList(guard, questions)))),
  ]);
  const inProcess = await grid(
    rounds,
    deciders.map((row) => row.map((decider) => perCall(decider, QUESTIONS, quick ? 1 : 40))),
  );

  await using ours = await Server.start({ guarded: true, options: { root: apFiles.root, reorder: false } });
  await using theirs = await Server.start({ guarded: true, options: { root: unified.root, reorder: false } });
  const [many, few] = quick ? [1, 1] : [300, 15];
  const overHttp = await grid(
    rounds,
    [ours, theirs].flatMap((server) => mixes.map((row) => row.map((one) => latency(server, one, many)))),
  );
  const spaced = (server: Server, questions: Question[]): ReturnType<typeof latency>[] =>
    INTERVALS_MS.map((gapMs) => latency(server, questions, few, gapMs));
  // Two grids, so that the servers that are compared get the same traffic.
  const both = [ours, theirs].map((server) => spaced(server, mix(scenario, 100, 50)));
  const alone = AT_THE_END.map((share) => spaced(ours, mix(scenario, share, 100, 0)));
  const byInterval = [...(await grid(2 * rounds, both)), ...(await grid(rounds, alone))];

  const shares = GRANTED.map((share) => `${share}% granted`);
  const pair = (where: string, rows: number[][]): Panel[] =>
    ['AP files', 'Unified list'].map((name, at) =>
      panel(`${name}, ${where}`, shares, rows.slice(3 * at), { top: Math.max(...rows.flat()) }),
    );
  const ticks = INTERVALS_MS.map(String);
  const intervals = { xLabel: 'ms between requests', ticks, top: Math.max(...byInterval.flat()) };
  const row = (where: string, rows: number[][]): string[][] =>
    GRANTED.map((share, at) => {
      const [own = NaN, other = NaN] = [rows[at]?.[2], rows[at + 3]?.[2]];
      return [where, `${share}%`, figure(own), figure(other), ratio(other / own)];
    });
  const head = ['triggered half-way down', 'granted', 'AP files, µs', 'unified, µs', 'ratio'];
  const atTheEnd = AT_THE_END.map((share) => `${share}% at the end`);
  return {
    tables: { paper: [head, ...row('in process', inProcess), ...row('over HTTP', overHttp)] },
    plots: {
      'position-in-process': pair('in process', inProcess),
      'position-over-http': pair('over HTTP', overHttp),
      interval: [
        panel('Both approaches, over HTTP', ['AP files', 'unified list'], byInterval, intervals),
        panel('AP files, over HTTP', atTheEnd, byInterval.slice(2), intervals),
      ],
    },
  };
}
