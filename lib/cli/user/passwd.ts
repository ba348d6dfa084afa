import { FolderUsers } from '../../warehouse/folder-users';
import type { UserStore } from '../../warehouse/store';
import { withCore, type Globals } from '../open';
import { note, print, printJson } from '../output';
import { canPrompt, newPassword } from './password';
import { editable, noSuchUser, obstacles } from './people';
import { WrongCall } from '../exit';

/** Clear text in a file is a fault whose hint names this command, so the old password goes unread. */
function blindToPasswords(users: UserStore): UserStore {
  if (!(users instanceof FolderUsers)) return users;
  return new FolderUsers(users.folder, async (bytes) => {
    const root = await users.parse(bytes);
    return { ...root, attributes: new Map([...root.attributes].filter(([name]) => name !== 'password')) };
  });
}

export function passwd(id: string, flags: Globals & { readonly passwordStdin?: boolean }): Promise<void> {
  return withCore(flags, async (core) => {
    const users = editable(blindToPasswords(core.users));
    let record = await users.find(id);
    if (!record) throw await noSuchUser(users, id);
    if (!flags.passwordStdin && !canPrompt()) {
      throw new WrongCall('there is no terminal to ask on. Pipe the password in, with --password-stdin.');
    }
    const password = await newPassword(record.id);
    await users.edit([id], (_, stored) => (record = stored && { ...stored, password }));
    if (!record) throw await noSuchUser(users, id);
    if (flags.json) printJson({ updated: [record.id] });
    else print(`Set the password of ${record.id}.`);
    for (const text of obstacles(record, core)) note(`warning: ${text}`);
  });
}
