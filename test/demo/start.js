const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { scripts } = require('../../package.json');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT } = require('../helpers/docs');
const { eventually } = require('../helpers/site');
const { demoCopy } = require('./copy');

/** Runs what `npm start` runs, with no npm between it and a signal. */
function start(env = {}, root = demoCopy()) {
  const [, ...args] = scripts.start.split(' ');
  const child = spawn(process.execPath, args, {
    cwd: PROJECT,
    env: { ...process.env, PORT: '0', XML_REPO: root, ...env },
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed)) child[name].on('data', (chunk) => (printed[name] += chunk));
  const ended = once(child, 'close').then(([code]) => ({ code, ...printed }));
  cleanUp(() => child.kill('SIGKILL') && ended);
  const greeting = () =>
    eventually(() => {
      expect(printed.stdout).toContain('Ctrl+C');
      return { text: printed.stdout, url: printed.stdout.match(/http:\S+(?=\/\n)/)[0] };
    }, 45_000);
  return { child, root, ended, greeting };
}

module.exports = { start };
