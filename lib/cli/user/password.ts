import { isUtf8 } from 'node:buffer';
import { read } from 'read';
import { CbacError } from '../../common/errors';
import { checkPassword, hashInTurn, PASSWORD_LENGTH } from '../../people/passwords';
import { WrongCall } from '../exit';
import { readUpTo } from '../input';
import { note } from '../output';
import { fromCall } from './flags';

const { least: SHORT, most: LONGEST } = PASSWORD_LENGTH;
const MOST_BYTES = 4096;

const refusal = (message: string): CbacError => new CbacError('ERR_CBAC_REFUSED', message);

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
  const bytes = await readUpTo(process.stdin, MOST_BYTES);
  if (bytes.length > MOST_BYTES)
    throw new WrongCall(`the password is too long. Use at most ${LONGEST} characters.`);
  if (!isUtf8(bytes)) throw new WrongCall('the password on standard input is not UTF-8.');
  return bytes.toString().replace(/^\uFEFF|\r?\n$/g, '');
}

async function hashed(password: string): Promise<string> {
  fromCall(() => checkPassword(password));
  if ([...password].length < SHORT)
    note(`warning: a password of under ${SHORT} characters is easily guessed.`);
  return hashInTurn(password);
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
