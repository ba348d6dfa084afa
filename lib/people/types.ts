import type { Fault } from '../common/errors';
import type { Credential } from '../types';

type Value = string | number | boolean;

/** Someone on record. It never holds a password or a hash. */
export interface Person {
  /** In the store's spelling. */
  id: string;
  /** Only `active` people are let in. `expired` and `faulty` follow from the record, and cannot be set. */
  status: 'active' | 'pending' | 'disabled' | 'expired' | 'faulty';
  /** The last valid day. */
  expires: string | null;
  hasPassword: boolean;
  /** A date is its ISO text, and a `many` property a list. Absent values are left out. */
  credentials: { type: string; properties: Record<string, Value | Value[]> }[];
  /** Why the record is `faulty`. */
  faults: Fault[];
}

/** What is left out stays as it is. */
export interface PersonChanges {
  /** Clear text, of which only a hash is stored. `null` leaves them with none. */
  password?: string | null;
  /** All that they hold from now on. */
  credentials?: readonly Credential[];
  status?: 'active' | 'pending' | 'disabled';
  /** The last valid day, such as `2030-09-30`, or a moment on it. `null`: no end. */
  expires?: string | Date | null;
}

/** By default they are active for good, with no password and no credential. */
export interface NewPerson extends PersonChanges {
  id: string;
}

/**
 * The people in the credentials folder or in LDAP. Ids match in any case. No policy guards these
 * calls, so guard the route that makes them.
 */
export interface People {
  /**
   * Nothing if there is no such record.
   *
   * @example
   * const person = await cbac.people.get('student1');
   */
  get(id: string): Promise<Person | undefined>;
  /**
   * Everyone, in natural order of id.
   *
   * @example
   * const waiting = (await cbac.people.list()).filter(({ status }) => status === 'pending');
   */
  list(): Promise<Person[]>;
  /**
   * Refuses an id that is taken (409), and a value that does not fit (422).
   *
   * @example
   * await cbac.people.add({ id: 'reader1', password, credentials: [{ type: 'reader' }] });
   */
  add(person: NewPerson): Promise<Person>;
  /**
   * Refuses an id that has no record (404), and a value that does not fit (422).
   *
   * @example
   * await cbac.people.update('student1', { status: 'disabled' });
   */
  update(id: string, changes: PersonChanges): Promise<Person>;
  /**
   * Deletes a record, even a faulty one. Refuses an id that has none (404).
   *
   * @example
   * await cbac.people.remove('guest-visitor1');
   */
  remove(id: string): Promise<void>;
}
