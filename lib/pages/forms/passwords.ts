import { hashInTurn, PASSWORD_LENGTH as LENGTH } from '../../people/passwords';
import type { Field } from './fields';

const MOST_WAITING = 32;

function errorOf(password: string): string | undefined {
  const { length } = [...password];
  if (length < LENGTH.least) return `Use at least ${LENGTH.least} characters.`;
  if (length > LENGTH.most) return `Use at most ${LENGTH.most} characters.`;
  return /\p{Cc}/u.test(password) ? 'Remove the control characters.' : undefined;
}

/** The two fields for a new password, checked if `form` is given. A password is never sent back. */
export function newPasswordFields(label: string, form?: URLSearchParams, required = true): Field[] {
  const common = { control: 'password', required, autocomplete: 'new-password' } as const;
  const typed = form?.get('password') ?? '';
  const error = form && (required || typed !== '') ? errorOf(typed) : undefined;
  const differs = form && !error && (form.get('again') ?? '') !== typed;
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

export function hashNewPassword(form: URLSearchParams): Promise<string> {
  return hashInTurn(form.get('password') ?? '', MOST_WAITING);
}
