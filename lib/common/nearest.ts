import { distance } from 'fastest-levenshtein';
import { quote } from './errors';

const LISTED = 12;

export function nearest(word: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Infinity;
  for (const name of known) {
    const away = distance(word.toLowerCase(), name.toLowerCase());
    if (away < least) [best, least] = [name, away];
  }
  return best;
}

/** A hint for an unknown name: the nearest known one, and all of them while they are few. */
export function suggest(word: string, known: Iterable<string>): string {
  const names = [...known];
  const best = nearest(word, names);
  if (best === undefined) return 'Nothing of this kind is declared or allowed here.';
  const all = names.length > 1 && names.length <= LISTED ? ` Known: ${names.join(', ')}.` : '';
  return `Did you mean ${quote(best)}?${all}`;
}
