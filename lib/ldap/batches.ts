import { setTimeout as sleep } from 'node:timers/promises';
import { ServerFailure } from './failures';

const AT_ONCE = 8;
const ATTEMPTS = 40;

/** Works on a few items at a time. After a failure it starts no more, and waits for those under way. */
export async function mapFew<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const errors: unknown[] = [];
  const queue = items.entries();
  const lane = async (): Promise<void> => {
    for (const [at, item] of queue) if (errors.length === 0) results[at] = await work(item);
  };
  await Promise.all(
    Array.from({ length: AT_ONCE }, () => lane().catch((error: unknown) => errors.push(error))),
  );
  if (errors.length > 0) throw errors[0];
  return results;
}

/** Repeats a compare-and-swap until it wins, at random intervals so that rivals fall out of step. */
export async function untilSwapped(what: string, swap: (again: boolean) => Promise<boolean>): Promise<void> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (await swap(attempt > 0)) return;
    await sleep(Math.random() * 10 * (attempt + 1));
  }
  throw new ServerFailure(`${what} keeps being changed by others.`);
}
