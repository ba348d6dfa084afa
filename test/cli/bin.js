const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { bin } = require('../../package.json');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT } = require('../helpers/docs');
const { findProgram } = require('../helpers/needs');
const { runInProcess } = require('./in-process');

const BIN = path.join(PROJECT, bin['xml-cbac']);
/** util-linux's `script` gives a command a terminal. */
const SCRIPT = process.platform === 'linux' ? findProgram('script') : undefined;

/** Starts a program. `output` grows as it runs; `ended` gives `{ code, signal, stdout, stderr, json }`. */
function launch(program, args, { cwd, env } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, NO_COLOR: '', TERM: 'xterm', ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output))
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => undefined);
  const ended = once(child, 'close').then(([code, signal]) =>
    Object.defineProperty({ code, signal, ...output }, 'json', { get: () => JSON.parse(output.stdout) }),
  );
  cleanUp(() => (child.kill('SIGKILL'), ended));
  return { child, output, ended };
}

/** Starts the built bin, on a terminal if `terminal` is set; there, all output is in `stdout`. */
function start(args, { terminal, ...options } = {}) {
  if (!terminal) return launch(process.execPath, [BIN, ...args], options);
  const line = [process.execPath, BIN, ...args].map((word) => `'${word.replaceAll("'", `'\\''`)}'`);
  return launch(SCRIPT, ['-qec', line.join(' '), '/dev/null'], options);
}

/**
 * Runs a command to its end, with `input` as its standard input. It gets a process of its own if it
 * loads a module, or is given `apart`, a terminal or an environment.
 */
function run(args, { input = '', ...options } = {}) {
  const apart = options.apart || options.terminal || options.env || args.includes('--config');
  if (!apart) return runInProcess(args, { input, ...options });
  const { child, ended } = start(args, options);
  if (!options.terminal) child.stdin.end(input);
  return ended;
}

/** `run`, on one repository: `cli(repo)('check', '--json')`. A last argument may be `run`'s options. */
function cli({ root }) {
  return (...args) => {
    const options = typeof args.at(-1) === 'object' ? args.pop() : {};
    return run([...args, '--root', root], options);
  };
}

module.exports = { BIN, SCRIPT, cli, launch, run, start };
