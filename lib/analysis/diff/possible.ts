import { Mistake, quote } from '../../common/errors';
import type { Visit } from '../../library/visit';
import { ANYONE, type CredentialType } from '../../policy/credential-types';
import { ANONYMOUS, type Claim } from '../../policy/credentials';
import { MODES, type Mode, type Policy } from '../../policy/policies';
import { scalarText } from '../../policy/properties';
import { shown } from '../../policy/reasons';
import type { Outcome, ShownValue } from '../../types';
import { isImpossible, searchExample, type Goal } from '../check/search';
import type { Actor, Situation } from '../check/variables';
import { namesIn } from '../scope';
import { both, breathe, grouped, otherThan, SIDES, unmatched, visitsOf } from './comparison';
import type { Both, Comparison, Side } from './comparison';
import { Goals, policiesFor, type Lead } from './goals';
import { editedFor } from './parties';
import { askerOf, shapeOf } from './people';
import { topicOf, type Layer, type Shelf } from './shelves';
import { DIRECTIONS, shiftOf, type Direction } from './shift';

/** What one search is about. */
export interface Prospect {
  readonly type: string;
  readonly topic: string;
  readonly mode: Mode;
  readonly direction: Direction;
}

/** A request that nobody on record has to make, and whose answer differs. */
export interface MadeUp extends Prospect {
  /** `null`: anonymous. */
  readonly user: string | null;
  readonly credentials: readonly { readonly type: string; readonly properties: Record<string, ShownValue> }[];
  readonly date: string;
  readonly ip: string;
  readonly path: string;
  /** Whether there is such a file. */
  readonly stored: boolean;
  readonly before: Outcome;
  readonly after: Outcome;
  readonly policies: readonly string[];
}

export interface GivenUp extends Prospect {
  /** Why no example was found, though there may be one. */
  readonly gaveUp: string;
}

export type Possible = MadeUp | GivenUp;

/** Whether the records show a change of this kind, by this policy. */
export type IsShown = (prospect: Prospect, id: string) => boolean;

const MOST_SEARCHES = 50;
const MOST_FILES = 20;

class Prospector {
  /** Whether a general policy can make no difference, whatever the document. */
  readonly #hopeless = new Map<Layer, Map<string, boolean>>();
  #searches = 0;
  #doubt: string | undefined;

  constructor(
    readonly comparison: Comparison,
    readonly type: CredentialType,
    readonly isShown: IsShown,
  ) {}

