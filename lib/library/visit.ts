import { Refusal } from '../common/errors';
import type { Waiter } from '../documents/pool';
import type { Asker } from '../identity/authenticate';
import type { Address } from '../policy/addresses';
import type { DecisionEvent } from '../types';
import type { Warehouse } from '../warehouse/load';
import type { Services } from './core';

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

/** One call of the library, by a request or by a program. */
export interface Asking {
  readonly core: Services;
  readonly visit: Visit;
  /** Hears the call's decision, before any listener does. */
  readonly decided?: (decision: DecisionEvent) => void;
}

/** A call that may store something, and so must be judged again just before it does. */
export interface Caller extends Asking {
  /** The same caller as things are now. Refuses if their login holds no longer. */
  readonly again: () => Promise<Visit>;
}

/** The warehouse that a call starts with. */
export function warehouseOf({
  closed,
  warehouse,
}: Pick<Services, 'closed' | 'warehouse'>): Warehouse | Promise<Warehouse> {
  if (closed) throw new Refusal('unavailable', 'The server is shutting down.');
  return warehouse.fresh() ?? warehouse.current();
}

/** Who takes turns with whom, for workers and for room to upload. */
export function queueName({ id }: Asker, peer: string): string {
  return id === undefined ? `address ${peer}` : `user ${id}`;
}

/** Equal for visits that the policies cannot tell apart. */
export function standingOf({ warehouse, asker, date, ip }: Visit): string {
  const held = 'lockedOut' in asker ? null : asker.credentials.map(({ type, exact }) => [type.name, exact]);
  return JSON.stringify([warehouse.revision, asker.id, held, date, ip?.text]);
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
