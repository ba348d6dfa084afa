import limit from 'p-limit';
import { UNMETERED, type Meter } from '../common/progress';
import type { StoredFile } from '../documents/folder';
import type { Core } from '../library/core';
import { judge, supposedVisit } from '../library/explain';
import { policyIds, rule, ruleOnStored, type Ruling } from '../library/rule';
import type { Visit } from '../library/visit';
import type { Policy } from '../policy/policies';
import type { Mode, Outcome, Question } from '../types';
import type { Warehouse } from '../warehouse/load';
import { isAskerId, needsNoRecord } from './askers';
import { namesIn } from './scope';

export interface AccessRow {
  readonly path: string;
  /** `null`: anonymous. */
  readonly user: string | null;
  readonly mode: Mode;
  readonly outcome: Outcome;
  readonly policies: readonly string[];
}

export interface AccessScope {
  readonly files: readonly StoredFile[];
  readonly visits: readonly Visit[];
  readonly modes: readonly Mode[];
}

const BATCH_ROWS = 2000;
const AT_ONCE = 8;

/** Everyone on record, and those whom a policy names and who can log in without one. */
export async function everyone(core: Core, { policies }: Warehouse): Promise<string[]> {
  const recorded = await core.users.ids();
  const known = new Set(recorded.map((id) => id.toLowerCase()));
  const named = policies.flatMap(({ user }) =>
    user !== undefined && !known.has(user.toLowerCase()) && needsNoRecord(core, user) ? user : [],
  );
  return [...new Set([...recorded, ...named])].filter(isAskerId).sort();
}

/** A visit for each id; `undefined` is anonymous. */
export function visitsOf(
  core: Core,
  users: readonly (string | undefined)[],
  { ip, date }: Pick<Question, 'ip' | 'date'>,
  progress: Meter = UNMETERED,
): Promise<Visit[]> {
  const [fewAtOnce, counter] = [limit(AT_ONCE), progress('Reading people', users.length)];
  const visitOf = (user: string | undefined): Promise<Visit> =>
    supposedVisit(core, { user, ip, date }).finally(counter.step);
  return Promise.all(users.map((id) => fewAtOnce(visitOf, id))).finally(counter.done);
}

/** A policy that would make the answers differ, had an address been given. */
export function restingOnAddress({ policies }: Warehouse): Policy | undefined {
  return policies.find((policy) => namesIn(policy).some(({ of }) => of === 'ip'));
}

/** What a request for a stored file would get. One that would get 500 is denied. */
export function rulingOn(core: Core, visit: Visit, mode: Mode, file: StoredFile): Promise<Ruling> {
  // `judge` looks the file up again, so it is kept for one that has changed or cannot be parsed.
  return (mode === 'read' ? rule(core, visit, mode, file) : ruleOnStored(core, visit, file)).catch(
    async () => (await judge(core, visit, mode, file.diskPath)).ruling,
  );
}

/**
 * All that is not denied, in batches that are never empty: people times documents may not fit in
 * memory. It goes file by file, so that each is parsed while its views are still cached.
 */
export async function* accessRows(
  core: Core,
  { files, visits, modes }: AccessScope,
  progress: Meter = UNMETERED,
): AsyncGenerator<AccessRow[]> {
  const counter = progress('Documents', files.length);
  let rows: AccessRow[] = [];
  for (const file of files) {
    for (const visit of visits) {
      for (const mode of modes) {
        const ruling = await rulingOn(core, visit, mode, file);
        if (ruling.outcome === 'denied') continue;
        const user = visit.asker.id ?? null;
        rows.push({ path: file.path, user, mode, outcome: ruling.outcome, policies: policyIds(ruling) });
      }
    }
    counter.step();
    if (rows.length < BATCH_ROWS) continue;
    yield rows;
    rows = [];
  }
  counter.done();
  if (rows.length > 0) yield rows;
}
