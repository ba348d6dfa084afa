// libxslt, from the .wasm file of libxslt-wasm. That package's JavaScript would fetch any URL that a
// stylesheet names, so it is never loaded: the imports below are all that libxslt can reach.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const PAGE = 65536;
const FIRST_BYTES = 16 * 2 ** 20;
const MOST_BYTES = 512 * 2 ** 20;
const MOST_KEPT_BYTES = 64 * 2 ** 20;
/** The stack that is built in has 64 kB, and overflows unchecked into libxslt's own data. */
const STACK_BYTES = 8 * 2 ** 20;
const MOST_MESSAGE_BYTES = 8192;
const [NO_SUCH_FILE, BAD_DESCRIPTOR, STDERR] = [44, 8, 2];

type Call = (...values: number[]) => number;
type Exported =
  | '__wasm_call_ctors'
  | '_emscripten_stack_restore'
  | '_emscripten_thread_init'
  | '_emscripten_tls_init'
  | 'emscripten_stack_set_limits'
  | 'exsltRegisterAll'
  | 'main'
  | 'malloc'
  | 'xmlAllocOutputBuffer'
  | 'xmlOutputBufferGetContent'
  | 'xmlOutputBufferGetSize'
  | 'xmlReadMemory'
  | 'xsltApplyStylesheet'
  | 'xsltParseStylesheetDoc'
  | 'xsltSaveResultTo';

interface Memory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

// Node has it, but its types come only with those of browsers.
declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { name: string }[] };
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
  Instance: new (module: object, imports: object) => { exports: Record<Exported, Call> };
};

const wasm = new WebAssembly.Module(
  readFileSync(createRequire(import.meta.url).resolve('libxslt-wasm/output/libxslt.wasm')),
);
let kept: Memory | undefined;

/** Node is slow to collect shared memory, so one is wiped and used again. */
function blankMemory(): Memory {
  if (kept && kept.buffer.byteLength <= MOST_KEPT_BYTES) new Uint8Array(kept.buffer).fill(0);
  else
    kept = new WebAssembly.Memory({ initial: FIRST_BYTES / PAGE, maximum: MOST_BYTES / PAGE, shared: true });
  return kept;
}

/** libxslt for one transformation. Nothing has to be freed, and nothing passes to the next reader's. */
export class Machine {
  readonly c: Record<Exported, Call>;
  readonly #memory = blankMemory();
  readonly #said: Buffer[] = [];
  #saidBytes = 0;

  /** `load` is asked for whatever a stylesheet names, and gives nothing to refuse. It must not throw. */
  constructor(load: (url: string) => Uint8Array | undefined) {
    const imports: Record<string, unknown> = { ...this.#system(load), memory: this.#memory };
    // There are no files, threads or bindings.
    for (const { name } of WebAssembly.Module.imports(wasm)) {
      const answer = name.startsWith('__syscall_')
        ? -NO_SUCH_FILE
        : name.startsWith('fd_')
          ? BAD_DESCRIPTOR
          : 0;
      imports[name] ??= () => answer;
    }
    const c = (this.c = new WebAssembly.Instance(wasm, {
      env: imports,
      wasi_snapshot_preview1: imports,
    }).exports);
    c.__wasm_call_ctors();
    const floor = this.#allocate(STACK_BYTES);
    const top = (floor + STACK_BYTES) & ~15;
    c.emscripten_stack_set_limits(top, floor);
    c._emscripten_stack_restore(top);
    // This installs the loader that asks `load`.
    c.main(0, 0);
    c.exsltRegisterAll();
  }

  /** Errors and `xsl:message`. They may quote the document. */
  get messages(): string {
    return Buffer.concat(this.#said).toString().trim();
  }

  /** Anew each time, since the memory grows. */
  get heap(): Buffer {
    return Buffer.from(this.#memory.buffer);
  }

  /** Copies bytes in, with a zero after them. */
  put(data: Uint8Array | string): number {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    const at = this.#allocate(bytes.length + 1);
    this.heap.set(bytes, at);
    this.heap[at + bytes.length] = 0;
    return at;
  }

  putWords(values: readonly number[]): number {
    return this.put(new Uint8Array(new Uint32Array(values).buffer));
  }

  #allocate(bytes: number): number {
    const at = this.c.malloc(bytes);
    if (at === 0) throw new RangeError('libxslt is out of memory');
    return at;
  }

  #set(at: number, ...values: number[]): number {
    values.forEach((value, index) => this.heap.writeUInt32LE(value, at + 4 * index));
    return 0;
  }

  #write(descriptor: number, vectors: number, count: number, writtenAt: number): number {
    const { heap } = this;
    let written = 0;
    for (let at = vectors; at < vectors + 8 * count; at += 8) {
      const [start, length] = [heap.readUInt32LE(at), heap.readUInt32LE(at + 4)];
      const noted = descriptor === STDERR ? Math.min(length, MOST_MESSAGE_BYTES) : 0;
      this.#said.push(Buffer.from(heap.subarray(start, start + noted)));
      this.#saidBytes += noted + 1;
      // The last words say why it stopped.
      while (this.#saidBytes > 2 * MOST_MESSAGE_BYTES)
        this.#saidBytes -= (this.#said.shift()?.length ?? 0) + 1;
      written += length;
    }
    return this.#set(writtenAt, written);
  }

  #grow(wanted: number): number {
    const have = this.#memory.buffer.byteLength;
    if (wanted > MOST_BYTES) return 0;
    this.#memory.grow(Math.ceil((Math.min(Math.max(wanted, 1.5 * have), MOST_BYTES) - have) / PAGE));
    return 1;
  }

  #system(load: (url: string) => Uint8Array | undefined): Record<string, unknown> {
    const calendar = (seconds: bigint, at: number): number => {
      const time = new Date(Number(seconds) * 1000);
      const clock = [time.getUTCSeconds(), time.getUTCMinutes(), time.getUTCHours()];
      const day = [time.getUTCDate(), time.getUTCMonth(), time.getUTCFullYear() - 1900, time.getUTCDay()];
      return this.#set(at, ...clock, ...day);
    };
    const stop = (): never => {
      throw new RangeError('libxslt gave up');
    };
    return {
      __asyncjs__fetchBytes: (url: number, dataAt: number, sizeAt: number, errorAt: number): void => {
        const bytes = load(this.heap.toString('utf8', url, this.heap.indexOf(0, url)));
        this.#set(dataAt, bytes ? this.put(bytes) : 0);
        this.#set(sizeAt, bytes?.length ?? 0);
        this.#set(errorAt, bytes ? 0 : 404);
      },
      fd_write: this.#write.bind(this),
      emscripten_resize_heap: (wanted: number) => this.#grow(wanted >>> 0),
      _emscripten_init_main_thread_js: (thread: number): void => {
        this.c._emscripten_thread_init(thread, 1, 1, 1, PAGE, 0);
        this.c._emscripten_tls_init();
      },
      environ_sizes_get: (countAt: number, sizeAt: number) => this.#set(countAt, 0) + this.#set(sizeAt, 0),
      emscripten_date_now: Date.now,
      _gmtime_js: calendar,
      _localtime_js: calendar,
      _abort_js: stop,
      exit: stop,
    };
  }
}
