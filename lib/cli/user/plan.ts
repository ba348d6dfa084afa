import { isDeepStrictEqual } from 'node:util';
import { Mistake, quote, type Fault } from '../../common/errors';
import { counted } from '../../common/words';
import { append } from '../../policy/ap-files';
import type { UserRecord, UserStore } from '../../warehouse/store';
import { missingAfter, recordAfter, type Entry } from './entry';
import { attempt, type Listed } from './listing';
import { storedAccounts } from './people';

export interface Step extends Listed {
  readonly entry: Entry;
  readonly outcome: 'added' | 'updated' | 'unchanged';
  /** As it will be, but for a password that it is to take. */
  readonly record: UserRecord;
  readonly takesPassword: boolean;
}

export interface Plan {
  readonly steps: readonly Step[];
  readonly mistakes: readonly Mistake[];
  /** Of stored records that cannot be read, and so cannot be updated. */
  readonly faults: readonly Fault[];
}

function withoutRepeats(people: readonly Listed[], mistakes: Mistake[]): Listed[] {
  const first = new Map<string, Listed>();
  for (const person of people) {
    const earlier = first.get(person.id.toLowerCase());
    if (!earlier) first.set(person.id.toLowerCase(), person);
    else {
      const hint = 'Keep one line for each person. Ids that differ only by case are one id.';
      mistakes.push(new Mistake(`${quote(person.id)} is on line ${earlier.line} already`, hint, person.line));
    }
  }
  return [...first.values()];
}

function contentOf({ status, expires, claims }: UserRecord): unknown {
  return [status, expires, claims.map(({ type, properties }) => [type, properties])];
}

function stepOf(person: Listed, entry: Entry, stored: UserRecord | undefined, replace: boolean): Step {
  const record = recordAfter(person.id, entry, stored);
  const offered = person.hash ?? person.clearText;
  const takesPassword =
    offered !== undefined && offered !== stored?.password && (replace || !stored?.password);
  const same = stored && !takesPassword && isDeepStrictEqual(contentOf(stored), contentOf(record));
  return {
    ...person,
    entry,
    record,
    takesPassword,
    outcome: same ? 'unchanged' : stored ? 'updated' : 'added',
  };
}

/** Works out what importing these people would do, and all that stands in its way. It changes nothing. */
export async function planImport(
  users: UserStore,
  listed: readonly Listed[],
  replacePasswords: boolean,
): Promise<Plan> {
  const mistakes: Mistake[] = [];
  const people = withoutRepeats(listed, mistakes);
  const existing = new Set((await users.ids()).map((id) => id.toLowerCase()));
  const accounts = await storedAccounts(
    users,
    people.map(({ id }) => id).filter((id) => existing.has(id.toLowerCase())),
  );
  const [steps, faults]: [Step[], Fault[]] = [[], []];
  const lacking = new Map<string, Listed[]>();
  for (const person of people) {
    const { id, line, entry } = person;
    const { record: stored, fault } = accounts.get(id) ?? {};
    if (fault) faults.push(...fault.faults);
    if (fault || !entry) continue;
    attempt(mistakes, line, () => {
      const missing = missingAfter(entry, stored);
      for (const name of missing) append(lacking, name, person);
      if (missing.length === 0) steps.push(stepOf(person, entry, stored, replacePasswords));
    });
  }
  for (const [name, [first, ...others]] of lacking) {
    const who = `${first?.id}${others.length > 0 ? ` and ${counted(others.length, 'other')}` : ''}`;
    const hint = `Add a column for it, name one with --column "HEADER=${name}", or give all one value with --set ${name}=….`;
    mistakes.push(new Mistake(`nothing gives the ${name} of ${who}`, hint, first?.line));
  }
  return { steps, mistakes, faults };
}
