import { Refusal } from '../common/errors';

const PATIENCE_MS = 10_000;
const MOST_WAITING = 1024;

interface Claim {
  readonly who: string;
  readonly bytes: number;
  readonly admit: () => void;
}

/** Shares out `inFlightBytes` among uploads. Nobody gets more than half, so one who stalls holds up only themselves. */
export class Budget {
  readonly #held = new Map<string, number>();
  readonly #waiting = new Set<Claim>();
  #total = 0;

  constructor(
    readonly bytes: number,
    readonly patienceMs = PATIENCE_MS,
  ) {}

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Waits a little for room, and gives the function that frees it again. */
  take(who: string, bytes: number): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.#waiting.delete(claim);
        const detail = `Too many uploads are under way (the limit inFlightBytes, ${this.bytes} bytes). Try again shortly.`;
        reject(new Refusal('unavailable', detail, { limit: 'inFlightBytes', retrySeconds: 5 }));
      };
      const timer = setTimeout(giveUp, this.#waiting.size < MOST_WAITING ? this.patienceMs : 0);
      const admit = (): void => {
        clearTimeout(timer);
        resolve(() => {
          this.#add(who, -bytes);
          this.#admit();
        });
      };
      const claim = { who, bytes, admit };
      this.#waiting.add(claim);
      this.#admit();
    });
  }

  #add(who: string, bytes: number): void {
    const held = (this.#held.get(who) ?? 0) + bytes;
    if (held > 0) this.#held.set(who, held);
    else this.#held.delete(who);
    this.#total += bytes;
  }

  #admit(): void {
    // One upload always fits, however the limits are set.
    const fits = (held: number, bytes: number, most: number): boolean => held === 0 || held + bytes <= most;
    for (const claim of this.#waiting) {
      const { who, bytes } = claim;
      if (!fits(this.#total, bytes, this.bytes) || !fits(this.#held.get(who) ?? 0, bytes, this.bytes / 2))
        continue;
      this.#waiting.delete(claim);
      this.#add(who, bytes);
      claim.admit();
    }
  }
}
