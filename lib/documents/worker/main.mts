import './quiet.mjs';
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../common/errors.js';
import type { Answer, Failure, Jobs, Message, View } from '../jobs.js';
import { Failed } from './failures.mjs';
import { takeDependencies } from './sources.mjs';
import { heapBytes } from './nodes.mjs';
import { externalDtd } from './parse.mjs';
import { tree } from './tree.mjs';
import { validate } from './validate.mjs';
import { view } from './view.mjs';
import { checkXPaths, select } from './xpath.mjs';

const MOST_HEAP_BYTES = 128 * 1024 * 1024;
type Job = (input: never) => unknown;
const jobs: Partial<Record<string, Job>> = {
  tree,
  checkXPaths,
  view,
  select,
  validate,
  externalDtd,
} satisfies Partial<Jobs>;

/** A job that a host may never use has a folder of its name, and is loaded when it is first asked for. */
async function load(name: string): Promise<Job> {
  const exported = (await import(`./${name}/index.mjs`)) as Record<string, Job>;
  return (jobs[name] = exported[name] as Job);
}

function send(message: Message, transfer: ArrayBuffer[] = []): void {
  parentPort?.postMessage(message, transfer);
}

async function work({ name, input }: { name: keyof Jobs; input: never }): Promise<void> {
  let answer: Answer<unknown>;
  let sound = true;
  try {
    const job = jobs[name] ?? (await load(name));
    answer = { value: job(input), dependencies: takeDependencies() };
  } catch (error) {
    sound = error instanceof Failed;
    const unexpected: Failure = {
      kind: 'transient',
      faults: [{ message: messageOf(error) }],
      hint: 'Check that the server can read it.',
    };
    answer = {
      failure: error instanceof Failed ? error.failure : unexpected,
      dependencies: takeDependencies(),
    };
  }
  const bytes = (answer.value as View | undefined)?.body?.bytes;
  // After an unexpected error, libxml2's memory is not to be trusted.
  send({ answer, grown: !sound || heapBytes() > MOST_HEAP_BYTES }, bytes && [bytes.buffer as ArrayBuffer]);
}

parentPort?.on('message', (job: Parameters<typeof work>[0]) => void work(job));
send('ready');
