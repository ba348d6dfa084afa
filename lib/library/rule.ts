import { FileChanged, type Target } from '../documents/folder';
import type { Mode } from '../types';
import { denies, ownRule, type Judge, type RuleOptions, type Ruling } from './own-rule';
import type { Visit } from './visit';
import { ruleAmongWorks } from './works/rule';

export { couldAllow, denies, hear, rightsOf, UNREACHABLE } from './own-rule';
export type { Hearing, Judge, RuleOptions, Ruling } from './own-rule';

const MOST_ATTEMPTS = 25;

/** Does `work` again while the file keeps changing under it. */
export async function whileChanging<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof FileChanged) || attempt === MOST_ATTEMPTS) throw error;
    }
  }
}

/** What a request for one version of a file would get. Every caller gets its answer from here. */
export function rule(
  judge: Judge,
  visit: Visit,
  mode: Mode,
  target: Target,
  options: RuleOptions = {},
): Promise<Ruling> {
  return (visit.warehouse.catalog.works.size === 0 ? ownRule : ruleAmongWorks)(
    judge,
    visit,
    mode,
    target,
    options,
  );
}

/** A write on what is stored now. Nobody erases what they cannot see: with a view, they can only patch. */
export async function ruleOnStored(judge: Judge, visit: Visit, target: Target): Promise<Ruling> {
  const write = await rule(judge, visit, 'write', target);
  if (write.outcome === 'denied' || target.kind !== 'file') return write;
  const read = await rule(judge, visit, 'read', target);
  if (read.outcome === 'granted') return write;
  const entries = [...(read.outcome === 'partial' ? write.entries : []), ...denies(read.entries)];
  return { ...write, outcome: read.outcome, entries, unreadable: read };
}

export function policyIds({ entries }: Ruling): string[] {
  const ids = entries.map(({ policy }) => policy.id);
  return ids.length > 1 ? [...new Set(ids)] : ids;
}
