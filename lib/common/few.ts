import { rest, tired } from './pace';

/** Works on a few at a time, with no promise made ahead for each: there may be very many. */
export async function eachFew<T>(
  items: readonly T[],
  work: (item: T, at: number) => Promise<unknown>,
  atOnce = 8,
): Promise<void> {
  const queue = items.entries();
  let ended = false;
  const lane = async (): Promise<void> => {
    for (const [at, item] of queue) {
      if (ended) return;
      await work(item, at);
      if (tired()) await rest();
    }
  };
  await Promise.all(Array.from({ length: atOnce }, lane)).finally(() => (ended = true));
}
