import limit from 'p-limit';
import { Refusal } from '../../common/errors';
import { hashPassword } from '../../identity/passwords';
import type { Field } from '../forms/fields';

const LENGTH = { least: 8, most: 256 };
const MOST_WAITING = 32;
// Logins may take two of libuv's four threads; this leaves one for reading files.
const hashing = limit(1);

function errorOf(password: string): string | undefined {
  const { length } = [...password];
  if (length < LENGTH.least) return `Use at least ${LENGTH.least} characters.`;
  if (length > LENGTH.most) return `Use at most ${LENGTH.most} characters.`;
  return /\p{Cc}/u.test(password) ? 'Remove the control characters.' : undefined;
}

/** The two fields for a new password, checked if `form` is given. A password is never sent back. */
export function newPasswordFields(label: string, form?: URLSearchParams): Field[] {
  const common = { control: 'password', required: true, autocomplete: 'new-password' } as const;
  const error = form && errorOf(form.get('password') ?? '');
  const differs = form && !error && form.get('again') !== form.get('password');
  return [
    { ...common, name: 'password', label, hint: `At least ${LENGTH.least} characters.`, error },
    {
      ...common,
      name: 'again',
      label: `${label} again`,
      error: differs ? 'The two passwords differ.' : undefined,
    },
  ];
}

export async function hashNewPassword(form: URLSearchParams): Promise<string> {
  if (hashing.pendingCount >= MOST_WAITING) {
    throw new Refusal('unavailable', 'The server is busy. Try again shortly.', { retrySeconds: 5 });
  }
  return hashing(() => hashPassword(form.get('password') ?? ''));
}
