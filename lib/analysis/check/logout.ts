import { quote, Refusal } from '../../common/errors';
import { rule, ruleOnStored, type Ruling } from '../../library/rule';
import { ANYONE } from '../../policy/credential-types';
import { ANONYMOUS } from '../../policy/credentials';
import { bindPart } from '../../policy/parts';
import type { Mode, Policy } from '../../policy/policies';
import { reaches, rightsBehind } from '../diff/reach';
import { about, type Finding, type Library } from './finding';
import { fewOfEach, indexByObject, indexByPlace, withNewFiles, type Place } from './places';
import { applies, fails, findExample } from './search';
import type { Actor, Situation } from './variables';

const NOBODY: Actor = { label: 'anonymous', type: ANYONE, id: null, alone: true };
/** Where content decides, so many documents are tried for each catalog entry. */
const SAMPLED = 25;

interface Trial {
  readonly library: Library;
  readonly deny: Policy;
  readonly place: Place;
  readonly mode: Mode;
}

/** Whether the anonymous ruling reaches something that the part deny takes from its subject. */
async function showsPart(
  { library, deny, place }: Trial,
  seen: Ruling,
  subject: Situation,
): Promise<boolean> {
  const { target, filing, xml } = place;
  if (!deny.part || !seen.request || target.kind !== 'file' || !xml) return false;
  const xpaths = bindPart(deny.part, subject.facts.subject, subject.credential);
  if (!xpaths) return true;
  const { warehouse, core } = library;
  const rights = rightsBehind(warehouse, seen);
  return (
    rights !== undefined &&
    reaches(core.contents, { target, catalog: warehouse.catalog, filing }, rights, xpaths)
  );
}

/** The allow by which an anonymous request gets what the deny refuses, shown by making that request. */
async function escapeAt(trial: Trial, forAnyone: readonly Policy[]): Promise<Policy | undefined> {
  const { library, deny, place, mode } = trial;
  const { core, warehouse } = library;
  const { target, filing } = place;
  const inMode = forAnyone.filter(({ modes }) => modes.includes(mode));
  const allows = inMode.filter(({ effect }) => effect === 'allow');
  if (allows.length === 0) return undefined;
  const values =
    filing.selected.length > 0
      ? await core.properties.of({ target, catalog: warehouse.catalog, filing })
      : filing.values;
  // With a value that is unknown, the search would choose one.
  if (deny.condition?.documentSlots.some((slot) => values.exact[slot] === null)) return undefined;
  const version = { given: values.exact };
  const loggedIn = { actor: { label: 'subject', type: deny.type, id: deny.user }, version };
  const loggedOut = { actor: NOBODY, version };
  const barriers = inMode.filter((one) => one.effect === 'deny' && (!one.part || one === deny));

  for (const allow of allows) {
    const example = findExample({ types: warehouse.types, today: core.clock.today() }, [
      applies(allow, loggedOut),
      ...barriers.map((barrier) => fails(barrier, loggedOut)),
      applies(deny, loggedIn),
    ]);
    if (!example) continue;
    const subject = example(loggedIn);
    const { date, ip } = subject.facts;
    const visit = { warehouse, asker: ANONYMOUS, date, ip, peer: '' };
    const seen = await (mode === 'read'
      ? rule(core, visit, mode, target)
      : ruleOnStored(core, visit, target));
    if (seen.outcome !== 'denied' && (!deny.part || (await showsPart(trial, seen, subject)))) return allow;
  }
  return undefined;
}

/** The document checks report a file that cannot be parsed. */
function unlessUnparsed(error: unknown): undefined {
  if (!(error instanceof Refusal)) throw error;
}

/** Denies that their subject escapes by logging out. */
export async function checkLogouts(library: Library, policies: readonly Policy[]): Promise<Finding[]> {
  const forAnyone = indexByPlace(
    library.warehouse.policies.filter(({ type, user }) => type === ANYONE && user === undefined),
  );
  const open = withNewFiles(library).filter((place) =>
    forAnyone(place).some(({ effect }) => effect === 'allow'),
  );
  const placesOf = indexByObject(fewOfEach(library, open, SAMPLED));

  async function findingFor(deny: Policy): Promise<Finding | undefined> {
    for (const place of placesOf(deny)) {
      for (const mode of deny.modes) {
        const allow = await escapeAt({ library, deny, place, mode }, forAnyone(place)).catch(unlessUnparsed);
        if (!allow) continue;
        const { path, kind } = place.target;
        const what = kind === 'file' ? quote(path) : `a new file such as ${quote(path)}`;
        return about(
          deny,
          'logout-escape',
          `${quote(deny.id)} is escaped by logging out: ${quote(allow.id)} lets an anonymous request ${mode} what it denies in ${what}`,
          `Make ${quote(allow.id)} need a login, or write the deny for type="anyone" with the exceptions in its condition.`,
        );
      }
    }
    return undefined;
  }

  const findings: Finding[] = [];
  for (const policy of policies) {
    const finding = policy.effect === 'deny' && (await findingFor(policy));
    if (finding) findings.push(finding);
  }
  return findings;
}
