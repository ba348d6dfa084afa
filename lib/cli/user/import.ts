import { createReadStream } from 'node:fs';
import { decodeAs } from '../../common/decode';
import { messageOf, quote } from '../../common/errors';
import { isMissing } from '../../common/files';
import { counted } from '../../common/words';
import { editable } from '../../people/edits';
import { importPeople, NothingImported, type Imported } from '../../people/import';
import { MOST_BYTES } from '../../people/import/limits';
import type { RosterFlags } from '../../people/import/roster';
import { WrongCall } from '../exit';
import { readUpTo } from '../input';
import { withWarehouse, type Globals } from '../open';
import { noteWarning, print, printJson, progress } from '../output';
import { entryOf, type EntryFlags } from './flags';

export interface ImportFlags extends Globals, EntryFlags, RosterFlags {
  readonly encoding?: string;
  readonly replacePasswords?: boolean;
  readonly dryRun?: boolean;
}

async function bytesOf(file: string): Promise<Buffer> {
  try {
    return await readUpTo(file === '-' ? process.stdin : createReadStream(file), MOST_BYTES);
  } catch (error) {
    throw new WrongCall(
      isMissing(error)
        ? `there is no file ${quote(file)}.`
        : `cannot read ${quote(file)}: ${messageOf(error)}`,
    );
  }
}

function checkEncoding(name: string): void {
  try {
    decodeAs(Buffer.alloc(0), name);
  } catch {
    throw new WrongCall(
      `the encoding ${quote(name)} is not known. Names are like windows-1252 and shift_jis.`,
    );
  }
}

function report(
  { added, updated, unchanged, warnings }: Imported,
  { json, dryRun = false }: ImportFlags,
): void {
  if (json) return printJson({ added, updated, unchanged, warnings, dryRun });
  warnings.forEach(noteWarning);
  const all = counted(added.length + updated.length + unchanged.length, 'person', 'people');
  const counts = `${added.length} added, ${updated.length} updated, ${unchanged.length} unchanged`;
  print(`${dryRun ? 'Would import' : 'Imported'} ${all}: ${counts}.`);
}

export async function importFile(file: string, flags: ImportFlags): Promise<void> {
  if (flags.encoding !== undefined) checkEncoding(flags.encoding);
  await withWarehouse(flags, async (core, { types }) => {
    editable(core.users);
    const options = {
      ...{ ...flags, types, progress },
      file: file === '-' ? 'standard input' : file,
      given: entryOf(flags, types),
      today: core.clock.today(),
    };
    try {
      report(await importPeople(core, await bytesOf(file), options), flags);
    } catch (error) {
      if (error instanceof NothingImported && !flags.json) error.warnings.forEach(noteWarning);
      throw error;
    }
  });
}
