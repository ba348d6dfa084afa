import { counted } from '../../common/words';
import type { Mode, Outcome } from '../../types';
import type { Block } from './changes';
import { grouped } from './comparison';
import { typeNames, type Group } from './people';
import type { MadeUp, Possible, Prospect } from './possible';
import type { Direction } from './shift';

/** Changes of one kind, which one sentence can tell. */
export interface Line {
  readonly direction: Direction;
  /** Whether it is about anonymous requests. */
  readonly isPublic: boolean;
  readonly sentence: string;
  /** People times documents, though not every one of the people need be concerned with every document. */
  readonly size: number;
  /** A few of the changes. */
  readonly examples: readonly { readonly user: string | null; readonly path: string }[];
}

export interface Difference {
  readonly lines: readonly Line[];
  readonly possible: readonly Possible[];
}

interface Tally {
  readonly block: Block;
  readonly direction: Direction;
  /** Empty for anonymous. */
  readonly types: readonly string[];
  readonly groups: Set<Group>;
  readonly paths: Set<readonly string[]>;
  readonly examples: Line['examples'][number][];
}

const MOST_EXAMPLES = 3;

function extentOf(direction: Direction, before: Outcome, after: Outcome): string {
  if (before === 'partial' && after === 'partial') return direction === 'gain' ? 'more of ' : 'some of ';
  if (before !== 'partial' && after !== 'partial') return '';
  return before === 'denied' || after === 'denied' ? 'parts of ' : 'the rest of ';
}

function byPolicies(ids: readonly string[]): string {
  return ids.length === 0 ? '' : `, by the ${ids.length === 1 ? 'policy' : 'policies'} ${ids.join(', ')}`;
}

/** How many different items the lists have. */
function countOf(lists: Iterable<readonly unknown[]>): number {
  const all = new Set();
  for (const list of lists) for (const item of list) all.add(item);
  return all.size;
}

function lineOf({ block, direction, types, groups, paths: lists, examples }: Tally): Line {
  const [users, paths] = [countOf(groups), countOf(lists)];
  const { mode, before, after, topic, policies } = block;
  const isPublic = types.length === 0;
  const who = isPublic
    ? 'Anyone, without logging in,'
    : `${counted(users, 'person', 'people')} of type ${types.join(' and ')}`;
  const verb = `${direction === 'gain' ? 'gain' : 'lose'}${users > 1 ? '' : 's'}`;
  const what = `${extentOf(direction, before, after)}${counted(paths, 'document')} in ${topic}`;
  const sentence = `${who} ${verb} ${mode} on ${what}${byPolicies(policies)}`;
  return { direction, isPublic, sentence, size: users * paths, examples };
}

const keyOf = (type: string, topic: string, mode: Mode, direction: Direction, id: string): string =>
  JSON.stringify([type, topic, mode, direction, id]);

/** Gathers blocks into lines that a person can read. */
export class Summary {
  readonly #tallies = new Map<string, Tally>();
  readonly #shown = new Set<string>();
  readonly #types = new WeakMap<Group, string>();

  #typesOf(group: Group): string {
    let types = this.#types.get(group);
    if (types === undefined) {
      types = group[0][1].id === undefined ? '' : typeNames(group[0]).join(' ');
      this.#types.set(group, types);
    }
    return types;
  }

  #tallyOf(block: Block, direction: Direction, types: readonly string[]): Tally {
    const { mode, before, after, topic, policies } = block;
    const key = JSON.stringify([direction, types, mode, before, after, topic, policies]);
    const known = this.#tallies.get(key);
    if (known) return known;
    for (const type of types.length > 0 ? types : ['anyone']) {
      for (const id of policies) this.#shown.add(keyOf(type, topic, mode, direction, id));
    }
    const tally = {
      block,
      direction,
      types,
      groups: new Set<Group>(),
      paths: new Set<string[]>(),
      examples: [],
    };
    this.#tallies.set(key, tally);
    return tally;
  }

  add(block: Block): void {
    for (const direction of block.directions) {
      for (const [types, some] of grouped(block.groups, (group) => this.#typesOf(group))) {
        const { groups, paths, examples } = this.#tallyOf(
          block,
          direction,
          types === '' ? [] : types.split(' '),
        );
        for (const group of some) groups.add(group);
        paths.add(block.paths);
        const [group] = some;
        // Along the diagonal, so that they differ in both person and document.
        for (let at = 0; examples.length < MOST_EXAMPLES && (group[at] ?? block.paths[at]); at++) {
          const [{ id = null }] = group[at] ?? group[0];
          examples.push({ user: id, path: block.paths[at % block.paths.length] ?? '' });
        }
      }
    }
  }

  readonly isShown = ({ type, topic, mode, direction }: Prospect, id: string): boolean =>
    this.#shown.has(keyOf(type, topic, mode, direction, id));

  /** What becomes public first, then other gains, then losses; the largest first. */
  lines(): Line[] {
    const rank = ({ direction, isPublic }: Line): number =>
      2 * Number(direction === 'loss') + Number(!isPublic);
    return Array.from(this.#tallies.values(), lineOf).sort((a, b) => rank(a) - rank(b) || b.size - a.size);
  }
}

/** Whether an example shows that something can become public. */
const opensUp = (example: MadeUp): boolean => example.user === null && example.direction === 'gain';

/** All that there is to tell, under headings, with what becomes public first. None is empty. */
export function sectionsOf({ lines, possible }: Difference): { title: string; items: (Line | Possible)[] }[] {
  const gains = lines.filter(({ direction }) => direction === 'gain');
  const examples = possible.flatMap((one) => ('gaveUp' in one ? [] : one));
  return Object.entries({
    'Becomes public': [...gains.filter(({ isPublic }) => isPublic), ...examples.filter(opensUp)],
    Gains: gains.filter(({ isPublic }) => !isPublic),
    Losses: lines.filter(({ direction }) => direction === 'loss'),
    'Possible, though no record shows it': examples.filter((one) => !opensUp(one)),
    'Given up': possible.filter((one) => 'gaveUp' in one),
  }).flatMap(([title, items]) => (items.length > 0 ? { title, items } : []));
}

function whoCould({ type, mode, direction }: Prospect, user?: string | null): string {
  const who =
    user === null
      ? 'Anyone, without logging in,'
      : type === 'anyone'
        ? 'Someone who is logged in'
        : `Someone of type ${type}`;
  return `${who} could ${direction === 'gain' ? 'gain' : 'lose'} ${mode}`;
}

export function sentenceOf(item: Line | Possible): string {
  if ('sentence' in item) return item.sentence;
  if ('gaveUp' in item)
    return `Not known whether ${whoCould(item).replace('S', 's')} in ${item.topic}: ${item.gaveUp}`;
  return `${whoCould(item, item.user)} in ${item.topic}${byPolicies(item.policies)}`;
}

/** The request of an example, in words. */
export function requestOf({ user, credentials, date, ip, path, stored, before, after }: MadeUp): string {
  const values = credentials.flatMap(({ properties }) =>
    Object.entries(properties).map(([name, value]) => `${name} = ${JSON.stringify(value)}`),
  );
  const who = [user === null ? 'anonymous' : `id = ${JSON.stringify(user)}`, ...values].join(', ');
  const change = before === after ? 'other parts' : `${before} becomes ${after}`;
  return `${who}, on ${date} from ${ip}: ${stored ? '' : 'a new file '}${path}, ${change}`;
}
