#!/usr/bin/env node
import { run } from './program';

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// A guard never keeps the process alive, so a command that waits for one must.
const alive = setInterval(() => undefined, 60_000);

void run(process.argv).then(async () => {
  clearInterval(alive);
  await Promise.all([process.stdout, process.stderr].map((to) => new Promise((done) => to.write('', done))));
  // A --config module may hold connections of its own open.
  process.exit();
});
