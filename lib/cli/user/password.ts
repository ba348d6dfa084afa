import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import { read } from 'read';
import { Mistake } from '../../common/errors';
import { hashPassword } from '../../identity/passwords';
import { WrongCall } from '../exit';
import { note } from '../output';
import { fromCall } from './flags';
import { refusal } from './people';

const SHORT = 8;
const LONGEST = 256;

/** No message here may show the password. */
export function checkPassword(password: string): void {
  if (password === '') throw new Mistake('the password is empty', 'Give at least one character.');
  if ([...password].length > LONGEST) {
    throw new Mistake('the password is too long', `Use at most ${LONGEST} characters.`);
  }
  if (/\p{Cc}/u.test(password)) {
    throw new Mistake('the password has a line break or a control character', 'Give one line of plain text.');
  }
}

export const canPrompt = (): boolean => process.stdin.isTTY;

async function ask(prompt: string): Promise<string> {
  const typed = read({ prompt, silent: true, terminal: true, output: process.stderr });
  // read() would wait for ever after Ctrl-D.
  const ended = new Promise<undefined>((resolve) =>
    process.stdin.once('pause', () => setImmediate(resolve, undefined)),
  );
  const answer = await Promise.race([typed, ended]).catch(() => undefined);
  note('');
  if (answer === undefined) throw refusal('cancelled; nothing was changed.');
  return answer;
}

async function prompted(prompt: string): Promise<string> {
  const password = await ask(prompt);
  if (password !== '' && (await ask('Again:')) !== password) {
    throw refusal('the two passwords differ; nothing was changed.');
  }
  return password;
}

async function piped(): Promise<string> {
  const bytes = await buffer(process.stdin);
  if (!isUtf8(bytes)) throw new WrongCall('the password on standard input is not UTF-8.');
  return bytes.toString().replace(/^\uFEFF|\r?\n$/g, '');
}

async function hashed(password: string): Promise<string> {
  fromCall(() => checkPassword(password));
  if ([...password].length < SHORT)
    note(`warning: a password of under ${SHORT} characters is easily guessed.`);
  return hashPassword(password);
}

/** The hash of a password from standard input. A terminal there would echo it, so it gets the prompt. */
export async function newPassword(id: string): Promise<string> {
  return hashed(canPrompt() ? await prompted(`Password for ${id}:`) : await piped());
}

/** Asks on a terminal; elsewhere, or for an empty answer, there is no password. */
export async function optionalPassword(id: string): Promise<string | undefined> {
  const password = canPrompt() ? await prompted(`Password for ${id} (empty for none):`) : '';
  return password === '' ? undefined : hashed(password);
}
