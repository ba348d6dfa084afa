import { open } from 'node:fs/promises';
import { LRUCache } from 'lru-cache';
import { isSettled, versionOf } from '../common/files';
import type { StoredFile } from './folder';
import type { Memory } from './memory';

const MOST_BYTES = 1024 * 1024;
const READS_TO_KEEP = 3;

export interface KeptFile {
  readonly version: string;
  readonly bytes: Buffer;
  /** For whoever serves it, to work out once. */
  headers?: { readonly etag: string; readonly modified: string; readonly type: string };
}

/** Keeps small files in memory once they have been read a few times. */
export class MuchRead {
  /** Only recent reads count, so a crawl through everything displaces nothing. */
  readonly #reads = new LRUCache<string, number>({ max: 10_000 });
  readonly #mostBytes: number;

  constructor(readonly memory: Memory) {
    this.#mostBytes = Math.min(MOST_BYTES, memory.bytes / 8);
  }

  /** This very version, if it is in memory. Asking counts as a read. */
  get(target: StoredFile): KeptFile | undefined {
    if (target.stats.size >= this.#mostBytes) return undefined;
    const kept = this.memory.get(`file ${target.file}`) as KeptFile | undefined;
    if (kept?.version === target.version) return kept;
    const reads = (this.#reads.get(target.file) ?? 0) + 1;
    if (reads < READS_TO_KEEP || !isSettled(target.stats)) {
      this.#reads.set(target.file, reads);
    } else {
      this.#reads.delete(target.file);
      // A file that cannot be kept is simply served from disk.
      this.#keep(target).catch(() => undefined);
    }
    return undefined;
  }

  async #keep({ file, version, stats }: StoredFile): Promise<void> {
    const handle = await open(file);
    try {
      // Not from Node's shared pool, where a small file would pin a whole slab.
      const { buffer: bytes, bytesRead } = await handle.read(
        Buffer.allocUnsafeSlow(stats.size),
        0,
        stats.size,
        0,
      );
      const whole = bytesRead === stats.size && versionOf(await handle.stat()) === version;
      if (whole) this.memory.set(`file ${file}`, { version, bytes } satisfies KeptFile, bytes.length);
    } finally {
      await handle.close();
    }
  }
}
