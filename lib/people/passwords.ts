import limit from 'p-limit';
import { Mistake, Refusal } from '../common/errors';
import { hashPassword } from '../identity/passwords';

/** In characters. Only forms refuse a short one. */
export const PASSWORD_LENGTH = { least: 8, most: 256 };

// Logins may take two of libuv's four threads; this leaves one for reading files.
const hashing = limit(1);

/** No message here may show the password. */
export function checkPassword(password: string): void {
  const { most } = PASSWORD_LENGTH;
  if (password === '') throw new Mistake('the password is empty', 'Give at least one character.');
  if (password.length > 2 * most || [...password].length > most) {
    throw new Mistake('the password is too long', `Use at most ${most} characters.`);
  }
  if (/\p{Cc}/u.test(password)) {
    throw new Mistake('the password has a line break or a control character', 'Give one line of plain text.');
  }
}

/** Hashes one password at a time, and refuses once `mostWaiting` others wait. */
export async function hashInTurn(password: string, mostWaiting = Infinity): Promise<string> {
  if (hashing.pendingCount >= mostWaiting) {
    throw new Refusal('unavailable', 'The server is busy. Try again shortly.', { retrySeconds: 5 });
  }
  return hashing(hashPassword, password);
}
