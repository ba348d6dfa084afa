import { FileChanged, type Target } from '../documents/folder';
import type { View } from '../documents/jobs';
import { isDtdFile, isSchemaFile } from '../documents/kinds';
import { viewOf } from '../documents/views';
import type { Entry } from '../policy/ap-files';
import { topicSearch, type Filing } from '../policy/catalog';
import { decide, type AccessRequest, type Decision } from '../policy/decide';
import type { Values } from '../policy/properties';
import type { Mode, Outcome } from '../types';
import type { Core } from './core';
import type { Visit } from './visit';

/** What a request would get. Requests, listings and `explain` all get theirs from here. */
export interface Ruling {
  readonly outcome: Outcome;
  /** The policies that took effect. */
  readonly entries: readonly Entry[];
  readonly filing?: Filing;
  /** What the policies were tried on; absent if it never came to that. */
  readonly request?: AccessRequest;
  readonly view?: View['body'];
  /** Whether the file's content took part. */
  readonly examined?: boolean;
  /** For a write that failed only for want of this read. */
  readonly unreadable?: Ruling;
}

export const UNREACHABLE: Ruling = { outcome: 'denied', entries: [] };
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

/** The request as the policies see it; `document` gives the values once the content is read. */
function requestOf(
  visit: Visit,
  mode: Mode,
  path: string,
  filing: Filing,
  document?: Values,
): AccessRequest | undefined {
  const { asker: subject, date, ip } = visit;
  if ('lockedOut' in subject) return undefined;
  const unread = !document && filing.selected.length > 0;
  const specificOnly = mode === 'write' && (isDtdFile(path) || isSchemaFile(path));
  return {
    subject,
    document: document ?? filing.values,
    date,
    ip,
    mode,
    path,
    topic: filing.topic,
    unread,
    specificOnly,
  };
}

/** False if the policies refuse this path whatever is stored there. It touches no file. */
export function couldAllow(visit: Visit, mode: Mode, path: string): boolean {
  const filing = topicSearch(visit.warehouse.catalog, path);
  const request = filing && requestOf(visit, mode, path, filing);
  return request !== undefined && decide(visit.warehouse.apFiles, request).verdict !== 'denied';
}

async function applyParts(
  core: Core,
  visit: Visit,
  target: Target,
  filing: Filing,
  decision: Decision,
): Promise<Ruling> {
  const { entry: whole, parts } = decision;
  if (target.kind !== 'file' || !(await core.contents.isXml(target))) {
    return whole ? { outcome: 'granted', entries: [whole] } : UNREACHABLE;
  }
  const unbound = parts.find(({ xpaths }) => !xpaths);
  if (unbound) return { outcome: 'denied', entries: [unbound.entry] };
  const rules = parts.map(({ entry, xpaths = [] }) => ({ allow: entry.policy.effect === 'allow', xpaths }));
  const { outcome, effective, body } = await viewOf(
    core.contents,
    { target, catalog: visit.warehouse.catalog, filing, waiter: visit.waiter },
    { whole: Boolean(whole), rules },
  );
  const took = parts.filter((_, at) => effective[at]).map(({ entry }) => entry);
  const entries =
    outcome === 'denied'
      ? took.filter(({ policy }) => policy.effect === 'deny')
      : whole
        ? [whole, ...took]
        : took;
  return { outcome, entries, view: body, examined: true };
}

/** Topic search and access control for one version of a file: the stored one, unless `values` are an upload's. */
export async function rule(
  core: Core,
  visit: Visit,
  mode: Mode,
  target: Target,
  values?: Values,
): Promise<Ruling> {
  const { catalog, apFiles } = visit.warehouse;
  const filing = topicSearch(catalog, target.path);
  let request = filing && requestOf(visit, mode, target.path, filing, values);
  if (!filing || !request) return { ...UNREACHABLE, filing };

  let decision = decide(apFiles, request);
  const examined = decision.verdict === 'unread';
  if (examined) {
    request = {
      ...request,
      document: await core.properties.of({ target, catalog, filing, waiter: visit.waiter }),
      unread: false,
    };
    decision = decide(apFiles, request);
  }
  if (decision.verdict !== 'view') {
    const outcome = decision.verdict === 'granted' ? 'granted' : 'denied';
    return { outcome, entries: decision.entry ? [decision.entry] : [], filing, request, examined };
  }
  const {
    outcome,
    entries,
    view,
    examined: parsed = false,
  } = await applyParts(core, visit, target, filing, decision);
  return { outcome, entries, filing, request, view, examined: examined || parsed };
}

/** A write on what is stored now. Nobody erases what they cannot see. */
export async function ruleOnStored(core: Core, visit: Visit, target: Target): Promise<Ruling> {
  const write = await rule(core, visit, 'write', target);
  if (write.outcome === 'denied' || target.kind !== 'file') return write;
  const read = await rule(core, visit, 'read', target);
  if (read.outcome === 'granted') return write;
  return {
    ...write,
    outcome: 'denied',
    entries: read.entries.filter(({ policy }) => policy.effect === 'deny'),
    unreadable: read,
  };
}

export function policyIds({ entries }: Ruling): string[] {
  const ids = entries.map(({ policy }) => policy.id);
  return ids.length > 1 ? [...new Set(ids)] : ids;
}
