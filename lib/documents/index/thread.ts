import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { CbacError, messageOf, Refusal, type Report } from '../../common/errors';
import { BUNDLED, workerFile } from '../bundling';
import { awaitUpTo } from './background';
import type { Call, Opening, Operations, Reply } from './operations';

const CLOSE_MS = 10_000;

interface Options {
  /** Absent where nothing may be written. */
  readonly state: string | undefined;
  readonly name: string;
  readonly report: Report;
  /** Hears that all that was stored is gone. The next call starts an empty index. */
  readonly lost: () => void;
}

export class IndexLost extends Refusal {
  constructor() {
    super('unavailable', 'The index is being made again. Try again shortly.', { retrySeconds: 2 });
  }
}

/** One SQLite database, in a thread that starts on first need and never keeps the process alive. */
export class IndexThread {
  readonly #waiting: { resolve: (output: unknown) => void; reject: (error: Error) => void }[] = [];
  #folder: string | undefined;
  #worker: Worker | undefined;
  #inherit = true;
  #closed = false;

  constructor(readonly options: Options) {
    this.#folder = options.state && join(options.state, 'index');
  }

  /** False if no process has left an index of this name, which saves starting the thread to ask. */
  async mayInherit(): Promise<boolean> {
    const names = this.#folder ? await readdir(this.#folder).catch(() => []) : [];
    return (this.#inherit &&= names.some((name) => name.startsWith(`${this.options.name}.`)));
  }

  call<Name extends keyof Operations>(
    name: Name,
    input: Parameters<Operations[Name]>[0],
  ): Promise<ReturnType<Operations[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new IndexLost();
      (this.#worker ??= this.#start()).postMessage({ name, input } satisfies Call);
      this.#waiting.push({ resolve: resolve as (output: unknown) => void, reject });
    });
  }

  async close(): Promise<void> {
    const closing = this.#worker && this.call('close', undefined).catch(() => undefined);
    this.#closed = true;
    if (closing) await awaitUpTo(CLOSE_MS, closing);
    await this.#end();
  }

  /** Tells the administrator of a failure in the work on this index. */
  readonly failed = (cause: unknown): void => {
    if (cause instanceof IndexLost) return;
    const message = `The ${this.options.name} index failed, and will be tried again: ${messageOf(cause)}`;
    this.options.report(new CbacError('ERR_CBAC_UNAVAILABLE', message, { cause }));
  };

  #start(): Worker {
    const workerData: Opening = {
      folder: this.#folder,
      name: this.options.name,
      inherit: this.#inherit,
      startedAt: Math.round(performance.timeOrigin),
    };
    this.#inherit = false;
    const file = workerFile('index', 'worker', 'main.js');
    if (!file) throw new Error(BUNDLED);
    const worker = new Worker(file, { workerData, execArgv: [] });
    worker.on('message', (reply: Reply) => worker === this.#worker && this.#receive(reply));
    worker.on('error', this.failed).on('exit', () => worker === this.#worker && this.#lose());
    worker.unref();
    return worker;
  }

  #receive({ output, spoilt, unwritable }: Reply): void {
    if (unwritable !== undefined && this.#folder !== undefined) {
      const { name, report } = this.options;
      const message = `Cannot keep the ${name} index in ${this.#folder}, so it is kept in memory: ${unwritable}`;
      this.#folder = undefined;
      report(new CbacError('ERR_CBAC_STATE', message));
    }
    if (spoilt) this.#lose();
    else this.#waiting.shift()?.resolve(output);
  }

  #lose(): void {
    void this.#end();
    if (!this.#closed) this.options.lost();
  }

  async #end(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    for (const { reject } of this.#waiting.splice(0)) reject(new IndexLost());
    await worker?.terminate();
  }
}
