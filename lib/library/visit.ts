import { Refusal } from '../common/errors';
import type { Waiter } from '../documents/pool';
import type { Asker } from '../identity/authenticate';
import type { Address } from '../policy/addresses';
import type { Warehouse } from '../warehouse/load';
import type { Core } from './core';

/** Who is asking, when and from where, under the warehouse that their request started with. */
export interface Visit {
  readonly warehouse: Warehouse;
  readonly asker: Asker;
  readonly date: string;
  /** Absent when it cannot be known. */
  readonly ip: Address | undefined;
  /** The address that Express gives, trusted or not. */
  readonly peer: string;
  readonly waiter?: Waiter;
}

export interface Asking {
  readonly core: Core;
  readonly visit: Visit;
}

/** A refusal because nobody is logged in, as opposed to a login that failed. */
export class LoginNeeded extends Refusal {
  constructor() {
    super('login-needed', 'You need to log in for this.');
  }
}

export function denial({ asker }: Visit): Refusal {
  if (asker.id === undefined) return new LoginNeeded();
  return new Refusal(
    'denied',
    'lockedOut' in asker ? 'Your account is not active.' : 'Your credentials do not allow this.',
  );
}
