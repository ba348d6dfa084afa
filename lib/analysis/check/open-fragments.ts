import { quote, Refusal } from '../../common/errors';
import { counted } from '../../common/words';
import { isActive } from '../../identity/credential-mining';
import { rule } from '../../library/rule';
import type { Visit } from '../../library/visit';
import type { Work } from '../../policy/catalog';
import { ANYONE } from '../../policy/credential-types';
import { ANONYMOUS, type Subject } from '../../policy/credentials';
import type { Policy } from '../../policy/policies';
import type { Warehouse } from '../../warehouse/load';
import { withWorks, workLines } from '../survey/works';
import { fileOf, type Filed, type Finding, type Library } from './finding';
import { fewOfEach, indexByPlace } from './places';
import { applies, fails, findExample } from './search';

/** The `work` that a document lacks, and the files that it would bind. */
export interface Unbound {
  readonly work: Work;
  readonly paths: readonly string[];
}

type Reader = Pick<Visit, 'date' | 'ip'> & { readonly asker: Subject; readonly who: string };

const SAMPLED_FILES = 3;
const MOST_POLICIES = 20;
const MOST_ALIKE = 5;
const MOST_READ = 2000;

/** Anonymous, and a few people for each mix of types: they may hold what no imagined reader does. */
async function realReaders({ core, warehouse }: Library): Promise<Reader[]> {
  const now = { date: core.clock.today(), ip: undefined };
  const readers: Reader[] = [{ ...now, asker: ANONYMOUS, who: 'an anonymous request' }];
  const counts = new Map<string, number>();
  for (const id of (await core.users.ids().catch(() => [])).sort().slice(0, MOST_READ)) {
    const { record, subject } = await core.mining.get(id, warehouse.types);
    if (!record || !subject || !isActive(record, now.date)) continue;
    const mix = subject.credentials.map(({ type }) => type.name).join(' ');
    counts.set(mix, (counts.get(mix) ?? 0) + 1);
    if ((counts.get(mix) ?? 0) <= MOST_ALIKE) readers.push({ ...now, asker: subject, who: quote(id) });
  }
  return readers;
}

/** For each allow on the included file, someone whom it lets in, and whom the document's policies treat worst. */
function* imaginedReaders(
  { core, warehouse }: Library,
  [document, onDocument]: [Filed, Policy[]],
  [included, onIncluded]: [Filed, Policy[]],
): Generator<Reader> {
  const terms = { types: warehouse.types, today: core.clock.today() };
  const few = (policies: Policy[], effect: Policy['effect']): Policy[] =>
    policies.filter((policy) => policy.effect === effect).slice(0, MOST_POLICIES);
  const below = (type: Policy['type'], other: Policy['type']): boolean => type.lineage.has(other.name);
  for (const allow of few(onIncluded, 'allow')) {
    for (const deny of [undefined, ...few(onDocument, 'deny')]) {
      const type = deny && below(deny.type, allow.type) ? deny.type : allow.type;
      if (deny && !below(type, deny.type)) continue;
      const actor = { label: 'reader', type, id: allow.user ?? deny?.user, alone: true };
      const [here, there] = [included, document].map(({ filing }) => ({
        actor,
        version: { given: filing.values.exact },
      }));
      if (!here || !there) continue;
      const wholes = few(onDocument, 'allow').filter(
        (one) => !one.part && !one.user && below(type, one.type),
      );
      const worst = deny ? [applies(deny, there)] : wholes.map((one) => fails(one, there));
      const facts = findExample(terms, [applies(allow, here), ...worst])?.(here).facts;
      const who = actor.id
        ? quote(actor.id)
        : type === ANYONE
          ? 'someone'
          : `someone of the type ${type.name}`;
      if (facts) yield { asker: facts.subject, date: facts.date, ip: facts.ip, who };
    }
  }
}

/** The document checks report a file that cannot be parsed. */
async function outcomeOf(
  { core }: Library,
  warehouse: Warehouse,
  reader: Reader,
  { target }: Filed,
): Promise<string> {
  const { asker, date, ip } = reader;
  try {
    return (await rule(core, { warehouse, asker, date, ip, peer: '' }, 'read', target)).outcome;
  } catch (error) {
    if (error instanceof Refusal) return 'unknown';
    throw error;
  }
}

/** Included files that someone can read who does not get the document whole, shown by making both requests. */
export async function checkOpenFragments(
  library: Library,
  unbound: ReadonlyMap<string, Unbound>,
): Promise<Finding[]> {
  if (unbound.size === 0) return [];
  const { warehouse, files, core } = library;
  const byPath = new Map(files.map((file) => [file.target.path, file]));
  const policiesAt = indexByPlace(warehouse.policies.filter(({ modes }) => modes.includes('read')));
  // "Whole" is with the included content, where a part deny may lie.
  const bound = {
    ...warehouse,
    catalog: withWorks(
      warehouse.catalog,
      [...unbound.values()].map(({ work }) => work),
    ),
  };
  const real = await realReaders(library);

  async function leakOf(document: Filed, paths: readonly string[]): Promise<[Reader, Filed] | undefined> {
    const filed = paths.flatMap((path) => byPath.get(path) ?? []);
    for (const included of fewOfEach(library, filed, SAMPLED_FILES) as Filed[]) {
      const imagined = imaginedReaders(
        library,
        [document, policiesAt(document)],
        [included, policiesAt(included)],
      );
      for (const reader of [...real, ...imagined]) {
        if (!['granted', 'partial'].includes(await outcomeOf(library, warehouse, reader, included))) continue;
        if (['denied', 'partial'].includes(await outcomeOf(library, bound, reader, document)))
          return [reader, included];
      }
    }
    return undefined;
  }

  const findings: Finding[] = [];
  for (const [path, { work, paths }] of unbound) {
    const document = byPath.get(path);
    const [reader, included] = (document && (await leakOf(document, paths))) ?? [];
    if (!document || !reader || !included) continue;
    const others = paths.length > 1 ? ` and ${counted(paths.length - 1, 'other file')}` : '';
    findings.push({
      kind: 'open-fragment',
      file: fileOf(core, document.target),
      message: `${quote(path)} includes ${quote(included.target.path)}${others}, which ${reader.who} can read without getting the document whole`,
      hint: `Add to catalog.xml: ${workLines(work).join(' ')}`,
      cause: 'no work',
    });
  }
  return findings;
}
