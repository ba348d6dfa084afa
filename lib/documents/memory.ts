import { LRUCache } from 'lru-cache';

// Keys, objects and allocator slack, so that many small entries cannot outgrow the limit.
const OVERHEAD_BYTES = 1024;

/** The one budget, `cacheBytes`, that documents, views, properties and folder contents share. */
export class Memory {
  readonly #cache: LRUCache<string, object> | undefined;

  #hits = 0;
  #misses = 0;

  constructor(readonly bytes: number) {
    if (bytes > 0) this.#cache = new LRUCache({ maxSize: bytes });
  }

  get used(): number {
    return this.#cache?.calculatedSize ?? 0;
  }

  get figures(): { bytes: number; limit: number; entries: number; hits: number; misses: number } {
    return {
      bytes: this.used,
      limit: this.bytes,
      entries: this.#cache?.size ?? 0,
      hits: this.#hits,
      misses: this.#misses,
    };
  }

  /** Each user of the cache starts its keys with a word of its own, and so knows what comes back. */
  get(key: string): object | undefined {
    const value = this.#cache?.get(key);
    if (value) this.#hits++;
    else this.#misses++;
    return value;
  }

  set(key: string, value: object, bytes: number): void {
    this.#cache?.set(key, value, { size: bytes + 2 * key.length + OVERHEAD_BYTES });
  }

  clear(): void {
    this.#cache?.clear();
  }
}
