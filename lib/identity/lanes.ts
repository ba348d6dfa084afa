import limit, { type Limit } from 'p-limit';

/** A queue for each key that has work, each running `width` pieces at once. */
export class Lanes {
  readonly #lanes = new Map<string, { run: Limit; size: number }>();

  constructor(readonly width: number) {}

  async run<T>(key: string, work: () => Promise<T>): Promise<T> {
    const lane = this.#lanes.get(key) ?? { run: limit(this.width), size: 0 };
    this.#lanes.set(key, lane);
    lane.size++;
    try {
      return await lane.run(work);
    } finally {
      if (--lane.size === 0) this.#lanes.delete(key);
    }
  }
}
