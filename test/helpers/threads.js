// Starting an XML worker costs more than most tests do, so a sound and idle one goes on to the next guard.
// A test of the workers' own lives calls `jest.dontMock('node:worker_threads')` first.
const threads = jest.requireActual('node:worker_threads');

// Node's own modules outlive a test file, and so does this.
const idle = (threads[Symbol.for('idle XML workers')] ??= []);

function lend(file, options) {
  const kept = idle.pop();
  const worker = kept ?? new threads.Worker(file, options);
  const { postMessage, terminate } = threads.Worker.prototype;
  let spent = true;
  worker.on('message', (message) => (spent = message.grown === true));
  worker.postMessage = (job) => {
    spent = true;
    postMessage.call(worker, job);
  };
  worker.terminate = async () => {
    if (spent || worker.threadId < 0) return terminate.call(worker);
    worker.removeAllListeners('message').removeAllListeners('error').removeAllListeners('exit').unref();
    idle.push(worker);
  };
  if (kept) process.nextTick(() => worker.emit('message', 'ready'));
  return worker;
}

function Worker(file, options) {
  return String(file).endsWith('main.mjs') ? lend(file, options) : new threads.Worker(file, options);
}

jest.doMock('node:worker_threads', () => ({ ...threads, Worker }));
