import { quote, Refusal } from '../common/errors';
import { checkOptions, is, oneOf, required, type Rule } from '../common/option-checks';
import type { Target } from '../documents/folder';
import type { Asker } from '../identity/authenticate';
import { identifiedSubject } from '../identity/host-login';
import { parseAddress } from '../policy/addresses';
import { topicSearch } from '../policy/catalog';
import { ANONYMOUS } from '../policy/credentials';
import { MODES } from '../policy/policies';
import { isDate } from '../policy/properties';
import { reasons, shown } from '../policy/reasons';
import { worksOf } from '../policy/works';
import type { Explanation, Mode, Question } from '../types';
import type { Warehouse } from '../warehouse/load';
import { policyIds, rule, ruleOnStored, UNREACHABLE, whileChanging, type Ruling } from './rule';
import type { Core } from './core';
import { isListed } from './listing';
import { partialWriteReason } from './patch-rule';
import type { Visit } from './visit';
import { checkVouched, IP } from './vouched';

const QUESTION: Record<keyof Question, Rule> = {
  user: is.text,
  credentials: is.list,
  mode: oneOf(...MODES),
  path: required({ expected: 'a path', test: (path) => typeof path === 'string' }),
  ip: IP,
  date: {
    expected: 'a day such as "2027-01-31", or a moment',
    test: (date) =>
      typeof date === 'string'
        ? isDate(date) ||
          (/^.{10}T.*(Z|[+-]\d\d:\d\d)$/.test(date) && isDate(date.slice(0, 10)) && Date.parse(date) > 0)
        : typeof date === 'object' && Number.isFinite(Number(date ?? NaN)),
  },
};

async function askerOf(
  core: Core,
  { types }: Warehouse,
  { user, credentials }: Pick<Question, 'user' | 'credentials'>,
  date: string,
): Promise<Asker> {
  checkVouched({ user, credentials });
  if (user === undefined) return ANONYMOUS;
  const { fault } = await core.mining.get(user, types);
  return fault
    ? { id: user, lockedOut: 'faulty' }
    : identifiedSubject(core.mining, { id: user, credentials }, types, date);
}

/** The visit that a request from this user would be. An id with no record holds only `anyone`. */
export async function supposedVisit(
  core: Core,
  { user, credentials, ip, date }: Omit<Question, 'path' | 'mode'>,
): Promise<Visit> {
  const warehouse = await core.warehouse.current();
  const day =
    typeof date === 'string' && isDate(date)
      ? date
      : core.clock.dayOf(date === undefined ? Date.now() : new Date(date));
  const asker = await askerOf(core, warehouse, { user, credentials }, day);
  return { warehouse, asker, date: day, ip: ip === undefined ? undefined : parseAddress(ip), peer: ip ?? '' };
}

function reasonFor({ asker }: Visit, target: Target | undefined, ruling: Ruling): string {
  const ids = policyIds(ruling).map(quote).join(', ');
  if ('lockedOut' in asker) return `The account is ${asker.lockedOut}, so it is denied everything.`;
  if (!target) return 'The path lies outside the documents folder, or has a name that begins with a dot.';
  if (!ruling.filing) return 'The file has no topic in the catalog, so it is denied to everyone.';
  if (ruling.shutBy !== undefined)
    return `It is a fragment of the work ${quote(ruling.shutBy)}, which may not be ${ruling.request?.mode === 'write' ? 'written' : 'read'} whole${ids && `, by ${ids}`}.`;
  if (ruling.outcome === 'partial' && ruling.request?.mode === 'write')
    return partialWriteReason(ruling, ids);
  if (ruling.unreadable) return 'Changing a document also needs a read of it, and that is not granted.';
  if (ruling.outcome === 'partial') return `Parts of it are readable, by ${ids}.`;
  if (ruling.outcome === 'granted')
    return `Allowed by ${ids}${target.kind === 'file' ? '' : ', though there is no such file'}.`;
  if (ids) return `Denied by ${ids}.`;
  if (ruling.request?.specificOnly)
    return 'No specific allow holds, and a DTD or schema is written under no other.';
  return 'No allow holds, or none selects anything in it.';
}

function workNotes({ catalog }: Warehouse, path: string, { rights, shutBy }: Ruling): string[] {
  const works = shutBy === undefined ? worksOf(catalog, path).map(({ document }) => quote(document)) : [];
  return [
    ...(works.length > 0 ? [`It is a fragment of the work ${works.join(' and of ')}.`] : []),
    ...(catalog.works.has(path) ? [`The work ${quote(path)} is judged with its fragments.`] : []),
    ...(rights?.without?.length ? [`Left out: ${rights.without.map(quote).join(', ')}.`] : []),
  ];
}

/** The ruling that a request would get. Where it would get 500, nothing is served: that is `denied` too. */
export function judge(
  core: Core,
  visit: Visit,
  mode: Mode,
  path: string,
): Promise<{ ruling: Ruling; path: string; reason: string }> {
  return whileChanging(async () => {
    const target = await core.documents.find(path);
    const judged = target?.path ?? path;
    if (mode === 'read' && target?.kind === 'folder') {
      const listed = await isListed(core, visit, target);
      const reason = listed
        ? 'The folder is listed.'
        : 'The folder is not listed: it holds nothing readable, or listings are off.';
      return {
        ruling: listed ? { outcome: 'granted', entries: [] } : UNREACHABLE,
        path: `${judged}/`,
        reason,
      };
    }
    try {
      const ruling = !target
        ? UNREACHABLE
        : await (mode === 'read' ? rule(core, visit, mode, target) : ruleOnStored(core, visit, target));
      return { ruling, path: judged, reason: reasonFor(visit, target, ruling) };
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind !== 'broken') throw error;
      const ruling = { ...UNREACHABLE, filing: topicSearch(visit.warehouse.catalog, judged) };
      return {
        ruling,
        path: judged,
        reason: 'The document cannot be parsed, so a request gets 500. The reported problem says why.',
      };
    }
  });
}

export async function explain(core: Core, question: Question): Promise<Explanation> {
  checkOptions('explain()', question, QUESTION);
  const { mode = 'read' } = question;
  const visit = await supposedVisit(core, question);
  const { asker, warehouse } = visit;
  const { ruling, path, reason } = await judge(core, visit, mode, question.path);
  const credentials = ('lockedOut' in asker ? [] : asker.credentials).map(({ type, exact }) => ({
    type: type.name,
    properties: Object.fromEntries(
      [...type.properties].map(([name, { slot }]) => [name, shown(exact[slot])]),
    ),
  }));
  return {
    outcome: ruling.outcome,
    policies: policyIds(ruling),
    topic: ruling.filing?.topic.name ?? null,
    reason: [reason, ...workNotes(warehouse, path, ruling)].join(' '),
    user: asker.id ?? null,
    mode,
    path,
    credentials,
    considered: [ruling.request, ruling.unreadable?.request].flatMap((request) =>
      request ? reasons(warehouse.apFiles, request) : [],
    ),
    revision: warehouse.revision,
  };
}
