import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { CbacError, hasCode, quote, type Fault } from '../common/errors';
import { accountOf } from '../identity/credential-mining';
import type { CredentialTypes } from '../policy/credential-types';
import { FolderUsers } from '../warehouse/folder-users';
import { readUserRecord } from '../warehouse/formats/credentials';
import type { ParseTree } from '../warehouse/formats/tree';
import type { UserRecord } from '../warehouse/store';
import { mapFew, untilSwapped } from './batches';
import type { Connection } from './connection';
import type { Original } from './generation';
import { lastPushed, merge, type Field } from './merge';
import { isPresent, isWhole, lookUp, lookUpWhole, recordOf, storePerson, type Person } from './person';

/** What a push did about one credentials file. */
export interface PushedPerson {
  readonly id: string;
  /** `removed`: they were removed in the directory, and are not brought back. */
  readonly outcome: 'added' | 'updated' | 'unchanged' | 'removed';
  /** What the file changed in the directory. */
  readonly taken: readonly Field[];
  /** What was changed in the directory since the last push, and stays as it is there. */
  readonly kept: readonly Field[];
}

export interface PersonFile extends Original {
  readonly record: UserRecord;
}

interface Plan {
  readonly person: Person;
  /** Absent when nothing needs writing. */
  readonly record?: UserRecord;
  readonly result: PushedPerson;
}

/** What `work` gives for each item; the faults of all faulty records are added to `faults`. */
export async function eachSound<T, R>(
  items: readonly T[],
  faults: Fault[],
  work: (item: T) => Promise<R | undefined>,
): Promise<R[]> {
  const results = await mapFew(items, (item) =>
    work(item).catch((error: unknown) => {
      if (!(error instanceof CbacError) || error.code !== 'ERR_CBAC_CREDENTIALS') throw error;
      faults.push(...error.faults);
      return undefined;
    }),
  );
  return results.filter((result) => result !== undefined);
}

export function checkRecord(record: UserRecord, types: CredentialTypes): UserRecord {
  const { fault } = accountOf(record, types);
  if (fault) throw fault;
  return record;
}

function soundRecordOf(person: Person): UserRecord | undefined {
  try {
    return isWhole(person) ? recordOf(person) : undefined;
  } catch (error) {
    if (hasCode(error, 'ERR_CBAC_CREDENTIALS')) return undefined;
    throw error;
  }
}

function refuse(why: string, faults: readonly Fault[]): void {
  if (faults.length > 0)
    throw new CbacError('ERR_CBAC_CREDENTIALS', `Nothing was pushed, since ${why}:`, { faults });
}

export async function readPeople(
  folder: string,
  types: CredentialTypes,
  parse: ParseTree,
): Promise<PersonFile[]> {
  const users = new FolderUsers(folder, parse);
  const faults: Fault[] = [];
  const files = await eachSound((await users.ids()).sort(), faults, async (id) => {
    const origin = (await users.find(id))?.origin;
    if (origin === undefined) return undefined;
    const bytes = await readFile(origin);
    return {
      path: basename(origin),
      bytes,
      record: checkRecord(readUserRecord(await parse(bytes), id, origin), types),
    };
  });
  refuse('some credentials are faulty', faults);
  return files;
}

/** Brings credentials files into the directory, without undoing what was changed there. */
export class PeoplePush {
  constructor(
    readonly connection: Connection,
    readonly base: string,
    readonly parse: ParseTree,
    readonly force: boolean,
  ) {}

  async #plan({ record: file, path, bytes }: PersonFile): Promise<Plan> {
    const { id } = file;
    const person = await (this.force ? lookUp : lookUpWhole)(this.connection, this.base, id);
    const plan = (
      outcome: PushedPerson['outcome'],
      record?: UserRecord,
      taken: Field[] = [],
      kept: Field[] = [],
    ): Plan => ({
      person,
      record,
      result: { id, outcome, taken, kept },
    });
    if (!isPresent(person)) {
      return person.entry?.one('cbacFileName') && !this.force ? plan('removed') : plan('added', file);
    }
    const stored = this.force ? soundRecordOf(person) : recordOf(person);
    if (!stored) return plan('updated', file);

    const pushed = await lastPushed(person, this.parse);
    const { record, taken, kept, conflicts } = merge(file, stored, this.force ? stored : pushed?.record);
    if (conflicts.length > 0) {
      const message = `the ${conflicts.join(' and ')} of ${quote(id)} changed in the directory, and the file says something else`;
      const hint =
        'Make the file agree ("xml-cbac ldap pull" shows the directory\'s), or push with --force to overwrite.';
      refuse('a person was changed on both sides', [{ file: file.origin ?? path, message, hint }]);
    }
    const current =
      taken.length === 0 && pushed?.bytes.equals(bytes) && person.entry?.one('cbacFileName') === path;
    return plan(taken.length > 0 ? 'updated' : 'unchanged', current ? undefined : record, taken, kept);
  }

  /** Works out every change, and gives the function that makes them. */
  async prepare(files: readonly PersonFile[]): Promise<() => Promise<PushedPerson[]>> {
    const faults: Fault[] = [];
    const plans = await eachSound(files, faults, async (file) => ({ file, plan: await this.#plan(file) }));
    refuse('some people in the directory are in the way', faults);
    return () =>
      mapFew(plans, async ({ file, plan }) => {
        await untilSwapped(plan.person.dn, async (again) => {
          if (again) plan = await this.#plan(file);
          return !plan.record || storePerson(this.connection, plan.person, plan.record, file);
        });
        return plan.result;
      });
  }
}
