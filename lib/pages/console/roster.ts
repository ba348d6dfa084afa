import { eachFew } from '../../common/few';
import { eachPaced } from '../../common/pace';
import { SharedWork } from '../../common/shared-work';
import { sortByName } from '../../common/sorting';
import type { Core } from '../../library/core';
import type { Visit } from '../../library/visit';
import { findMember, type Member, type Standing } from '../../people/records';
import { fold } from '../../policy/properties';

export type Person = Member;

export interface Found {
  readonly ids: readonly string[];
  readonly total: number;
  /** How many records have not been read yet, and so could not be searched. */
  readonly unread: number;
}

const AT_ONCE = 4;
/** How long a page waits for records to be read. The reading goes on without it. */
const PATIENCE_MS = 2000;
/** A store too large for that is left in peace for this many times as long as it took to read. */
const REST_FACTOR = 10;

/**
 * Finds people by status or text. A store can only list ids and read one record, so this keeps a
 * summary of each. Summaries only choose which rows to show: those are always read afresh.
 */
export class Roster {
  readonly #summaries = new Map<string, { standing: Standing; text: string }>();
  readonly #sweeps = new SharedWork<void>();
  #sorted: readonly string[] = [];
  #restUntil = 0;
  /** How many pages have asked for newcomers that are still being read. */
  #loading = 0;

  constructor(readonly core: Core) {}

  /** The person as stored at this moment. */
  async read(typed: string, { warehouse, date }: Visit): Promise<Member | undefined> {
    const member = await findMember(this.core.users, typed, { types: warehouse.types, today: date });
    if (!member) return void this.#summaries.delete(typed);
    const { id, standing, record } = member;
    const words = (record?.claims ?? []).flatMap(({ type, properties }) => [
      type,
      ...[...properties.values()].flat(),
    ]);
    this.#summaries.set(id, { standing, text: fold([id, ...words].join('\n')) });
    return member;
  }

  async readAll(ids: readonly string[], visit: Visit): Promise<Member[]> {
    const people: (Member | undefined)[] = [];
    await this.#each(ids, async (id, at) => void (people[at] = await this.read(id, visit)));
    return people.filter((person) => person !== undefined);
  }

  #each(ids: readonly string[], work: (id: string, at: number) => Promise<unknown>): Promise<void> {
    return eachFew(ids, async (id, at) => this.core.closed || work(id, at), AT_ONCE);
  }

  async ids(): Promise<readonly string[]> {
    const [stored, sorted] = [await this.core.users.ids(), this.#sorted];
    const present = new Set<string>();
    await eachPaced(stored, (id) => present.add(id));
    if (sorted.length === present.size && sorted.every((id) => present.has(id))) return sorted;
    await eachPaced(this.#summaries.keys(), (id) => present.has(id) || this.#summaries.delete(id));
    const names = await sortByName(Array.from(present, (name) => ({ name })));
    return (this.#sorted = names.map(({ name }) => name));
  }

  /** Newcomers are read apart from the rest, so that a new subscription never waits behind a long sweep. */
  async #catchUp(ids: readonly string[], visit: Visit): Promise<void> {
    const [fresh, known]: [string[], string[]] = [[], []];
    await eachPaced(ids, (id) => (this.#summaries.has(id) ? known : fresh).push(id));
    const sweep = (name: string, some: readonly string[]): Promise<void> =>
      this.#sweeps.run(name, async () => {
        const start = performance.now();
        await this.#each(some, (id) => this.read(id, visit));
        const took = performance.now() - start;
        if (took > PATIENCE_MS) this.#restUntil = performance.now() + REST_FACTOR * took;
      });
    const due = performance.now() >= this.#restUntil && this.#loading === 0;
    this.#loading++;
    const newcomers = sweep('fresh', fresh).finally(() => this.#loading--);
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE_MS)));
    await Promise.race([Promise.all([newcomers, due && sweep('known', known)]), patience]).finally(() =>
      clearTimeout(timer),
    );
  }

  /** The people of this standing whose id, types or values hold every word of `text`. Either may be empty. */
  async search(standing: string, text: string, visit: Visit): Promise<Found> {
    const all = await this.ids();
    const words = fold(text).split(/\s+/).filter(Boolean);
    if (standing === '' && words.length === 0) return { ids: all, total: all.length, unread: 0 };
    await this.#catchUp(all, visit);
    const ids: string[] = [];
    let unread = 0;
    await eachPaced(all, (id) => {
      const summary = this.#summaries.get(id);
      if (!summary) unread++;
      const held = summary?.text ?? fold(id);
      if ((standing === '' || standing === summary?.standing) && words.every((word) => held.includes(word)))
        ids.push(id);
    });
    return { ids, total: all.length, unread };
  }
}
