import { Option, type Command } from 'commander';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { restingOnAddress } from '../../analysis/access';
import { diff, type Difference } from '../../analysis/diff';
import type { Both } from '../../analysis/diff/comparison';
import { quote } from '../../common/errors';
import type { Core } from '../../library/core';
import { parseAddress } from '../../policy/addresses';
import { loadAside } from '../../warehouse/ap-builder';
import { CATALOG_FILE, FolderStore } from '../../warehouse/folder-store';
import type { Warehouse } from '../../warehouse/load';
import { exitWithFaults, WrongCall } from '../exit';
import { dateFlag, ipFlag } from '../flags';
import { globalsOf, optionsOf, requireDocuments, rootOf, withCore } from '../open';
import { noteWarning, progress, withExamples } from '../output';
import { readFromGit } from './git';
import { csvPrinter, jsonPrinter, TEXT_PRINTER } from './report';

interface Flags {
  readonly git?: string;
  readonly pushed?: boolean;
  readonly failOn?: 'gain' | 'loss' | 'any';
  readonly ip?: string;
  readonly date?: string;
  readonly csv?: boolean;
}

/** The folder itself, or the warehouse in it if it is the root of a repository. */
function warehouseIn(given: string): string {
  const folder = [resolve(given), resolve(given, 'warehouse')].find((one) =>
    existsSync(join(one, CATALOG_FILE)),
  );
  if (folder) return folder;
  throw new WrongCall(
    `there is no warehouse at ${quote(given)}. Name the folder that has its ${CATALOG_FILE}.`,
  );
}

async function warehousesOf(
  core: Core,
  root: string,
  old: string | undefined,
  { git, pushed }: Flags,
): Promise<Both<Warehouse>> {
  const { warehouse: configured } = core.settings;
  const inForce = async (): Promise<Warehouse> => {
    await core.warehouse.ready;
    return core.warehouse.current();
  };
  const inFolder = async (folder: string, held?: number): Promise<Warehouse> =>
    loadAside(await new FolderStore(folder).read(), core.tools, held);
  if (old !== undefined) {
    const [folder, present] = [warehouseIn(old), await inForce()];
    return [await inFolder(folder, present.weight), present];
  }
  if (pushed && typeof configured === 'string')
    throw new WrongCall('--pushed needs --config: a module whose "warehouse" is ldapWarehouse(…).');
  // With a warehouse in LDAP, what is under review is the folder that would be pushed.
  const folder = typeof configured === 'string' ? configured : join(root, 'warehouse');
  if (!existsSync(folder))
    throw new WrongCall(`there is no warehouse at ${folder}. Name its parent with --root.`);
  const present = await (typeof configured === 'string' ? inForce() : inFolder(folder));
  return [
    git === undefined
      ? await inForce()
      : await loadAside(await readFromGit(folder, git), core.tools, present.weight),
    present,
  ];
}

function fails({ lines, possible }: Difference, failOn: Flags['failOn']): boolean {
  const found = [...lines, ...possible.filter((one) => !('gaveUp' in one))];
  return found.some(({ direction }) => failOn === 'any' || failOn === direction);
}

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('say who gains and who loses what, between an old warehouse and the present one')
    .argument('[old]', 'the folder of the old warehouse')
    .option('--git <revision>', 'take the old warehouse from git')
    .option('--pushed', 'take the old warehouse from LDAP, and the new one from <root>/warehouse')
    .addOption(
      new Option('--fail-on <change>', 'exit with 1 if there is such a change').choices([
        'gain',
        'loss',
        'any',
      ]),
    )
    .addOption(ipFlag())
    .addOption(dateFlag())
    .option('--csv', 'print each change as a row of CSV, for a spreadsheet');
  withExamples(command, 'diff --git HEAD', 'diff ../old/warehouse --fail-on gain');

  command.action(async (old: string | undefined, flags: Flags) => {
    const globals = globalsOf(command);
    if (flags.csv && globals.json) throw new WrongCall('give --csv or --json, not both.');
    if ([old, flags.git, flags.pushed].filter((one) => one !== undefined).length !== 1)
      throw new WrongCall('name the old warehouse in one way: a folder, --git or --pushed.');
    const root = rootOf(await optionsOf(globals));
    await withCore(globals, async (core) => {
      requireDocuments(core.settings);
      const warehouses = await warehousesOf(core, root, old, flags);
      const byAddress = warehouses.map(restingOnAddress).findLast(Boolean);
      if (byAddress && flags.ip === undefined)
        noteWarning(
          `people on record are taken at an unknown address, and policies such as ${quote(byAddress.id)} depend on it. Give one with --ip.`,
        );
      const printer = globals.json ? jsonPrinter() : flags.csv ? csvPrinter() : TEXT_PRINTER;
      const [date, ip] = [
        flags.date ?? core.clock.today(),
        flags.ip === undefined ? undefined : parseAddress(flags.ip),
      ];
      const difference = await diff(
        { core, warehouses, date, ip, progress, warn: noteWarning },
        printer.found,
      );
      await printer.end(difference);
      if (flags.csv && difference.possible.length > 0)
        noteWarning('more is possible than these rows show. Run it without --csv to see what.');
      if (fails(difference, flags.failOn)) exitWithFaults();
    });
  });
}
