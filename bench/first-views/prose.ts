import { Random, times } from '../kit/random';

const WORDS = (
  'the of and to a in that was it with for as had not but on at which from they were this ' +
  'harbour ledger lantern morning against between measured returned particular consequence'
).split(' ');

/** Made-up text, the same on every run. */
export class Prose extends Random {
  /** About so many words; one in `accented` has a character outside ASCII. */
  words(about: number, accented = Infinity): string {
    const word = (): string => (this.fraction() * accented < 1 ? `‘${this.pick(WORDS)}’` : this.pick(WORDS));
    return times(Math.ceil(about * (0.5 + this.fraction())), word).join(' ');
  }
}

export function repeated(count: number, make: (index: number) => string, between = '\n'): string {
  return times(count, make).join(between);
}

/** A kind of document, with a part that hides some of it and one that shows some. */
export interface Shape {
  readonly name: string;
  readonly document: string;
  /** Its DTD files, by their names beside it. */
  readonly files: Readonly<Record<string, string>>;
  readonly deny: string;
  readonly allow: string;
}
