import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { replaceFile, withLock } from '../common/atomic';
import { messageOf } from '../common/errors';
import { SECRET } from '../identity/session-seal';
import { WrongCall } from './exit';
import { note } from './output';

const VARIABLE = 'XML_CBAC_SECRET';

const newSecret = (): string => randomBytes(32).toString('base64url');

function checked(secret: string, where: string): string {
  if (SECRET.test(secret)) return secret.trim();
  throw new WrongCall(`${where} must hold ${SECRET.expected}.`);
}

/** Under a lock, so that processes which start together agree. */
async function makeFile(state: string, file: string): Promise<void> {
  await mkdir(state, { recursive: true });
  await withLock(file, async () => {
    if (!existsSync(file)) await replaceFile(file, `${newSecret()}\n`, { mode: 0o600 });
  });
}

/**
 * The secret of the login cookie. It is never a flag, which other users could read. It is kept beside the
 * log-outs, so that deleting `state` ends every login rather than bringing ended ones back.
 */
export async function secretOf(state: string): Promise<string> {
  const given = process.env[VARIABLE];
  if (given !== undefined) return checked(given, VARIABLE);
  const file = join(state, 'login-secret');
  let kept: string;
  try {
    if (!existsSync(file)) await makeFile(state, file);
    kept = await readFile(file, 'utf8');
  } catch (error) {
    note(
      `warning: logins will end with this process, since ${file} cannot be kept: ${messageOf(error)}. Set ${VARIABLE}.`,
    );
    return newSecret();
  }
  return checked(kept, file);
}
