import { LRUCache } from 'lru-cache';
import { Refusal } from '../../common/errors';
import { upTo } from '../../common/up-to';

const HOUR_MS = 3_600_000;

/** Allows each key so many attempts in the hour that follows its first. */
export class Quota {
  readonly #spent = new LRUCache<string, { count: number }>({ ...upTo(20_000), ttl: HOUR_MS });

  constructor(
    readonly perHour: number,
    readonly what: string,
  ) {}

  /** Counts an attempt, or refuses it with 429. */
  spend(key: string): void {
    const spent = this.#spent.get(key);
    if (!spent) return void this.#spent.set(key, { count: 1 });
    if (++spent.count <= this.perHour) return;
    const seconds = Math.max(1, Math.ceil(this.#spent.getRemainingTTL(key) / 1000));
    const message = `Too many ${this.what}: the limit is ${this.perHour} an hour. Try again in ${Math.ceil(seconds / 60)} min.`;
    throw new Refusal('throttled', message, { retrySeconds: seconds });
  }
}
