import { Worker } from 'node:worker_threads';
import { messageOf, Refusal } from '../common/errors';
import { sizeInVersion } from '../common/files';
import { FairQueue, type Waiter } from './fair-queue';
import type { Answer, Input, Jobs, Message, Output } from './jobs';
import { BUNDLED, workerFile } from './bundling';

export type { Waiter };

const MOST_WAITING = 256;
const IDLE_MS = 30_000;
const GROWN_MS = 3000;
const SMALL_BYTES = 1024 * 1024;
/** When every worker has been on its job for this long, the spare one is started. */
const STUCK_MS = 100;
/** The command line and the warehouse, which share their pools with nobody. */
const SOLE: Waiter = { who: '' };

interface Task {
  readonly waiter: Waiter;
  readonly job: { name: keyof Jobs; input: unknown };
  readonly large: boolean;
  readonly finish: (answer: Answer<unknown>) => void;
  readonly refuse: (refusal: Refusal) => void;
}

interface Seat {
  readonly worker: Worker;
  ready: boolean;
  task?: Task;
  /** When its worker began the task. */
  since: number;
  /** When it last finished a large one. */
  largeAt?: number;
  timer?: NodeJS.Timeout;
}

/** A job that was dropped because its asker had gone. Whoever else shared it asks again. */
export class Abandoned extends Refusal {
  constructor() {
    super('unavailable', 'The work was dropped, since nobody was waiting for it. Try again.', {
      retrySeconds: 1,
    });
  }
}

function busy(): Refusal {
  return new Refusal('unavailable', 'Too many documents are waiting to be parsed. Try again shortly.', {
    retrySeconds: 2,
  });
}

function transient(message: string, hint: string, limit?: string): Answer<never> {
  return { dependencies: [], failure: { kind: 'transient', faults: [{ message }], hint, limit } };
}

/** The bytes that a job has to parse, as far as its input tells. */
function weightOf(input: unknown, depth = 2): number {
  if (ArrayBuffer.isView(input)) return input.byteLength;
  if (typeof input !== 'object' || input === null || depth === 0) return 0;
  if ('version' in input && typeof input.version === 'string') return sizeInVersion(input.version);
  return Object.values(input).reduce((sum: number, part) => sum + weightOf(part, depth - 1), 0);
}

const isBackground = ({ waiter }: Task): boolean => waiter.who === 'background';

/**
 * Worker threads for libxml2, started on first need. One that overruns, crashes or has grown is replaced.
 * Beside `size` of them there is a spare, for the small jobs of people who have no other running.
 */
export class WorkerPool {
  readonly #seats = new Set<Seat>();
  readonly #queue = new FairQueue<Task>();
  #reminder: NodeJS.Timeout | undefined;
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

  get waiting(): number {
    return this.#queue.length;
  }

