import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 5;
let sliceEnd = 0;

/** Whether long work has held the event loop for its share, and should `rest()`. */
export function tired(): boolean {
  return performance.now() > sliceEnd;
}

export async function rest(): Promise<void> {
  await nextTurn();
  sliceEnd = performance.now() + SLICE_MS;
}

/** A loop that lets waiting requests through every few milliseconds. */
export async function eachPaced<T>(items: Iterable<T>, visit: (item: T) => void): Promise<void> {
  for (const item of items) {
    visit(item);
    if (tired()) await rest();
  }
}
