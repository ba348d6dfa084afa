import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../../common/errors';
import type { Call, Opening, Operations, Reply } from '../operations';
import { claim, release } from './place';
import { Store } from './store';
import { Texts } from './texts';

const opening = workerData as Opening;
let unwritable: string | undefined;

/** The index that was left if it is sound, else a new one, else one in memory. */
function open(): Store {
  const { folder } = opening;
  if (folder === undefined) return new Store();
  for (const inherit of [opening.inherit, false]) {
    try {
      unwritable = undefined;
      return new Store(claim(folder, { ...opening, inherit }));
    } catch (error) {
      unwritable = messageOf(error);
    }
  }
  return new Store();
}

const store = open();
let made: Texts | undefined;
const texts = (): Texts => (made ??= new Texts(store));

const operations: Operations = {
  read: (after) => store.read(after),
  write: (rows) => store.write(rows),
  add: (added) => added.map((text) => texts().add(text)),
  keep: (ids) => texts().keep(ids),
  find: ({ query, readable }) => texts().find(query, readable),
  snippets: (input) => input.texts.map((text) => texts().snippet(text, input.terms)),
  touch: () => store.touch(),
  close() {
    store.close();
    if (store.place) release(store.place, opening);
  },
};

function answer({ name, input }: Call): Reply {
  try {
    return { output: store.guarded(() => operations[name](input as never)), unwritable };
  } catch (error) {
    parentPort?.off('message', reply);
    store.discard();
    const message = messageOf(error);
    return { spoilt: true, unwritable: /disk is full|disk I\/O/.test(message) ? message : undefined };
  }
}

function reply(call: Call): void {
  const answered = answer(call);
  const { output } = answered;
  parentPort?.postMessage(answered, output instanceof Float64Array ? [output.buffer as ArrayBuffer] : []);
}

parentPort?.on('message', reply);
