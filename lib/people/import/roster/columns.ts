import { distance } from 'fastest-levenshtein';
import { Mistake, quote } from '../../../common/errors';
import { suggest } from '../../../common/nearest';
import { optionError } from '../../../common/option-checks';
import { append } from '../../../policy/ap-files';
import type { CredentialType } from '../../../policy/credential-types';
import { fold, type Property } from '../../../policy/properties';

const FIELDS = ['id', 'password', 'status', 'expires', 'type'] as const;
const ID_HEADERS = ['id', 'userid', 'user', 'username', 'login', 'uid'];

/** What a column fills: a field of the record, or a property of the credential. */
export type Target = (typeof FIELDS)[number] | Property;

export interface Columns {
  readonly places: ReadonlyMap<Target, readonly number[]>;
  /** The columns that fill nothing, though nobody said so. */
  readonly unknown: readonly number[];
  readonly mistakes: readonly Mistake[];
}

export const nameOf = (target: Target): string => (typeof target === 'string' ? target : target.name);

/** "Home Town", "home_town" and "homeTown" are one name. */
const keyOf = (header: string): string => fold(header.normalize('NFKC')).replace(/[^\p{L}\p{M}\p{N}]/gu, '');

function resembles(header: string, name: string): boolean {
  const [a, b] = [keyOf(header), keyOf(name)];
  if (b === 'expires' && /expir|validuntil|validto/.test(a)) return true;
  return b.length > 3 && (a.startsWith(b) || a.endsWith(b) || distance(a, b) <= (b.length > 5 ? 2 : 1));
}

/** Matches a roster's headers with a type's properties. */
export class Headers {
  readonly #properties: readonly Property[];
  /** By header key, what --column says; `null` passes the column over. */
  readonly #chosen = new Map<string, { header: string; target: Target | null }>();

  constructor(type: CredentialType | undefined, choices: readonly string[]) {
    this.#properties = [...(type?.properties.values() ?? [])];
    for (const choice of choices) {
      const [, header, name = ''] = /^(.+)=(.*)$/s.exec(choice) ?? [];
      if (!header) throw optionError(`--column takes header=name, not ${quote(choice)}.`);
      const target = name === '' ? null : name === 'id' ? name : this.#named(name);
      if (target === undefined) {
        const known = [...this.#properties, ...FIELDS].map(nameOf);
        throw optionError(`--column names ${quote(name)}, which nobody can have. ${suggest(name, known)}`);
      }
      this.#chosen.set(keyOf(header), { header, target });
    }
  }

  /** A property wins over a field of the same name. */
  #named(header: string): Target | undefined {
    const key = keyOf(header);
    return (
      this.#properties.find(({ name }) => name === header) ??
      this.#properties.find(({ name }) => keyOf(name) === key) ??
      FIELDS.find((field) => field === key) ??
      (ID_HEADERS.includes(key) ? 'id' : undefined)
    );
  }

  #places(cells: readonly string[]): { places: Map<Target, number[]>; unknown: number[] } {
    const places = new Map<Target, number[]>();
    const unknown: number[] = [];
    const taken = new Set([...this.#chosen.values()].map(({ target }) => target));
    const free = (at: number): boolean => !this.#chosen.has(keyOf(cells[at] ?? ''));
    for (const [at, cell] of cells.entries()) {
      const chosen = this.#chosen.get(keyOf(cell));
      const target = chosen ? chosen.target : this.#named(cell);
      const displaced =
        !chosen && target && taken.has(target) && (typeof target === 'string' || !target.many);
      if (target === undefined || displaced) unknown.push(at);
      else if (target) append(places, target, at);
    }
    // A property called "username" may be the id as well.
    const shared = [...cells.keys()].filter((at) => free(at) && ID_HEADERS.includes(keyOf(cells[at] ?? '')));
    if (!places.has('id') && !taken.has('id') && shared.length > 0) places.set('id', shared);
    return { places, unknown };
  }

  /** How much a row looks like the header. */
  readonly score = (cells: readonly string[]): number => {
    const { places } = this.#places(cells);
    return places.size + Number(places.has('id')) / 2;
  };

  /** `given` are the names that flags fill for every row. */
  match(cells: readonly string[], given: readonly string[]): Columns {
    const { places, unknown } = this.#places(cells);
    const mistakes: Mistake[] = [];
    const note = (message: string, hint: string): void => void mistakes.push(new Mistake(message, hint));
    const headerAt = (at: number): string => cells[at] ?? '';
    for (const [key, { header }] of this.#chosen) {
      if (!cells.some((cell) => keyOf(cell) === key))
        note(`there is no column ${quote(header)}`, suggest(header, cells));
    }
    if (!places.has('id'))
      note('no column holds the ids', 'Head one "id", or name it: --column "HEADER=id".');
    for (const [target, ats] of places) {
      const [name, headers] = [nameOf(target), ats.map(headerAt)];
      const list = headers.map(quote).join(' and ');
      if (ats.length > 1 && (typeof target === 'string' || !target.many)) {
        note(
          `the columns ${list} each stand for ${name}`,
          `Rename one, or choose: --column ${quote(`${headers.at(-1)}=${name}`)}.`,
        );
      }
      if (given.includes(name)) {
        note(
          `both the column ${list} and a flag give ${name}`,
          `Drop the flag, or the column: --column ${quote(`${headers[0]}=`)}.`,
        );
      }
    }
    // Passing over a misspelt column could drop an expiry, or the value that a deny tests.
    const unfilled = [...this.#properties, 'expires', 'status', 'password'] satisfies Target[];
    for (const header of unknown.map(headerAt)) {
      const open = (one: Target): boolean =>
        (!places.has(one) || (typeof one !== 'string' && one.many)) && !given.includes(nameOf(one));
      const like = unfilled.find((one) => open(one) && resembles(header, nameOf(one)));
      if (!like) continue;
      note(
        `the column ${quote(header)} looks like ${nameOf(like)}, but is not spelt so`,
        `Use it with --column ${quote(`${header}=${nameOf(like)}`)}, or pass it over with --column ${quote(`${header}=`)}.`,
      );
    }
    return { places, unknown, mistakes };
  }
}
