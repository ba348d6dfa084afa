import type { DecisionEvent } from '../../types';

export const KEPT_DECISIONS = 1000;

/** The latest decisions of this process. Every request passes through `add`, so that only fills a slot. */
export class DecisionLog {
  readonly #ring: DecisionEvent[] = [];
  #next = 0;

  readonly add = (decision: DecisionEvent): void => {
    this.#ring[this.#next] = decision;
    this.#next = (this.#next + 1) % KEPT_DECISIONS;
  };

  newestFirst(): DecisionEvent[] {
    return [...this.#ring.slice(this.#next), ...this.#ring.slice(0, this.#next)].reverse();
  }
}
