import type { Cataloged } from '../documents/contents';
import type { Target } from '../documents/folder';
import type { View } from '../documents/jobs';
import { viewOf, type Rights, type ViewRequest } from '../documents/views';
import type { Entry } from '../policy/ap-files';
import { topicSearch, type Filing } from '../policy/catalog';
import { decide, type AccessRequest, type Decision } from '../policy/decide';
import type { Values } from '../policy/properties';
import { setsRules } from '../policy/rule-files';
import type { Mode, Outcome } from '../types';
import type { Services } from './core';
import { ruleOnWriteParts } from './patch-rule';
import type { Visit } from './visit';

// What a file's own policies say of it. `rule()` adds what works do.

/** What a request would get. */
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
  readonly rights?: ViewRequest;
  /** In a recipe, the policy of each of those rules. */
  readonly parts?: readonly Entry[];
  /** For a write that is allowed whole but for some protected nodes, their digest. */
  readonly protection?: string;
  /** Whether the file's content took part. */
  readonly examined?: boolean;
  /** For a write that is limited, or failed, for want of this read. */
  readonly unreadable?: Ruling;
  /** The work that shuts this fragment. */
  readonly shutBy?: string;
}

export const UNREACHABLE: Ruling = { outcome: 'denied', entries: [] };

/** What ruling needs of the library. */
export type Judge = Pick<Services, 'contents' | 'properties' | 'documents'>;

export interface RuleOptions {
  /** Those of an upload, in place of the stored file's. */
  readonly values?: Values;
  /** Asks for a `view` even where nothing is removed. */
  readonly expand?: boolean;
  /** Evaluates no part: where there are any, the outcome is `partial`, and `rights` has them. */
  readonly recipe?: boolean;
}

export interface OwnOptions extends RuleOptions {
  /** Fragments to leave out of a work, with the deny that lies on each. */
  readonly without?: ReadonlyMap<string, Entry>;
  /** Relies on no cached answer without looking again at all that it rests on. */
  readonly recheck?: boolean;
}

/** What the policies on a path say, before any file is looked at. */
export interface Hearing {
  readonly filing: Filing;
  readonly request: AccessRequest;
  readonly decision: Decision;
}

/** Topic search and access control. `values` are the document's, once its content is read. It touches no file. */
export function hear(
  visit: Visit,
  mode: Mode,
  path: string,
  values?: Values,
  isRuleFile = false,
): Hearing | undefined {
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
    specificOnly: mode === 'write' && (isRuleFile || setsRules(warehouse.catalog, path)),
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

function recipeOf(decision: Decision, without: OwnOptions['without']): Ruling {
  const { entry: whole, parts } = decision;
  const rights = rightsOf(decision);
  const entries = parts.map(({ entry }) => entry);
  if (!rights)
    return { outcome: 'denied', entries: entries.filter((_, at) => !parts[at]?.xpaths).slice(0, 1) };
  return {
    outcome: 'partial',
    entries: whole ? [whole] : [],
    rights: without?.size ? { ...rights, without: [...without.keys()] } : rights,
    parts: entries,
  };
}

async function applyParts(
  { contents }: Judge,
  { target, ...cataloged }: Cataloged<Target>,
  { request: { mode }, decision }: Hearing,
  { expand, without }: OwnOptions,
): Promise<Ruling> {
  const { entry: whole, parts } = decision;
  const asItIs: Ruling = whole ? { outcome: 'granted', entries: [whole] } : UNREACHABLE;
  if (target.kind !== 'file') return asItIs;
  const [document, recipe] = [{ ...cataloged, target }, recipeOf(decision, without)];
  const { rights } = recipe;
  if (!(await contents.isXml(target, cataloged.waiter))) {
    if (whole && mode === 'read' && parts.length > 0)
      await contents.checkPage(document, rights?.rules ?? [{ allow: false, xpaths: ['/*'] }]);
    return asItIs;
  }
  if (!rights) return recipe;
  if (mode === 'write') return ruleOnWriteParts(contents, document, recipe, rights);
  const { outcome, effective, body } = await viewOf(contents, document, { ...rights, expand });
  const took = [
    ...parts.filter((_, at) => effective[at]).map(({ entry }) => entry),
    ...(without?.values() ?? []),
  ];
  const entries = outcome === 'denied' ? denies(took) : whole ? [whole, ...took] : took;
  return { outcome, entries, view: body, rights, examined: true };
}

export function denies(entries: readonly Entry[]): Entry[] {
  return entries.filter(({ policy }) => policy.effect === 'deny');
}

export async function ownRule(
  judge: Judge,
  visit: Visit,
  mode: Mode,
  target: Target,
  options: OwnOptions = {},
): Promise<Ruling> {
  const { values, expand, recipe, without, recheck } = options;
  const [{ catalog }, { waiter }, { path }] = [visit.warehouse, visit, target];
  const isRuleFile =
    mode === 'write' &&
    catalog.imports.length > 0 &&
    (await judge.contents.isOasisCatalog(catalog, path, waiter));
  const first = hear(visit, mode, path, values, isRuleFile);
  if (!first) return { ...UNREACHABLE, filing: topicSearch(catalog, path) };
  const document = { target, catalog, filing: first.filing, waiter, recheck };

  const examined = first.decision.verdict === 'unread';
  const hearing = examined
    ? (hear(visit, mode, path, await judge.properties.of(document), isRuleFile) as Hearing)
    : first;
  const { filing, request, decision } = hearing;
  if (decision.verdict !== 'view' && !(decision.verdict === 'granted' && (expand || without?.size))) {
    const outcome = decision.verdict === 'granted' ? 'granted' : 'denied';
    return { outcome, entries: decision.entry ? [decision.entry] : [], filing, request, examined };
  }
  const parted = recipe ? recipeOf(decision, without) : await applyParts(judge, document, hearing, options);
  return { ...parted, filing, request, examined: examined || parted.examined };
}
