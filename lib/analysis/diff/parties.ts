import { LRUCache } from 'lru-cache';
import { hear } from '../../library/rule';
import type { Visit } from '../../library/visit';
import { MODES, type Policy } from '../../policy/policies';
import {
  both,
  breathe,
  SIDES,
  signatureOf,
  visitsOf,
  type Both,
  type Comparison,
  type Side,
} from './comparison';
import { isRetyped, mayApply, type Group } from './people';
import type { Shelf } from './shelves';

/** What the policies on a shelf say to someone, before any part is looked at. */
interface Heard {
  /** Equal where rulings are. */
  readonly key: string | Group;
  readonly visits: Both<Visit>;
  readonly edited: readonly Policy[];
  /** Whether the answer may differ from file to file. */
  readonly byContent: boolean;
}

/** Groups for whom the policies on a shelf come out alike, so that one person can ask for all. */
export interface Party extends Heard {
  readonly groups: Group[];
}

const GROUPS_AT_ONCE = 256;

/** The changed policies on a shelf, less those that are sure not to apply to this asker. */
export function editedFor({ layers, values, inWork }: Shelf, visits: Both<Visit>): Policy[] {
  const edited: Policy[] = [];
  for (const side of SIDES) {
    const [visit, document] = [visits[side], inWork ? undefined : values[side]];
    for (const { changed } of layers) {
      for (const policy of changed[side]) {
        const isFor = policy.user === undefined || policy.user === visit.asker.id;
        if (isFor && mayApply(policy, visit.asker, visit, document)) edited.push(policy);
      }
    }
  }
  return edited;
}

export class Parties {
  readonly #numbers = new Map<string, number>();
  readonly #byPolicy = new Map<Policy, number>();
  /** By likeness: what is heard by those whom no specific policy concerns. `null`: no change. */
  readonly #general = new LRUCache<string, WeakMap<Group, Heard | null>>({ max: 500 });

  constructor(readonly comparison: Comparison) {}

  /** The same for a policy that both warehouses have. */
  #numberOf(policy: Policy): number {
    let number = this.#byPolicy.get(policy);
    if (number === undefined) {
      const name = policy.id + signatureOf(policy);
      number = this.#numbers.get(name) ?? this.#numbers.size;
      this.#numbers.set(name, number);
      this.#byPolicy.set(policy, number);
    }
    return number;
  }

  /** Equal texts give equal rulings on a file. One with no bracket gives the same on all of a shelf. */
  #textOf(visit: Visit, { files, layers, values, specificOnly }: Shelf, side: Side): string {
    let text = '';
    for (const mode of MODES) {
      if (mode === 'write' && !layers.some(({ writes }) => writes)) break;
      const {
        verdict,
        entry,
        parts = [],
      } = hear(visit, mode, files[0].path, values[side], specificOnly[side])?.decision ?? {};
      text += `${verdict} ${entry && this.#numberOf(entry.policy)} `;
      if (parts.length > 0)
        text += JSON.stringify(parts.map((one) => [this.#numberOf(one.entry.policy), one.xpaths]));
    }
    return text;
  }

  #hear(shelf: Shelf, group: Group): Heard | null {
    const { values, refiled, inWork } = shelf;
    const visits = visitsOf(this.comparison, group[0]);
    const edited = editedFor(shelf, visits);
    if (edited.length === 0 && !refiled && !isRetyped(group[0])) return null;
    // A hearing knows nothing of a work's other files, nor of content that could not be read.
    if (inWork || !(values[0] ?? values[1])) return { key: group, visits, edited, byContent: true };
    const [before, after] = both((side) => this.#textOf(visits[side], shelf, side));
    if (before === after && !refiled) return null;
    const key = `${before}|${after}|${edited.map((policy) => this.#numberOf(policy)).join()}`;
    return { key, visits, edited, byContent: key.includes('[') };
  }

  /** Those of the groups whose answers may differ, gathered. */
  async on(shelf: Shelf, groups: readonly Group[]): Promise<Party[]> {
    const {
      own: [, specific],
      likeness,
      inWork,
    } = shelf;
    const general = this.#general.get(likeness) ?? new WeakMap<Group, Heard | null>();
    this.#general.set(likeness, general);
    const isSpecial = ([person]: Group): boolean =>
      SIDES.some((side) =>
        specific?.policies[side].some((one) => mayApply(one, person[side], this.comparison)),
      );
    const parties = new Map<Heard['key'], Party>();
    for (const [at, group] of groups.entries()) {
      if (at % GROUPS_AT_ONCE === 0) await breathe(this.comparison);
      const special = inWork || isSpecial(group);
      let heard = special ? undefined : general.get(group);
      if (heard === undefined) heard = this.#hear(shelf, group);
      if (!special) general.set(group, heard);
      if (!heard) continue;
      const party = parties.get(heard.key);
      if (party) party.groups.push(group);
      else parties.set(heard.key, { ...heard, groups: [group] });
    }
    return [...parties.values()];
  }
}
