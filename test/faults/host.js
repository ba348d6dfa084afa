const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { cleanUp } = require('../helpers/cleanup');
const { client } = require('../helpers/site');

/** A guarded app in another process, with a capped heap. `under` is a command to run Node by. */
async function host(repo, { options, port = 0, under = [] } = {}) {
  const order = JSON.stringify({ options: { root: repo.root, ...options }, port });
  const node = [process.execPath, '--max-old-space-size=512', path.join(__dirname, 'host-process.js'), order];
  const [command, ...args] = [...under, ...node];
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  const [exited, problems] = [once(child, 'exit'), []];
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  child.on('message', ({ problem }) => problem && problems.push(problem));
  const next = (field) =>
    new Promise((resolve, reject) => {
      child.on('message', (message) => field in message && resolve(message[field]));
      exited.then(() => reject(new Error(`The host has ended: ${stderr}`)));
    });
  const kill = () => child.kill('SIGKILL') && exited;
  cleanUp(kill);

  const listening = await next('port');
  return {
    ...client(`http://127.0.0.1:${listening}/library`),
    ...{ port: listening, pid: child.pid, problems, kill },
    health: () => ({ running: child.exitCode === null && child.signalCode === null, stderr }),
    killWorkers: () => child.send('kill') && next('killed'),
  };
}

module.exports = { host };
