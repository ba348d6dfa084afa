import { getHeapStatistics } from 'node:v8';
import { Mistake } from '../common/errors';

// Running out of heap ends the process, and cannot be caught. So what a load would take is
// estimated before it is taken.

const MiB = 1024 * 1024;

export const MOST_FILES = 100_000;
export const MOST_FILE_BYTES = 64 * MiB;
export const MOST_BYTES = 256 * MiB;
/** More would be read by nobody, and each takes memory. */
export const MOST_FAULTS = 1000;

/** Bytes of heap, as measured on Node 20. */
export const WEIGHT = {
  file: 700,
  /** While its file is read. */
  element: 400,
  attribute: 40,
  byte: 3,
  /** For as long as the warehouse is in force. */
  policy: 330,
  entry: 330,
  /** The index of a specific policy's entry. */
  path: 750,
  filing: 850,
  property: 30,
  /** Of a condition or a part. */
  character: 40,
} as const;

const FILE_SHARE = 0.5;
const WAREHOUSE_SHARE = 0.8;
const SPARE_SHARE = 0.08;

export const inMiB = (bytes: number): string => `${Math.ceil(bytes / MiB).toLocaleString('en-US')} MiB`;

/** V8's own figure counts the young generation too, whose size differs from release to release. */
function heapBytes(): number {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Math.min(getHeapStatistics().heap_size_limit, Number(given) * MiB || Infinity);
}

/** Ends a load at once. */
export class TooLarge extends Mistake {
  constructor(what: string, limit: string) {
    super(
      `${what} would take more memory than the limit of ${limit}`,
      'If the file does not belong here, move it away. Otherwise raise --max-old-space-size.',
    );
  }
}

function occurrences(bytes: Buffer, character: string): number {
  const code = character.charCodeAt(0);
  let count = 0;
  for (let at = bytes.indexOf(code); at >= 0; at = bytes.indexOf(code, at + 1)) count++;
  return count;
}

/** What a file takes while it is parsed. End tags are weighed too, which errs on the safe side. */
export function weightOf(bytes: Buffer): number {
  const markup = occurrences(bytes, '<') * WEIGHT.element + occurrences(bytes, '=') * WEIGHT.attribute;
  return markup + bytes.length * WEIGHT.byte;
}

let heap: number | undefined;

export function checkWeight(bytes: Buffer): void {
  const most = (heap ??= heapBytes()) * FILE_SHARE;
  if (bytes.length * (WEIGHT.element + WEIGHT.byte) > most && weightOf(bytes) > most)
    throw new TooLarge('this file', `${inMiB(most)} for one file, which is half of Node's heap`);
}

/** Whether a warehouse is light enough to be kept beside the one in force and one that loads. */
export function isLight(weight: number): boolean {
  return weight <= (heap ??= heapBytes()) * SPARE_SHARE;
}

/** What one load may still take. */
export class Budget {
  /** What the file in hand takes, until it has been read. */
  passing = 0;
  #now = 0;
  #later = 0;
  readonly #most = (heap ??= heapBytes()) * WAREHOUSE_SHARE;

  /** `held` is what the warehouse in force takes meanwhile. */
  constructor(readonly held = 0) {}

  /** What the warehouse will keep. */
  get spent(): number {
    return this.#now + this.#later;
  }

  /** `later` is for the AP files, which are built once no file is in hand. */
  spend(now: number, later = 0): void {
    this.#now += now;
    this.#later += later;
    if (this.held + this.#now + Math.max(this.passing, this.#later) <= this.#most) return;
    const what = `with this file, the warehouse${this.held > 0 ? ' and the one in force' : ''}`;
    throw new TooLarge(what, `${inMiB(this.#most)}, which is four fifths of Node's heap`);
  }
}
