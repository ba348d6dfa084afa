import { cpus, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { decisions } from './decisions';
import { diffs } from './diff';
import { firstViews } from './first-views';
import { markdown, publish, type Findings } from './kit/report';
import { growth } from './growth';
import { listings } from './listings';
import { memory } from './memory';
import { paper } from './paper';
import { reading } from './reading';
import { patch } from './patch';
import { search } from './search';
import { sizes } from './sizes';
import { strategies } from './strategies';
import { throughput } from './throughput';

const EXPERIMENTS = new Map<string, (quick: boolean) => Promise<Findings>>(
  Object.entries({
    throughput,
    'first-views': firstViews,
    decisions,
    growth,
    diff: diffs,
    reading,
    search,
    listings,
    sizes,
    patch,
    memory,
    paper,
    strategies,
  }),
);

function machine(): Findings {
  const size = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const row = [cpus()[0]?.model ?? '', String(cpus().length), size, type(), process.versions.node];
  return { tables: { machine: [['processor', 'cores', 'memory', 'system', 'Node'], row] } };
}

/** `--quick` only checks that the answers agree. Naming experiments runs just those, and saves nothing. */
async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { quick: { type: 'boolean' }, save: { type: 'boolean' } },
    allowPositionals: true,
  });
  const { quick = false, save = positionals.length === 0 } = values;
  for (const name of positionals.length > 0 ? positionals : EXPERIMENTS.keys()) {
    const experiment = EXPERIMENTS.get(name);
    if (!experiment)
      throw new Error(`No experiment "${name}". There are: ${[...EXPERIMENTS.keys()].join(', ')}.`);
    const findings = await experiment(quick);
    if (quick) console.log(`${name}: the answers agree`);
    else console.log(`\n${name}\n\n${Object.values(findings.tables).map(markdown).join('\n\n')}`);
    if (save && !quick) [findings, machine()].forEach(publish);
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
