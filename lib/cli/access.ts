import type { Command } from 'commander';
import { accessRows, everyone, restingOnAddress, visitsOf, type AccessRow } from '../analysis/access';
import { quote } from '../common/errors';
import type { StoredFile } from '../documents/folder';
import { filesUnder } from '../documents/walk';
import type { Core } from '../library/core';
import { MODES } from '../policy/policies';
import type { Question } from '../types';
import { CSV_FORMAT, JSON_FORMAT, tableFormat, type Format } from './access-formats';
import { WrongCall } from './exit';
import { dateFlag, ipFlag, modeFlag, userFlag } from './flags';
import { globalsOf, withDocuments } from './open';
import { note, noteWarning, pour, progress, withExamples } from './output';
import { warnOfStranger } from './strangers';

type Flags = Partial<Question> & { readonly csv?: boolean };

async function printRows(format: Format, all: AsyncIterable<AccessRow[]>): Promise<void> {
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
      const { user, mode } = flags;
      if (user !== undefined) await warnOfStranger(core, warehouse, user);
      const users = user === undefined ? [undefined, ...(await everyone(core, warehouse))] : [user];
      const visits = await visitsOf(core, users, flags, progress);
      const byAddress = restingOnAddress(warehouse);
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
      await printRows(format, accessRows(core, { files, visits, modes: mode ? [mode] : MODES }, progress));
    });
  });
}