  run<Name extends keyof Jobs>(name: Name, input: Input<Name>, waiter = SOLE): Promise<Answer<Output<Name>>> {
    if (this.#closed) return Promise.reject(busy());
    return new Promise((finish, refuse) => {
      const large = weightOf(input) > SMALL_BYTES;
      this.#queue.push({ waiter, large, job: { name, input }, finish: finish as Task['finish'], refuse });
      this.#dispatch();
      if (this.#queue.length <= this.mostWaiting) return;
      for (const task of this.#queue.takeAll((one) => one.waiter.gone?.() === true))
        task.refuse(new Abandoned());
      if (this.#queue.length > this.mostWaiting) this.#queue.shed()?.refuse(busy());
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#reminder);
    const answer = transient('the server is shutting down', 'Try again.');
    for (const task of this.#queue.takeAll(() => true)) task.finish(answer);
    await Promise.all([...this.#seats].map((seat) => this.#retire(seat, answer)));
  }

  #next(): Task | undefined {
    const taken = [...this.#seats].filter(({ task }) => task);
    if (taken.length > this.size) return undefined;
    const of = (who: string): Task[] => taken.flatMap(({ task }) => (task?.waiter.who === who ? task : []));
    const rank = (who: string): number => (who === 'background' ? Infinity : of(who).length);
    if (taken.length < this.size) {
      // Nobody's large jobs take every worker, and nor does the background.
      const share = Math.max(1, this.size - 1);
      const isHeavy = (task: Task): boolean => task.waiter !== SOLE && (task.large || isBackground(task));
      return this.#queue.take(
        (task) => !isHeavy(task) || of(task.waiter.who).filter(isHeavy).length < share,
        rank,
      );
    }
    const stuck = taken.every(({ since }) => performance.now() - since >= STUCK_MS);
    if (stuck || this.#seats.size > this.size)
      return this.#queue.take((task) => !task.large && rank(task.waiter.who) === 0, rank);
    this.#reminder ??= setTimeout(() => {
      this.#reminder = undefined;
      this.#dispatch();
    }, STUCK_MS).unref();
    return undefined;
  }

  #dispatch(): void {
    for (let task; this.#queue.length > 0 && (task = this.#next());) {
      if (task.waiter.gone?.()) task.refuse(new Abandoned());
      else this.#assign(task);
    }
    // Background work never keeps the process alive, unless someone is waiting behind it.
    for (const { worker, task } of this.#seats) {
      if (task && (!isBackground(task) || this.#queue.length > this.#queue.lengthOf('background')))
        worker.ref();
      else worker.unref();
    }
  }

  #assign(task: Task): void {
    let seat = [...this.#seats].find((one) => !one.task);
    try {
      const file = seat ? '' : workerFile('worker', 'main.mjs');
      if (file === undefined) return task.finish(transient('the XML worker is not found', BUNDLED));
      seat ??= this.#start(file);
    } catch (error) {
      const message = `no XML worker could be started: ${messageOf(error)}`;
      return task.finish(transient(message, 'Check the limits on threads and memory.'));
    }
    [seat.task, seat.since] = [task, Infinity];
    clearTimeout(seat.timer);
    if (seat.ready) this.#send(seat);
  }

  #start(file: string): Seat {
    // The host's own flags, such as a TypeScript loader, would only slow it down.
    const seat: Seat = { worker: new Worker(file, { execArgv: [] }), ready: false, since: Infinity };
    const lost = (cause: unknown): void =>
      void this.#retire(
        seat,
        transient(`the XML worker stopped: ${messageOf(cause)}`, 'It has been replaced.'),
      );
    seat.worker.on('error', lost).on('exit', (code) => lost(`exit code ${code}`));
    seat.worker.on('message', (message: Message) => this.#receive(seat, message));
    this.#seats.add(seat);
    return seat;
  }

  #send(seat: Seat): void {
    seat.worker.postMessage(seat.task?.job);
    seat.since = performance.now();
    seat.timer = setTimeout(() => {
      const hint = 'Simplify the XPath or split the document, or raise limits.parseMs.';
      void this.#retire(seat, transient(`it took longer than parseMs (${this.parseMs} ms)`, hint, 'parseMs'));
    }, this.parseMs).unref();
  }

  #receive(seat: Seat, message: Message): void {
    if (!this.#seats.has(seat)) return;
    if (message === 'ready') {
      seat.ready = true;
      return this.#send(seat);
    }
    // A WebAssembly heap never shrinks, and is slow to grow: a grown one stays only while large jobs keep coming.
    if (seat.task?.large) seat.largeAt = performance.now();
    const idleMs = message.grown ? (seat.largeAt ?? -Infinity) + GROWN_MS - performance.now() : IDLE_MS;
    if (message.grown && (message.answer.failure || idleMs <= 0))
      return void this.#retire(seat, message.answer);
    clearTimeout(seat.timer);
    seat.task?.finish(message.answer);
    seat.task = undefined;
    seat.timer = setTimeout(() => void this.#retire(seat), idleMs).unref();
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
