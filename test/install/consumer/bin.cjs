const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { createInterface } = require('node:readline');

const BIN = path.resolve('node_modules/.bin/xml-cbac');
const PASSWORD = 'a long password';

const run = (command, options) => execFileSync(BIN, command.split(' '), { encoding: 'utf8', ...options });

/** From a folder of XML to a server that guards it, by commands alone. */
async function guardAFolder(cwd) {
  fs.mkdirSync(path.join(cwd, 'library'), { recursive: true });
  fs.writeFileSync(path.join(cwd, 'library/a.xml'), '<a/>');
  run('init --documents library', { cwd });
  run('user add reader1 --type reader --password-stdin', { cwd, input: PASSWORD });
  run('check', { cwd });

  const server = spawn(BIN, ['serve', '--port', '0', '--json'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit');
  try {
    const { value: line } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    assert.ok(line, 'serve printed no address');
    const url = new URL('a.xml', JSON.parse(line).url);
    assert.equal((await fetch(url)).status, 401);
    const headers = { Authorization: `Basic ${btoa(`reader1:${PASSWORD}`)}` };
    assert.equal(await (await fetch(url, { headers })).text(), '<a/>');
  } finally {
    server.kill();
  }
  assert.deepEqual(await ended, [0, null]);
}

assert.equal(run('--version').trim(), require('xml-cbac/package.json').version);
run('check');
assert.equal(JSON.parse(run('explain theses/harbour-ledgers.xml --json')).outcome, 'partial');
guardAFolder(path.resolve('new-site'));
