import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { LRUCache } from 'lru-cache';
import { isSettled, unlessMissing, versionOf } from '../common/files';
import { upTo } from '../common/up-to';
import type { DiskPace } from './disk';
import { FileChanged, type StoredFile } from './folder';
import type { Memory } from './memory';

const MOST_BYTES = 1024 * 1024;
const SMALL_BYTES = 64 * 1024;
const READS_TO_KEEP = 3;

/** Not blocking, in case a pipe has taken the file's place. */
export const READ_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK;

export interface KeptFile {
  readonly version: string;
  readonly bytes: Buffer;
  /** For whoever serves it, to work out once. */
  headers?: { readonly etag: string; readonly modified: string; readonly type: string };
}

/** The bytes of this very version, in a buffer of their own. */
export async function readStored({ file, version, stats }: StoredFile): Promise<Buffer> {
  const handle = await unlessMissing(open(file, READ_FLAGS));
  if (!handle) throw new FileChanged();
  try {
    // Not from Node's shared pool, where a small file would pin a slab, and lie beside other people's bytes.
    const bytes = Buffer.allocUnsafeSlow(stats.size);
    const isJudged = async (): Promise<boolean> => versionOf(await handle.stat()) === version;
    if (!(await isJudged())) throw new FileChanged();
    for (let at = 0; at < bytes.length;) {
      const { bytesRead } = await handle.read(bytes, at, Math.min(bytes.length - at, 2 ** 30), at);
      if (bytesRead === 0) throw new FileChanged();
      at += bytesRead;
    }
    if (!(await isJudged())) throw new FileChanged();
    return bytes;
  } finally {
    await handle.close();
  }
}

/** As `readStored`, in four system calls; nothing if anything is amiss. */
function readNow({ file, version, stats }: StoredFile): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, READ_FLAGS);
    const bytes = Buffer.allocUnsafeSlow(stats.size);
    const whole = readSync(descriptor, bytes, 0, bytes.length, 0) === bytes.length;
    return whole && versionOf(fstatSync(descriptor)) === version ? bytes : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Has the bytes of a file at hand where that is cheaper than a stream: it is much read, or small. */
export class MuchRead {
  /** Only recent reads count, so a crawl through everything displaces nothing. */
  readonly #reads = new LRUCache<string, number>(upTo(10_000));
  readonly #mostBytes: number;

  constructor(
    readonly memory: Memory,
    readonly pace: DiskPace,
  ) {
    this.#mostBytes = Math.min(MOST_BYTES, memory.bytes / 8);
  }

  /** This very version, if it can be had at once. Asking counts as a read. */
  get(target: StoredFile): KeptFile | undefined {
    const { version, stats } = target;
    const kept = stats.size < this.#mostBytes ? this.#kept(target) : undefined;
    if (kept || stats.size > SMALL_BYTES || !this.pace.quick) return kept;
    const bytes = this.pace.timed(() => readNow(target));
    return bytes && { version, bytes };
  }

  #kept(target: StoredFile): KeptFile | undefined {
    const { file, version, stats } = target;
    const kept = this.memory.get(`file ${file}`) as KeptFile | undefined;
    if (kept?.version === version) return kept;
    const reads = (this.#reads.get(file) ?? 0) + 1;
    if (reads < READS_TO_KEEP || !isSettled(stats)) {
      this.#reads.set(file, reads);
    } else {
      this.#reads.delete(file);
      readStored(target).then(
        (bytes) => this.memory.set(`file ${file}`, { version, bytes } satisfies KeptFile, bytes.length),
        // A file that cannot be kept is simply served from disk.
        () => undefined,
      );
    }
    return undefined;
  }
}
