import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { alternate, millisecondsOf } from './kit/measure';
import { times } from './kit/random';
import { courseList, Repository } from './kit/repository';
import { KINDS } from './kit/scenario';

interface Growth {
  work: string;
  unit: string;
  small: number;
  large: number;
  smallMs: number;
  largeMs: number;
}

const BIN = join(dirname(require.resolve('xml-cbac')), 'cli', 'main.js');
const PEOPLE = 50;
const [TYPE = ''] = KINDS;

/** Runs the built bin, and gives the number of lines that it printed. */
async function linesFrom({ root }: Repository, ...args: string[]): Promise<number> {
  const child = spawn(process.execPath, [BIN, ...args, '--root', root], {
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let [lines, said] = [0, ''];
  child.stderr.on('data', (chunk: Buffer) => (said += chunk.toString()));
  child.stdout.on('data', (chunk: Buffer) => (lines += chunk.toString().split('\n').length - 1));
  const [code] = (await once(child, 'close')) as [number | null];
  if (code !== 0) throw new Error(`xml-cbac ${args.join(' ')} exited with ${code}: ${said}`);
  return lines;
}

function expectCount(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`There are ${actual} ${what}, not ${expected}.`);
}

async function timeImport(people: number): Promise<number> {
  using repository = new Repository();
  repository.writeCatalog([]);
  const rows = times(people, (n) => `user${n},department${n % 20},${n % 8}\n`);
  repository.write('roster.csv', `id,department,level\n${rows.join('')}`);
  const roster = join(repository.root, 'roster.csv');
  const ms = await millisecondsOf(() => linesFrom(repository, 'user', 'import', roster, '--type', TYPE));
  expectCount('people', readdirSync(join(repository.root, 'credentials')).length, people);
  return ms;
}

/** Half the people read each document, and one topic in ten needs a view. */
function writeLibrary(repository: Repository, documents: number): void {
  const topics = times(10, (n) => `topic${n}`);
  repository.writeCatalog(topics);
  repository.writePolicies('main', [
    '<allow id="seniors" type="member" mode="read" topic="*" when="subject.level = 1"/>',
    '<deny id="grades" type="member" mode="read" topic="topic0" part="//grade"/>',
  ]);
  repository.writePeople(
    times(PEOPLE, (n) => ({ id: `user${n}`, type: TYPE, department: 'physics', level: n % 2 })),
  );
  for (let n = 0; n < documents; n++)
    repository.write(`documents/topic${n % 10}/${n}.xml`, courseList(500, n));
}

function timeAccess(repository: Repository, documents: number): Promise<number> {
  return millisecondsOf(async () => {
    expectCount('rows', (await linesFrom(repository, 'access', '--csv')) - 1, (documents * PEOPLE) / 2);
  });
}

/** How the bin's time grows with ten times the input. Each figure includes starting the process. */
export async function commandLineGrowth(quick: boolean): Promise<Growth[]> {
  const [small, large] = quick ? [100, 1000] : [2000, 20_000];
  const growth = async (work: string, unit: string, sides: (() => Promise<number>)[]): Promise<Growth> => {
    const [smallMs = NaN, largeMs = NaN] = await alternate(quick ? 1 : 3, sides);
    return { work, unit, small, large, smallMs, largeMs };
  };
  const imports = await growth('`user import`', 'people', [() => timeImport(small), () => timeImport(large)]);

  using few = new Repository();
  using many = new Repository();
  writeLibrary(few, small);
  writeLibrary(many, large);
  const sides = [() => timeAccess(few, small), () => timeAccess(many, large)];
  return [imports, await growth(`\`access\` for ${PEOPLE} people`, 'documents', sides)];
}
