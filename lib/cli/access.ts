import type { Command } from 'commander';
import limit from 'p-limit';
import { quote } from '../common/errors';
import type { StoredFile } from '../documents/folder';
import { policyIds, rule, ruleOnStored } from '../library/rule';
import type { Core } from '../library/core';
import { judge, supposedVisit } from '../library/explain';
import type { Visit } from '../library/visit';
import { MODES } from '../policy/policies';
import type { Mode, Question } from '../types';
import type { Warehouse } from '../warehouse/load';
import { CSV_FORMAT, JSON_FORMAT, tableFormat, type Format, type Row } from './access-formats';
import { WrongCall } from './exit';
import { filesUnder } from '../documents/walk';
import { dateFlag, ipFlag, modeFlag, userFlag } from './flags';
import { globalsOf, withDocuments } from './open';
import { note, noteWarning, pour, progress, withExamples } from './output';
import { namesIn } from '../analysis/scope';
import { isAskerId, needsNoRecord } from '../analysis/askers';
import { warnOfStranger } from './strangers';

type Flags = Partial<Question> & { readonly csv?: boolean };

const BATCH_ROWS = 2000;
const AT_ONCE = 8;

/** Everyone on record, and those whom a policy names and who can log in without one. */
async function everyone(core: Core, { policies }: Warehouse): Promise<string[]> {
  const recorded = await core.users.ids();
  const known = new Set(recorded.map((id) => id.toLowerCase()));
  const named = policies.flatMap(({ user }) =>
    user !== undefined && !known.has(user.toLowerCase()) && needsNoRecord(core, user) ? user : [],
  );
  return [...new Set([...recorded, ...named])].filter(isAskerId).sort();
}

async function visitsOf(core: Core, warehouse: Warehouse, { user, ip, date }: Flags): Promise<Visit[]> {
  if (user !== undefined) await warnOfStranger(core, warehouse, user);
  const users = user === undefined ? [undefined, ...(await everyone(core, warehouse))] : [user];
  const [fewAtOnce, counter] = [limit(AT_ONCE), progress('Reading people', users.length)];
  const visitOf = async (id: string | undefined): Promise<Visit> => {
    const visit = await supposedVisit(core, { user: id, ip, date });
    counter.step();
    return visit;
  };
  return Promise.all(users.map((id) => fewAtOnce(visitOf, id))).finally(counter.done);
}

async function rowOf(core: Core, visit: Visit, mode: Mode, file: StoredFile): Promise<Row | undefined> {
  // `judge` looks the file up again, so it is kept for one that has changed or cannot be parsed.
  const ruling = await (
    mode === 'read' ? rule(core, visit, mode, file) : ruleOnStored(core, visit, file)
  ).catch(async () => (await judge(core, visit, mode, file.diskPath)).ruling);
  if (ruling.outcome === 'denied') return undefined;
  const user = visit.asker.id ?? null;
  return { path: file.path, user, mode, outcome: ruling.outcome, policies: policyIds(ruling) };
}

/** File by file, so that each is parsed while its views are still cached. */
async function* batches(
  core: Core,
  files: readonly StoredFile[],
  visits: readonly Visit[],
  modes: readonly Mode[],
): AsyncGenerator<Row[]> {
  const counter = progress('Documents', files.length);
  let rows: Row[] = [];
  for (const file of files) {
    for (const visit of visits) {
      for (const mode of modes) {
        const row = await rowOf(core, visit, mode, file);
        if (row) rows.push(row);
      }
    }
    counter.step();
    if (rows.length < BATCH_ROWS) continue;
    yield rows;
    rows = [];
  }
  counter.done();
  if (rows.length > 0) yield rows;
}

async function printRows(format: Format, all: AsyncIterable<Row[]>): Promise<void> {
  let empty = true;
  for await (const rows of all) {
    if (!(await pour(format.rows(rows, empty)))) return;
    empty = false;
  }
  await pour(format.end(empty));
}

function filesAt(core: Core, path = ''): StoredFile[] {
  const top = core.documents.locate(path);
  if (top && top.kind !== 'missing') return filesUnder(core.documents, noteWarning, top);
  throw new WrongCall(
    `--path names ${quote(path)}, which is no file or folder in ${core.settings.documents}.`,
  );
}

export function addAccess(program: Command): void {
  const command = program
    .command('access')
    .description('list who may reach what')
    .addOption(userFlag('only this person (default: everyone on record, and anonymous)'))
    .option('--path <path>', 'only this file or folder')
    .addOption(modeFlag('only this mode (default: both)'))
    .addOption(ipFlag())
    .addOption(dateFlag())
    .option('--csv', 'print CSV, for a spreadsheet');
  withExamples(command, 'access --path payroll --mode read', 'access --csv > review.csv');

  command.action((flags: Flags) => {
    const globals = globalsOf(command);
    if (flags.csv && globals.json) throw new WrongCall('give --csv or --json, not both.');
    return withDocuments(globals, async (core, warehouse) => {
      const files = filesAt(core, flags.path);
      const visits = await visitsOf(core, warehouse, flags);
      const byAddress = warehouse.policies.find((policy) => namesIn(policy).some(({ of }) => of === 'ip'));
      if (byAddress && flags.ip === undefined) {
        note(
          `warning: this is for an unknown address, and policies such as ${quote(byAddress.id)} depend on it. Give one with --ip.`,
        );
      }
      const table = (): Format =>
        tableFormat(
          files.map(({ path }) => path),
          visits.map(({ asker }) => asker.id),
        );
      const format = globals.json ? JSON_FORMAT : flags.csv ? CSV_FORMAT : table();
      await printRows(format, batches(core, files, visits, flags.mode ? [flags.mode] : MODES));
    });
  });
}
