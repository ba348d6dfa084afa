const output = require('../../dist/cli/output');
const { run } = require('../../dist/cli/program');
const { cleanUp } = require('../helpers/cleanup');
const { client } = require('../helpers/site');

/** Runs `serve` in this process until the test ends, one at a time. It gives what `listening` does, less the child. */
async function serveHere(args) {
  const said = { stdout: '', stderr: '' };
  let announce;
  const announced = new Promise((resolve) => (announce = resolve));
  const spies = [
    jest.spyOn(output, 'print').mockImplementation((line) => announce((said.stdout += `${line}\n`))),
    jest.spyOn(output, 'note').mockImplementation((line) => void (said.stderr += `${line}\n`)),
    // The signals stay the test runner's.
    jest.spyOn(process, 'on').mockReturnValue(process),
  ];
  const ended = run(['node', 'xml-cbac', ...args]);
  await Promise.race([announced, ended]);
  const stop = process.on.mock.calls.find(([signal]) => signal === 'SIGTERM')?.[1];
  spies.pop().mockRestore();
  cleanUp(async () => {
    // The second cuts connections off.
    stop?.();
    stop?.();
    await ended;
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  });
  if (!stop) throw new Error(`The server did not start:\n${said.stderr}`);
  const [url] = /http:[^/]*\/\/[^/]+/.exec(said.stdout);
  return { url, output: said, ...client(url) };
}

module.exports = { serveHere };
