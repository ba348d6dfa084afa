import { Mistake, quote } from '../../../common/errors';

/** What a text means under each way of writing; `usual` is the way to take if the file shows none. */
export type Readings<Way extends string> = Partial<Record<Way, string>> & { readonly usual?: Way };

/** Which of two ways a file writes its dates, or its numbers: as a flag says, or as its other cells show. */
export class Habit<Way extends string> {
  /** For each way, the first line that can be read in that way alone. */
  readonly #shown = new Map<Way, number>();
  /** The first cell that was read by what others show, or by what is usual. */
  inferred: string | undefined;

  constructor(
    readonly ways: readonly [Way, Way],
    readonly flag: string,
    readonly told: Way | undefined,
  ) {}

  learn(readings: Readings<Way>, line: number): void {
    const [way, other] = this.ways.filter((one) => readings[one] !== undefined);
    if (way && !other && !this.#shown.has(way)) this.#shown.set(way, line);
  }

  /** Nothing if the text has no reading. Call it once every cell has been learnt from. */
  choose(name: string, text: string, readings: Readings<Way>): string | undefined {
    const [a, b] = this.ways.map((way): string | undefined => readings[way]);
    const said = `${name} is ${quote(text)}`;
    if (a === b) return a;
    if (this.told) {
      if (readings[this.told] !== undefined) return readings[this.told];
      throw new Mistake(
        `${said}, which does not fit ${this.flag} ${this.told}`,
        'Mend the value, or the flag.',
      );
    }
    if (a === undefined || b === undefined) return a ?? b;
    const [shown, rival] = this.#shown;
    const way = rival ? undefined : (shown?.[0] ?? readings.usual);
    if (!way) {
      const both = shown && rival ? `Lines ${shown[1]} and ${rival[1]} are written in different ways. ` : '';
      const [first, second] = this.ways;
      const hint = `${both}Say which, with ${this.flag} ${first} or ${this.flag} ${second}.`;
      throw new Mistake(`${said}, which could be ${a} or ${b}`, hint);
    }
    const why = shown ? `as line ${shown[1]} suggests` : 'as is usual';
    this.inferred ??= `${quote(text)} is read as ${readings[way]}, ${why}; ${this.flag} overrides that.`;
    return readings[way];
  }
}