  /** The policies of each side that may decide otherwise for this type than those of the other. */
  #differing(shelf: Shelf): Both<readonly Policy[]> {
    const { comparison, type } = this;
    if (shelf.refiled) return policiesFor(comparison, shelf.layers, type.name);
    const old = comparison.warehouses[0].types.get(type.name);
    if (!old || shapeOf(old) !== shapeOf(type))
      return unmatched(policiesFor(comparison, shelf.layers, type.name));
    return both((side) =>
      shelf.layers.flatMap(({ changed }) => changed[side].filter((one) => type.lineage.has(one.type.name))),
    );
  }

  #leads(shelf: Shelf, prospect: Prospect, wider: Side): Lead[] {
    if (prospect.mode === 'write' && !shelf.layers.some(({ writes }) => writes)) return [];
    const differing = this.#differing(shelf);
    // Records show nothing of other days and addresses.
    const timely = differing
      .flat()
      .some((one) => namesIn(one).some(({ of }) => of === 'date' || of === 'ip'));
    const { mode } = prospect;
    return [
      ...differing[wider].filter(({ effect }) => effect === 'allow'),
      ...differing[otherThan(wider)].filter(({ effect }) => effect === 'deny'),
    ]
      .filter(({ id }) => timely || !this.isShown(prospect, id))
      .flatMap((policy) => policy.modes.map((through) => ({ policy, wider, through, mode })))
      .filter(({ through }) => through === mode || through === 'read');
  }

  #isHopeless({ own: [general], refiled, inWork }: Shelf, lead: Lead, actor: Actor): boolean {
    if (refiled || inWork || lead.policy.document || lead.mode === 'write') return false;
    const known = this.#hopeless.get(general) ?? new Map<string, boolean>();
    const key = JSON.stringify([lead.policy.id, lead.wider, actor.id]);
    const hopeless =
      known.get(key) ??
      isImpossible(
        this.comparison.warehouses[1].types,
        new Goals(this.comparison, actor, [general]).needed(lead),
      );
    this.#hopeless.set(general, known.set(key, hopeless));
    return hopeless;
  }

  /** What was found, less the optional values that nothing reads: the old type may lack them. */
  #claimOf({ layers }: Shelf, { credential }: Situation): Pick<MadeUp, 'credentials'> & { claims: Claim[] } {
    const { type } = this;
    const isRead = (name: string): boolean =>
      layers.some(({ reads }) => reads.literals.has(name) || reads.exact.has(name));
    const values = [...type.properties.values()]
      .filter(({ name, optional, many }) => !(optional || many) || isRead(`subject.${name}`))
      .flatMap(({ name, slot }) => {
        const value = shown(credential.exact[slot]);
        return value === null ? [] : [[name, value] as const];
      });
    const properties = new Map(values.map(([name, value]) => [name, [value].flat().map(scalarText)]));
    if (type === ANYONE) return { credentials: [], claims: [] };
    return {
      credentials: [{ type: type.name, properties: Object.fromEntries(values) }],
      claims: [{ type: type.name, properties }],
    };
  }

  /** Makes the request of both warehouses. */
  async #confirm(shelf: Shelf, prospect: Prospect, situation: Situation): Promise<MadeUp | undefined> {
    const { core, warehouses } = this.comparison;
    const { subject, date, ip } = situation.facts;
    const { id } = subject;
    const { credentials, claims } = this.#claimOf(shelf, situation);
    const askers = both((side) =>
      id === undefined ? ANONYMOUS : askerOf({ id, status: 'active', claims }, warehouses[side].types, date),
    );
    const visits: Both<Visit> = visitsOf({ ...this.comparison, date, ip }, askers);
    const hasParts = shelf.layers.some((layer) => layer.hasParts);
    for (const file of shelf.files.slice(0, hasParts ? MOST_FILES : 1)) {
      const shift = await shiftOf(core, visits, prospect.mode, file, editedFor(shelf, visits));
      if (!shift?.directions.includes(prospect.direction)) continue;
      const { before, after, policies } = shift;
      const request = { user: id ?? null, credentials, date, ip: ip?.text ?? '', path: file.path };
      return { ...prospect, ...request, stored: file.kind === 'file', before, after, policies };
    }
    return undefined;
  }

  #search(goals: readonly Goal[], { viewpoints }: Goals): Situation | undefined {
    const { warehouses, date } = this.comparison;
    const example = searchExample({ types: warehouses[1].types, today: date }, goals);
    if (example === 'too many') this.#doubt ??= 'the conditions allow too many values to try';
    return typeof example === 'function' ? example(viewpoints[1]) : undefined;
  }

  async #follow(shelf: Shelf, prospect: Prospect, lead: Lead, id: Actor['id']): Promise<MadeUp | undefined> {
    const actor = { label: '', type: this.type, id, alone: true };
    const goals = new Goals(this.comparison, actor, shelf.own, shelf);
    const permitting = goals.permitting(lead);
    if (!permitting || this.#isHopeless(shelf, lead, actor)) return undefined;
    this.#searches++;
    for (const loosely of shelf.refiled ? [false, true] : [false]) {
      const situation = this.#search([...goals.needed(lead, loosely), ...permitting], goals);
      const example = situation && (await this.#confirm(shelf, prospect, situation));
      if (example) return example;
      const { part } = lead.policy;
      if (!situation || !part || shelf.files[0].kind !== 'file') continue;
      if (shelf.files.length > MOST_FILES || part.text.includes('$subject.'))
        this.#doubt ??= `what the part of ${quote(lead.policy.id)} selects depends on values and documents that were not tried`;
    }
    return undefined;
  }

  async prospect(shelves: readonly Shelf[], prospect: Prospect, wider: Side): Promise<Possible | undefined> {
    [this.#searches, this.#doubt] = [0, undefined];
    for (const shelf of shelves) {
      for (const lead of this.#leads(shelf, prospect, wider)) {
        const { user } = lead.policy;
        for (const id of user === undefined && this.type === ANYONE ? [null, undefined] : [user]) {
          if (this.#searches >= MOST_SEARCHES)
            return { ...prospect, gaveUp: `none was found in ${MOST_SEARCHES} searches` };
          await breathe(this.comparison);
          const example = await this.#follow(shelf, prospect, lead, id).catch((error: unknown) => {
            if (!(error instanceof Mistake)) throw error;
            this.#doubt ??= `an old condition has no meaning in the new warehouse: ${error.message}`;
          });
          if (example) return example;
        }
      }
      await breathe(this.comparison);
    }
    return this.#doubt === undefined ? undefined : { ...prospect, gaveUp: this.#doubt };
  }
}

/** For each type, topic, mode and direction: a made-up request whose answer changes, unless records show as much. */
export async function possibleOf(
  comparison: Comparison,
  shelves: readonly Shelf[],
  isShown: IsShown,
): Promise<Possible[]> {
  const found: Possible[] = [];
  const byTopic = grouped(shelves, topicOf);
  for (const type of comparison.warehouses[1].types.values()) {
    const prospector = new Prospector(comparison, type, isShown);
    for (const [topic, there] of byTopic) {
      for (const wider of SIDES.toReversed()) {
        for (const mode of MODES) {
          const prospect = { type: type.name, topic, mode, direction: DIRECTIONS[wider] };
          const one = await prospector.prospect(there, prospect, wider);
          if (one) found.push(one);
        }
      }
    }
  }
  return found;
}
