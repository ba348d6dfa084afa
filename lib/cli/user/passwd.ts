import { blindToPasswords, editable, updatePerson } from '../../people/edits';
import { NoSuchUser } from '../../people/records';
import { WrongCall } from '../exit';
import { withCore, type Globals } from '../open';
import { print, printJson } from '../output';
import { canPrompt, newPassword } from './password';
import { warnOfObstacles } from './people';

export function passwd(id: string, flags: Globals & { readonly passwordStdin?: boolean }): Promise<void> {
  return withCore(flags, async (core) => {
    const register = blindToPasswords(core);
    const before = await editable(register.users).find(id);
    if (!before) throw new NoSuchUser(id);
    if (!flags.passwordStdin && !canPrompt()) {
      throw new WrongCall('there is no terminal to ask on. Pipe the password in, with --password-stdin.');
    }
    const password = await newPassword(before.id);
    const record = await updatePerson(register, id, () => ({ password }));
    if (flags.json) printJson({ updated: [record.id] });
    else print(`Set the password of ${record.id}.`);
    warnOfObstacles(record, core);
  });
}
