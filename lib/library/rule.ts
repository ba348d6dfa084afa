import type { Cataloged } from '../documents/contents';
import { FileChanged, type Target } from '../documents/folder';
import type { View } from '../documents/jobs';
import { viewOf, type Rights } from '../documents/views';
import type { Entry } from '../policy/ap-files';
import { topicSearch, type Filing } from '../policy/catalog';
import { decide, type AccessRequest, type Decision } from '../policy/decide';
import type { Values } from '../policy/properties';
import { setsRules } from '../policy/rule-files';
import type { Mode, Outcome } from '../types';
import type { Core } from './core';
import { ruleOnWriteParts } from './patch-rule';
import type { Visit } from './visit';

/** What a request would get. Requests, listings and `explain` all get theirs from here. */
export interface Ruling {
  readonly outcome: Outcome;
  /** The policies that took effect. */
  readonly entries: readonly Entry[];
  readonly filing?: Filing;
  /** What the policies were tried on; absent if it never came to that. */
  readonly request?: AccessRequest;
  /** What is sent instead of the stored bytes: a view, or the expansion that was asked for. */
  readonly view?: View['body'];
  /** What that was made by. */
  readonly rights?: Rights;
  /** In a recipe, the policy of each of those rules. */
  readonly parts?: readonly Entry[];
  /** For a write that is allowed whole but for some protected nodes, their digest. */
  readonly protection?: string;
  /** Whether the file's content took part. */
  readonly examined?: boolean;
  /** For a write that is limited, or failed, for want of this read. */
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

/** What ruling needs of the library. */
export type Judge = Pick<Core, 'contents' | 'properties' | 'documents'>;

export interface RuleOptions {
  /** Those of an upload, in place of the stored file's. */
  readonly values?: Values;
  /** Asks for a `view` even where nothing is removed. */
  readonly expand?: boolean;
  /** Evaluates no part: where there are any, the outcome is `partial`, and `rights` has them. */
  readonly recipe?: boolean;
}

/** What the policies on a path say, before any file is looked at. */
export interface Hearing {
  readonly filing: Filing;
  readonly request: AccessRequest;
  readonly decision: Decision;
}

/** Topic search and access control. `values` are the document's, once its content is read. It touches no file. */
export function hear(visit: Visit, mode: Mode, path: string, values?: Values): Hearing | undefined {
  const { asker: subject, date, ip, warehouse } = visit;
  const filing = topicSearch(warehouse.catalog, path);
  if (!filing || 'lockedOut' in subject) return undefined;
  const request: AccessRequest = {
    subject,
    document: values ?? filing.values,
    date,
    ip,
    mode,
    path,
    topic: filing.topic,
    schema: filing.schema?.file,
    unread: !values && filing.selected.length > 0,
    specificOnly: mode === 'write' && setsRules(warehouse.catalog, path),
  };
  return { filing, request, decision: decide(warehouse.apFiles, request) };
}

/** False if the policies refuse this path whatever is stored there. It touches no file. */
export function couldAllow(visit: Visit, mode: Mode, path: string): boolean {
  return (hear(visit, mode, path)?.decision.verdict ?? 'denied') !== 'denied';
}

/** What a view is made by; nothing if a deny lacks a value that it needs, and so denies all. */
export function rightsOf({ entry: whole, parts }: Decision): Rights | undefined {
  if (parts.some(({ xpaths }) => !xpaths)) return undefined;
  const rules = parts.map(({ entry, xpaths = [] }) => ({ allow: entry.policy.effect === 'allow', xpaths }));
  return { whole: whole !== undefined, rules };
}

function recipeOf(decision: Decision): Ruling {
  const { entry: whole, parts } = decision;
  const rights = rightsOf(decision);
  const entries = parts.map(({ entry }) => entry);
  if (rights) return { outcome: 'partial', entries: whole ? [whole] : [], rights, parts: entries };
  return { outcome: 'denied', entries: entries.filter((_, at) => !parts[at]?.xpaths).slice(0, 1) };
}

async function applyParts(
  { contents }: Judge,
  document: Cataloged<Target>,
  decision: Decision,
  mode: Mode,
  expand: boolean,
): Promise<Ruling> {
  const [{ entry: whole, parts }, { target }] = [decision, document];
  if (target.kind !== 'file' || !(await contents.isXml(target))) {
    return whole ? { outcome: 'granted', entries: [whole] } : UNREACHABLE;
  }
  const recipe = recipeOf(decision);
  const { rights } = recipe;
  if (!rights) return recipe;
  if (mode === 'write') return ruleOnWriteParts(contents, { ...document, target }, recipe, rights);
  const { outcome, effective, body } = await viewOf(contents, { ...document, target }, { ...rights, expand });
  const took = parts.filter((_, at) => effective[at]).map(({ entry }) => entry);
  const entries = outcome === 'denied' ? denies(took) : whole ? [whole, ...took] : took;
  return { outcome, entries, view: body, rights, examined: true };
}

export function denies(entries: readonly Entry[]): Entry[] {
  return entries.filter(({ policy }) => policy.effect === 'deny');
}

/** What a request for one version of a file would get. */
export async function rule(
  judge: Judge,
  visit: Visit,
  mode: Mode,
  target: Target,
  { values, expand = false, recipe = false }: RuleOptions = {},
): Promise<Ruling> {
  const { catalog } = visit.warehouse;
  const first = hear(visit, mode, target.path, values);
  if (!first) return { ...UNREACHABLE, filing: topicSearch(catalog, target.path) };
  const document = { target, catalog, filing: first.filing, waiter: visit.waiter };

  const examined = first.decision.verdict === 'unread';
  const { filing, request, decision } = examined
    ? (hear(visit, mode, target.path, await judge.properties.of(document)) as Hearing)
    : first;
  if (decision.verdict !== 'view' && !(expand && decision.verdict === 'granted')) {
    const outcome = decision.verdict === 'granted' ? 'granted' : 'denied';
    return { outcome, entries: decision.entry ? [decision.entry] : [], filing, request, examined };
  }
  const parted = recipe ? recipeOf(decision) : await applyParts(judge, document, decision, mode, expand);
  return { ...parted, filing, request, examined: examined || parted.examined };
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
