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
import { isRetyped, mayApply, type Group, type Person } from './people';
import type { Shelf } from './shelves';

/** What the policies on a shelf say to someone, before any part is looked at. */
interface Heard {
  /** Equal where rulings are. */
  readonly key: string | Person;
  readonly edited: readonly Policy[];
  /** Whether the answer may differ from file to file. */
  readonly byContent: boolean;
}

/** Groups for whom the policies on a shelf come out alike, so that one person can ask for all. */
export interface Party extends Heard {
  readonly groups: Group[];
  readonly visits: Both<Visit>;
}

/** What each person hears, as one object for all who hear the same. `null`: no change. */
class Hearings {
  readonly #byPerson = new Map<Person, Heard | null>();
  readonly #byKey = new Map<Heard['key'], Heard>();

  of(person: Person, hearOf: (person: Person) => Heard | null): Heard | null {
    let heard = this.#byPerson.get(person);
    if (heard !== undefined) return heard;
    heard = hearOf(person);
    if (heard) this.#byKey.set(heard.key, (heard = this.#byKey.get(heard.key) ?? heard));
    this.#byPerson.set(person, heard);
    return heard;
  }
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
  /** By likeness: what is heard by those whom no specific policy concerns. */
  readonly #general = new LRUCache<string, Hearings>({ max: 500 });
  readonly #subjects = new WeakMap<readonly Group[], Map<string, Uint8Array>>();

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

  #hear(shelf: Shelf, person: Person): Heard | null {
    const { values, refiled, inWork } = shelf;
    const visits = visitsOf(this.comparison, person);
    const edited = editedFor(shelf, visits);
    if (edited.length === 0 && !refiled && !isRetyped(person)) return null;
    // A hearing knows nothing of a work's other files, nor of content that could not be read.
    if (inWork || !(values[0] ?? values[1])) return { key: person, edited, byContent: true };
    const [before, after] = both((side) => this.#textOf(visits[side], shelf, side));
    if (before === after && !refiled) return null;
    const key = `${before}|${after}|${edited.map((policy) => this.#numberOf(policy)).join()}`;
    return { key, edited, byContent: key.includes('[') };
  }

  /** A 1 for each group to which a policy may apply. Many specific policies have the same subject. */
  #appliesTo(groups: readonly Group[], policy: Policy, side: Side): Uint8Array {
    const known = this.#subjects.get(groups) ?? new Map<string, Uint8Array>();
    const key = `${side} ${policy.effect} ${policy.type.name} ${policy.condition?.text ?? ''}`;
    const marks =
      known.get(key) ??
      new Uint8Array(groups.map((group) => Number(mayApply(policy, group[0][side], this.comparison))));
    this.#subjects.set(groups, known.set(key, marks));
    return marks;
  }

  /** Those of the groups whose answers may differ, gathered. */
  async on(shelf: Shelf, groups: readonly Group[]): Promise<Party[]> {
    const { own, likeness, inWork } = shelf;
    const general = this.#general.get(likeness) ?? new Hearings();
    this.#general.set(likeness, general);
    const [special, isSpecial] = [new Hearings(), new Uint8Array(groups.length).fill(Number(inWork))];
    for (const side of SIDES) {
      for (const policy of own[1]?.policies[side] ?? []) {
        const marks = this.#appliesTo(groups, policy, side);
        for (let at = marks.indexOf(1); at >= 0; at = marks.indexOf(1, at + 1)) isSpecial[at] = 1;
        await breathe(this.comparison);
      }
    }
    const hearOf = (person: Person): Heard | null => this.#hear(shelf, person);
    const parties = new Map<Heard, Party>();
    const gather = (from: number, to: number): void => {
      for (let at = from; at < to; at++) {
        const group = groups[at] as Group;
        const heard = (isSpecial[at] ? special : general).of(group[0], hearOf);
        if (!heard) continue;
        const party = parties.get(heard);
        if (party) party.groups.push(group);
        else parties.set(heard, { ...heard, groups: [group], visits: visitsOf(this.comparison, group[0]) });
      }
    };
    for (let at = 0; at < groups.length; at += GROUPS_AT_ONCE) {
      await breathe(this.comparison);
      gather(at, Math.min(at + GROUPS_AT_ONCE, groups.length));
    }
    return [...parties.values()];
  }
}
