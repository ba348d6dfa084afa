const { Readable } = require('node:stream');
const settings = require('../../dist/library/settings');
const { run } = require('../../dist/cli/program');

let turn = Promise.resolve();

async function runAlone(args, { input, cwd, options }) {
  const output = { stdout: '', stderr: '' };
  const keep = (name) =>
    jest.spyOn(process[name], 'write').mockImplementation((text, done) => {
      output[name] += text;
      done?.();
      return true;
    });
  const { settingsOf } = settings;
  const configured = jest
    .spyOn(settings, 'settingsOf')
    .mockImplementation((given) => settingsOf({ ...options, ...given }));
  const spies = [keep('stdout'), keep('stderr'), configured];
  const home = process.cwd();
  if (cwd) process.chdir(cwd);
  const terminals = [process.stdout, process.stderr].map((stream) => [stream, stream.isTTY]);
  for (const [stream] of terminals) stream.isTTY = false;
  const stdin = Object.getOwnPropertyDescriptor(process, 'stdin');
  Object.defineProperty(process, 'stdin', { configurable: true, value: Readable.from([Buffer.from(input)]) });
  process.exitCode = 0;
  try {
    await run(['node', 'xml-cbac', ...args]);
    const result = { code: process.exitCode, signal: null, ...output };
    return Object.defineProperty(result, 'json', { get: () => JSON.parse(output.stdout) });
  } finally {
    process.chdir(home);
    process.exitCode = undefined;
    Object.defineProperty(process, 'stdin', stdin);
    for (const [stream, isTTY] of terminals) stream.isTTY = isTTY;
    for (const spy of spies) spy.mockRestore();
  }
}

/**
 * Runs a command in this process, which is ten times quicker. Commands share its streams, so they take
 * turns. `options` stand for what a --config module would export.
 */
function runInProcess(args, how) {
  const result = turn.then(() => runAlone(args, how));
  turn = result.catch(() => undefined);
  return result;
}

module.exports = { runInProcess };
