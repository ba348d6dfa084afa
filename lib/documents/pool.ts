import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf, Refusal } from '../common/errors';
import type { Answer, Input, Jobs, Message, Output } from './jobs';

const MOST_WAITING = 256;
const IDLE_MS = 30_000;

/** Whom a job is for. */
export interface Waiter {
  readonly who: string;
  /** Whether nobody wants the answer any more. */
  readonly gone?: () => boolean;
}

interface Task {
  readonly waiter: Waiter | undefined;
  readonly job: { name: keyof Jobs; input: unknown };
  readonly finish: (answer: Answer<unknown>) => void;
}

interface Seat {
  readonly worker: Worker;
  ready: boolean;
  task?: Task;
  timer?: NodeJS.Timeout;
}

function transient(message: string, hint: string, limit?: string): Answer<never> {
  return { dependencies: [], failure: { kind: 'transient', faults: [{ message }], hint, limit } };
}

/** Worker threads for libxml2, started on first need. One that overruns, crashes or has grown is replaced. */
export class WorkerPool {
  readonly #seats = new Set<Seat>();
  readonly #queue: Task[] = [];
  #closed = false;

  constructor(
    readonly size: number,
    readonly parseMs: number,
    readonly mostWaiting = MOST_WAITING,
  ) {}

  /** The running threads. */
  get workers(): Worker[] {
    return [...this.#seats].map(({ worker }) => worker);
  }

  run<Name extends keyof Jobs>(
    name: Name,
    input: Input<Name>,
    waiter?: Waiter,
  ): Promise<Answer<Output<Name>>> {
    if (this.#closed || this.#queue.length >= this.mostWaiting) {
      return Promise.reject(
        new Refusal('unavailable', 'Too many documents are waiting to be parsed. Try again shortly.', {
          retrySeconds: 2,
        }),
      );
    }
    return new Promise((finish) => {
      this.#queue.push({ waiter, job: { name, input }, finish: finish as Task['finish'] });
      this.#dispatch();
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    const answer = transient('the server is shutting down', 'Try again.');
    for (const task of this.#queue.splice(0)) task.finish(answer);
    await Promise.all([...this.#seats].map((seat) => this.#retire(seat, answer)));
  }

  #dispatch(): void {
    for (let task = this.#queue[0]; task; task = this.#queue[0]) {
      let seat = [...this.#seats].find((one) => !one.task);
      if (!seat && this.#seats.size >= this.size) return;
      this.#queue.shift();
      try {
        seat ??= this.#start();
      } catch (error) {
        task.finish(
          transient(
            `no XML worker could be started: ${messageOf(error)}`,
            'Check the limits on threads and memory.',
          ),
        );
        continue;
      }
      seat.task = task;
      clearTimeout(seat.timer);
      seat.worker.ref();
      if (seat.ready) this.#send(seat);
    }
  }

  #start(): Seat {
    // The host's own flags, such as a TypeScript loader, would only slow it down.
    const seat: Seat = {
      worker: new Worker(join(__dirname, 'worker', 'main.mjs'), { execArgv: [] }),
      ready: false,
    };
    const lost = (cause: unknown): void => {
      void this.#retire(
        seat,
        transient(`the XML worker stopped: ${messageOf(cause)}`, 'It has been replaced.'),
      );
    };
    seat.worker.on('error', lost).on('exit', (code) => lost(`exit code ${code}`));
    seat.worker.on('message', (message: Message) => this.#receive(seat, message));
    this.#seats.add(seat);
    return seat;
  }

  #send(seat: Seat): void {
    seat.worker.postMessage(seat.task?.job);
    seat.timer = setTimeout(() => {
      const hint = 'Simplify the XPath or split the document, or raise limits.parseMs.';
      void this.#retire(seat, transient(`it took longer than parseMs (${this.parseMs} ms)`, hint, 'parseMs'));
    }, this.parseMs);
  }

  #receive(seat: Seat, message: Message): void {
    if (!this.#seats.has(seat)) return;
    if (message === 'ready') {
      seat.ready = true;
      return this.#send(seat);
    }
    // A WebAssembly heap never shrinks.
    if (message.grown) return void this.#retire(seat, message.answer);
    clearTimeout(seat.timer);
    seat.task?.finish(message.answer);
    seat.task = undefined;
    seat.worker.unref();
    seat.timer = setTimeout(() => void this.#retire(seat), IDLE_MS).unref();
    this.#dispatch();
  }

  async #retire(seat: Seat, answer?: Answer<unknown>): Promise<void> {
    if (!this.#seats.delete(seat)) return;
    clearTimeout(seat.timer);
    if (answer) seat.task?.finish(answer);
    this.#dispatch();
    await seat.worker.terminate();
  }
}
