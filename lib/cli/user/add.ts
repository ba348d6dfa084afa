import { Refusal } from '../../common/errors';
import { shellWord } from '../../common/shell';
import { addPerson, editable, IdTaken, updatePerson } from '../../people/edits';
import { missingAfter, recordAfter, type Entry } from '../../people/entry';
import { NoSuchUser } from '../../people/records';
import { checkUserId } from '../../warehouse/formats/credentials';
import type { UserRecord } from '../../warehouse/store';
import { WrongCall } from '../exit';
import { withWarehouse, type Globals } from '../open';
import { note, print, printJson } from '../output';
import { entryOf, fromCall, type EntryFlags } from './flags';
import { newPassword, optionalPassword } from './password';
import { warnOfObstacles } from './people';

export interface AddFlags extends Globals, EntryFlags {
  readonly passwordStdin?: boolean;
  readonly update?: boolean;
}

function planned(id: string, entry: Entry, stored: UserRecord | undefined): UserRecord {
  const missing = fromCall(() => missingAfter(entry, stored));
  if (missing.length > 0) {
    const flags = missing.map((name) => `--set ${name}=…`).join(' ');
    throw new WrongCall(`the type ${entry.type?.name} needs more values. Add: ${flags}`);
  }
  return fromCall(() => recordAfter(id, entry, stored));
}

export function add(id: string, flags: AddFlags): Promise<void> {
  const { update } = flags;
  fromCall(() => checkUserId(id));
  return withWarehouse(flags, async (core, { types }) => {
    const users = editable(core.users);
    if (flags.type === undefined && !update) {
      throw new WrongCall(`--type is needed. The types are: ${[...types.keys()].join(', ')}.`);
    }
    const entry = entryOf(flags, types);
    const before = await users.find(id);
    if (update && !before) throw new NoSuchUser(id);
    if (before && !update) {
      const { message } = new IdTaken(before.id);
      throw new Refusal('conflict', `${message} To change them or add a credential, add --update.`);
    }
    // Tried once first, so that nobody types a password twice only to be refused.
    let record = planned(id, entry, before);
    let password: string | undefined;
    if (flags.passwordStdin) password = await newPassword(record.id);
    else if (!update) password = await optionalPassword(id);

    const over = (stored: UserRecord): UserRecord => ({
      ...planned(id, entry, stored),
      password: password ?? stored.password,
    });
    if (update) record = await updatePerson(core, id, over);
    else await addPerson(core, { ...record, password });
    const held = record.claims.map(({ type }) => type).join(', ') || 'anyone';
    if (flags.json) printJson({ [update ? 'updated' : 'added']: [record.id] });
    else print(`${update ? 'Updated' : 'Added'} ${record.id} (${held}).`);
    if (!update && !password)
      note(`${id} has no password. To set one: xml-cbac user passwd ${shellWord(id)}`);
    warnOfObstacles(record, core, types);
  });
}
