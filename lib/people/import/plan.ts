import { isDeepStrictEqual } from 'node:util';
import { Mistake, quote, type Fault } from '../../common/errors';
import { eachFew } from '../../common/few';
import { isWeakHash } from '../../common/password-hashes';
import type { Meter } from '../../common/progress';
import { counted, figure } from '../../common/words';
import type { Account } from '../../identity/credential-mining';
import type { UserRecord, UserStore } from '../../warehouse/store';
import { missingAfter, recordAfter, type Entry } from '../entry';
import { storedAccount } from '../records';
import { MOST_FAULTS } from './limits';
import { attempt, batchesOf, type Listed, type Listing } from './listing';

type Outcome = 'added' | 'updated' | 'unchanged';

interface Step extends Listed {
  readonly entry: Entry;
  readonly outcome: Outcome;
  /** As it will be, but for a password that it is to take. */
  readonly record: UserRecord;
  readonly takesPassword: boolean;
}

/** It holds no record, so that its size does not rest on what the rows hold. */
export interface Plan {
  readonly ids: Readonly<Record<Outcome, string[]>>;
  /** The lines of those who are to be stored, and of those among them who take the file's password. */
  readonly changing: Set<number>;
  readonly takers: Set<number>;
  readonly surprises: string[];
  readonly mistakes: Mistake[];
  /** Of stored records that cannot be read, and so cannot be updated. */
  readonly faults: Fault[];
}

interface Options {
  readonly replacePasswords?: boolean;
  readonly today: string;
  readonly progress: Meter;
}

const BATCH = 200;
const MOST_NAMED = 5;

/** What whoever imports may not expect of the people. */
const SURPRISES: Record<string, (step: Step, today: string) => boolean> = {
  'kept their stored passwords, which --replace-passwords would replace': (one) =>
    !one.takesPassword && (one.hash ?? one.clearText ?? one.record.password) !== one.record.password,
  'new, and without a password until "user passwd" sets one': (one) =>
    one.outcome === 'added' && !one.takesPassword,
  'with a weak hash until their password is set again': (one) =>
    one.takesPassword && isWeakHash(one.hash ?? ''),
  'pending until "user approve"': ({ record }) => record.status === 'pending',
  'still disabled': ({ record, entry }) => record.status === 'disabled' && !entry.status,
  expired: ({ record }, today) => (record.expires ?? today) < today,
};

/** For each cause, how many people it concerns, and the first few. */
class Tally extends Map<string, { count: number; first: Listed[] }> {
  add(cause: string, person: Listed): void {
    const counts = this.get(cause) ?? { count: 0, first: [] };
    if (counts.count++ < MOST_NAMED) counts.first.push(person);
    this.set(cause, counts);
  }
}

function contentOf({ status, expires, claims }: UserRecord): unknown {
  return [status, expires, claims.map(({ type, properties }) => [type, properties])];
}

function stepOf(person: Listed, entry: Entry, stored: UserRecord | undefined, replace = false): Step {
  const record = recordAfter(person.id, entry, stored);
  const offered = person.hash ?? person.clearText;
  const takesPassword =
    offered !== undefined && offered !== stored?.password && (replace || !stored?.password);
  const same = stored && !takesPassword && isDeepStrictEqual(contentOf(stored), contentOf(record));
  const outcome = same ? 'unchanged' : stored ? 'updated' : 'added';
  return { ...person, entry, record, takesPassword, outcome };
}

class Planner {
  readonly plan: Plan = {
    ids: { added: [], updated: [], unchanged: [] },
    ...{ changing: new Set(), takers: new Set(), surprises: [], mistakes: [], faults: [] },
  };
  readonly #lines = new Map<string, number>();
  readonly #lacking = new Tally();
  readonly #surprising = new Tally();

  constructor(readonly options: Options) {}

  readonly isFirst = ({ id, line }: Listed): boolean => {
    const earlier = this.#lines.get(id.toLowerCase());
    if (earlier === undefined) this.#lines.set(id.toLowerCase(), line);
    else {
      const hint = 'Keep one line for each person. Ids that differ only by case are one id.';
      this.plan.mistakes.push(new Mistake(`${quote(id)} is on line ${earlier} already`, hint, line));
    }
    return earlier === undefined;
  };

  take(person: Listed, { record: stored, fault }: Account = {}): void {
    const { plan, options } = this;
    const { line, entry } = person;
    if (fault) plan.faults.push(...fault.faults.slice(0, MOST_FAULTS));
    if (fault || !entry) return;
    attempt(plan.mistakes, line, () => {
      const missing = missingAfter(entry, stored);
      for (const name of missing) this.#lacking.add(name, person);
      if (missing.length > 0) return;
      const step = stepOf(person, entry, stored, options.replacePasswords);
      const { id } = step.record;
      plan.ids[step.outcome].push(id);
      if (step.outcome !== 'unchanged') plan.changing.add(line);
      if (step.takesPassword) plan.takers.add(line);
      for (const [what, applies] of Object.entries(SURPRISES))
        if (applies(step, options.today)) this.#surprising.add(what, { line, id });
    });
  }

  finish(): Plan {
    const { plan } = this;
    for (const [name, { count, first }] of this.#lacking) {
      const who = `${first[0]?.id}${count > 1 ? ` and ${counted(count - 1, 'other')}` : ''}`;
      const hint = `Add a column for it, name one with --column "HEADER=${name}", or give all one value with --set ${name}=….`;
      plan.mistakes.push(new Mistake(`nothing gives the ${name} of ${who}`, hint, first[0]?.line));
    }
    for (const what of Object.keys(SURPRISES)) {
      const { count = 0, first = [] } = this.#surprising.get(what) ?? {};
      const more = count > MOST_NAMED ? ` and ${figure(count - MOST_NAMED)} more` : '';
      if (count > 0) plan.surprises.push(`${what}: ${first.map(({ id }) => id).join(', ')}${more}.`);
    }
    return plan;
  }
}

/** Works out what importing these people would do, and all that stands in its way. It changes nothing. */
export async function planImport(users: UserStore, listing: Listing, options: Options): Promise<Plan> {
  const planner = new Planner(options);
  const { mistakes, faults } = planner.plan;
  const existing = new Set((await users.ids()).map((id) => id.toLowerCase()));
  const { step, done } = options.progress('Reading people', listing.count);
  for (const people of batchesOf(listing.people(mistakes), BATCH, planner.isFirst)) {
    const accounts = new Map<Listed, Account>();
    const known = people.filter(({ id }) => existing.has(id.toLowerCase()));
    await eachFew(known, async (one) => accounts.set(one, await storedAccount(users, one.id)));
    for (const person of people) planner.take(person, accounts.get(person));
    people.forEach(step);
    if (mistakes.length + faults.length > MOST_FAULTS) break;
  }
  done();
  return planner.finish();
}
