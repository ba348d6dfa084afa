import { LRUCache } from 'lru-cache';
import limit, { type Limit } from 'p-limit';
import { Refusal } from '../common/errors';
import { parseAddress } from '../policy/addresses';
import { fold } from '../policy/properties';

const WINDOW_MS = 60_000;
// Hashing shares libuv's four threads with file reads, so it may take only two.
const AT_ONCE = 2;
const MOST_WAITING = { fromOneAddress: 256, inAll: 2048 };

type LimitName = 'loginFailures' | 'addressFailures';

/** Whoever holds one IPv6 address usually holds its whole /64. */
export function networkOf(ip: string): string {
  const address = parseAddress(ip);
  return address?.bytes.length === 16 ? address.bytes.slice(0, 8).join(':') : (address?.text ?? ip);
}

/** Spellings that a store would take for one id count as one. */
function pairOf(id: string, ip: string): string {
  return `${networkOf(ip)} ${fold(id.normalize('NFKC'))
    .replace(/[\s\p{Cf}]+/gu, '')
    .slice(0, 256)}`;
}

function tooMany(name: LimitName, seconds: number): Refusal {
  return new Refusal(
    'throttled',
    `Too many failed logins (the limit ${name}). Wait a minute, then try again.`,
    {
      retrySeconds: seconds,
      limit: name,
    },
  );
}

/** Counts failed logins, and shares out the time that checking passwords takes. */
export class Throttle {
  readonly #failures = {
    loginFailures: new LRUCache<string, { count: number }>({ max: 20_000, ttl: WINDOW_MS }),
    addressFailures: new LRUCache<string, { count: number }>({ max: 20_000, ttl: WINDOW_MS }),
  };
  readonly #hashing = limit(AT_ONCE);
  readonly #lanes = new Map<string, { run: Limit; waiting: number }>();
  #waiting = 0;
  /** Until then some pair is shut out; after it, a verified login needs no look-up. */
  #shutUntil = 0;

  constructor(readonly limits: Readonly<Record<LimitName, number>>) {}

  #check(name: LimitName, key: string, slack = 0): void {
    const failures = this.#failures[name];
    if ((failures.get(key)?.count ?? 0) >= this.limits[name] + slack) {
      throw tooMany(name, failures.getRemainingTTL(key) / 1000);
    }
  }

  #count(name: LimitName, key: string): number {
    const tally = this.#failures[name].get(key);
    if (!tally) this.#failures[name].set(key, { count: 1 });
    return tally ? ++tally.count : 1;
  }

  /** Refuses an id and address that have failed too often, whatever the password. */
  checkPair(id: string, ip: string): void {
    if (performance.now() < this.#shutUntil) this.#check('loginFailures', pairOf(id, ip));
  }

  /**
   * Runs a check of a password in its turn, and counts a failure if it gives nothing. A `renewal` is
   * of a login that was right last time, so others' failures at its address do not stop it.
   */
  async attempt<T>(
    id: string,
    ip: string,
    verify: () => Promise<T | undefined>,
    renewal = false,
  ): Promise<T | undefined> {
    const network = networkOf(ip);
    this.checkPair(id, ip);
    if (!renewal) this.#check('addressFailures', network);
    return this.#inLane(network, async () => {
      // Checked again, so that sending guesses all at once gains next to nothing.
      this.checkPair(id, ip);
      if (!renewal) this.#check('addressFailures', network, 1);
      const verified = await verify();
      this.checkPair(id, ip);
      if (verified !== undefined) return verified;
      this.#count('addressFailures', network);
      if (this.#count('loginFailures', pairOf(id, ip)) >= this.limits.loginFailures) {
        this.#shutUntil = performance.now() + WINDOW_MS;
      }
      return undefined;
    });
  }

  /** Each address queues by itself, so a flood from one delays another by a hash or two. */
  async #inLane<T>(network: string, work: () => Promise<T>): Promise<T> {
    const lane = this.#lanes.get(network) ?? { run: limit(AT_ONCE), waiting: 0 };
    if (lane.waiting >= MOST_WAITING.fromOneAddress || this.#waiting >= MOST_WAITING.inAll) {
      throw new Refusal('unavailable', 'Too many logins are waiting. Try again shortly.', {
        retrySeconds: 5,
      });
    }
    this.#lanes.set(network, lane);
    lane.waiting++;
    this.#waiting++;
    try {
      return await lane.run(() => this.#hashing(work));
    } finally {
      this.#waiting--;
      if (--lane.waiting === 0) this.#lanes.delete(network);
    }
  }
}
