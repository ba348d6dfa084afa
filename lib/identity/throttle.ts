import { LRUCache } from 'lru-cache';
import limit from 'p-limit';
import { Refusal } from '../common/errors';
import { upTo } from '../common/up-to';
import { parseAddress } from '../policy/addresses';
import { fold } from '../policy/properties';
import { Lanes } from './lanes';

const WINDOW_MS = 60_000;
const AT_ONCE = {
  // Hashing shares libuv's four threads with file reads, so it may take only two.
  hash: { fromOneAddress: 2, inAll: 2 },
  // A bind only waits, and a class may sit behind one address.
  bind: { fromOneAddress: 32, inAll: 64 },
};
// More guesses than the limit allows must not be under way, least of all at a directory that counts them.
const AT_ONCE_FOR_ONE_ID = 2;
const MOST_WAITING = { fromOneAddress: 256, inAll: 2048 };

type LimitName = 'loginFailures' | 'addressFailures';

export interface Attempt {
  /** Default: `hash`. */
  readonly by?: keyof typeof AT_ONCE;
  /** It is of a login that was right last time, so others' failures at its address do not stop it. */
  readonly renewal?: boolean;
}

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

/** Each address queues by itself, so a flood from one delays another by a check or two. */
function turns(by: keyof typeof AT_ONCE): <T>(network: string, work: () => Promise<T>) => Promise<T> {
  const [lanes, inTurn] = [new Lanes(AT_ONCE[by].fromOneAddress), limit(AT_ONCE[by].inAll)];
  return (network, work) => lanes.run(network, () => inTurn(work));
}

/** Counts failed logins, and shares out the time that checking passwords takes. */
export class Throttle {
  readonly #failures = {
    loginFailures: new LRUCache<string, { count: number }>({ ...upTo(20_000), ttl: WINDOW_MS }),
    addressFailures: new LRUCache<string, { count: number }>({ ...upTo(20_000), ttl: WINDOW_MS }),
  };
  readonly #turns = { hash: turns('hash'), bind: turns('bind') };
  readonly #pairs = new Lanes(AT_ONCE_FOR_ONE_ID);
  readonly #waitingFrom = new Map<string, number>();
  #waiting = 0;
  /** Until then some pair is shut out; after it, a verified login needs no look-up. */
  #shutUntil = 0;

  constructor(readonly limits: Readonly<Record<LimitName, number>>) {}

  get waiting(): number {
    return this.#waiting;
  }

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

  /** Runs a check of a password in its turn, and counts a failure if it gives nothing. */
  async attempt<T>(
    id: string,
    ip: string,
    verify: () => Promise<T | undefined>,
    { by = 'hash', renewal = false }: Attempt = {},
  ): Promise<T | undefined> {
    const network = networkOf(ip);
    const checkBoth = (slack: number): void => {
      this.checkPair(id, ip);
      if (!renewal) this.#check('addressFailures', network, slack);
    };
    checkBoth(0);
    const check = async (): Promise<T | undefined> => {
      // Checked before and after, so that sending guesses all at once gains next to nothing.
      checkBoth(1);
      const verified = await verify();
      checkBoth(1);
      if (verified !== undefined) return verified;
      this.#count('addressFailures', network);
      if (this.#count('loginFailures', pairOf(id, ip)) >= this.limits.loginFailures) {
        this.#shutUntil = performance.now() + WINDOW_MS;
      }
      return undefined;
    };
    return this.#wait(network, () => this.#pairs.run(pairOf(id, ip), () => this.#turns[by](network, check)));
  }

  async #wait<T>(network: string, work: () => Promise<T>): Promise<T> {
    const waiting = (): number => this.#waitingFrom.get(network) ?? 0;
    if (waiting() >= MOST_WAITING.fromOneAddress || this.#waiting >= MOST_WAITING.inAll) {
      throw new Refusal('unavailable', 'Too many logins are waiting. Try again shortly.', {
        retrySeconds: 5,
      });
    }
    this.#waitingFrom.set(network, waiting() + 1);
    this.#waiting++;
    try {
      return await work();
    } finally {
      this.#waiting--;
      if (waiting() > 1) this.#waitingFrom.set(network, waiting() - 1);
      else this.#waitingFrom.delete(network);
    }
  }
}
