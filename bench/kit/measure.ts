export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const [low = NaN, high = NaN] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  return (low + high) / 2;
}

export type Round = (round: number) => number | Promise<number>;

/** The median of each side. Sides take turns, so that a change in the machine's pace touches them all. */
export async function alternate(rounds: number, sides: readonly Round[]): Promise<number[]> {
  const runs = sides.map((run) => ({ run, figures: [] as number[] }));
  // Round 0 only warms up.
  for (let round = 0; round <= rounds; round++) {
    for (const { run, figures } of round % 2 ? runs : runs.toReversed()) {
      const figure = await run(round);
      if (round > 0) figures.push(figure);
    }
  }
  return runs.map(({ figures }) => median(figures));
}

/** A round that gives microseconds per call of `ask`, going through the `count` questions for about `ms`. */
export function perCall(ask: (question: number) => unknown, count: number, ms: number): Round {
  let next = 0;
  return () => {
    const start = performance.now();
    let calls = 0;
    // Ever larger batches, so that reading the clock costs the fast sides nothing.
    for (let batch = 1; performance.now() - start < ms; batch = Math.min(2 * batch, 4096)) {
      for (let left = batch; left > 0; left--) {
        ask(next);
        if (++next === count) next = 0;
      }
      calls += batch;
    }
    return ((performance.now() - start) * 1000) / calls;
  };
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The longest that a request would have had to wait for the event loop during `work`, in milliseconds. */
export async function longestPause(work: () => Promise<unknown>): Promise<number> {
  let [longest, last] = [0, performance.now()];
  const note = (): void => {
    const now = performance.now();
    [longest, last] = [Math.max(longest, now - last), now];
  };
  const timer = setInterval(note, 1);
  await work().finally(() => clearInterval(timer));
  note();
  return longest;
}
