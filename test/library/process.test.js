// What the package may and may not do to the process that it is a guest in.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { holding } = require('../../dist/common/lock');
const { PROJECT } = require('../helpers/docs');
const { repository, temporaryFolder } = require('../helpers/repository');
const { sleep } = require('../helpers/site');

const WRITE = '<allow id="write" type="anyone" mode="read write" topic="open"/>';
const node = async (script, ...args) =>
  JSON.parse((await promisify(execFile)(process.execPath, ['-e', script, ...args], { cwd: PROJECT })).stdout);

test('loading every part, and writing, adds no listener to the process and replaces none of its methods', async () => {
  const script = `
    const state = () => [process.eventNames().map((name) => [String(name), process.listenerCount(name)]), process.emit === emit];
    const { emit } = process, before = state();
    for (const part of ['ldap', 'pages']) require('xml-cbac/' + part);
    const cbac = require('xml-cbac').xmlCbac({ root: process.argv[1] });
    cbac.as({}).write('open/b.xml', '<b/>').then(() => cbac.reorder()).then(() => {
      const after = state();
      console.log(JSON.stringify({ before, after }));
    });`;
  const { before, after } = await node(script, repository({ policies: WRITE }).root);
  expect(after).toEqual(before);
});

test('without its worker files, as in a bundle, it names the cause and the cure at once', async () => {
  const copy = temporaryFolder();
  fs.cpSync(path.join(PROJECT, 'dist'), copy, {
    recursive: true,
    filter: (file) => !/\.(mjs|ts|mts)$/.test(file),
  });
  fs.symlinkSync(path.join(PROJECT, 'node_modules'), path.join(copy, 'node_modules'));
  const script = `
    const told = [], cbac = require(process.argv[2]).xmlCbac({ root: process.argv[1] }).on('problem', ({ message }) => told.push(message));
    cbac.ready.then(async () => {
      const atStart = [...told], { status } = await cbac.as({}).write('open/b.xml', '<b/>').catch((error) => error);
      console.log(JSON.stringify({ atStart, status, last: told.at(-1) }));
    });`;
  const cure = expect.stringMatching(/bundled.*external/);
  expect(await node(script, repository({ policies: WRITE }).root, copy)).toEqual({
    atStart: [cure],
    status: 500,
    last: cure,
  });
});

test('of many who find a lock stale, one at a time gets it', async () => {
  const lock = path.join(temporaryFolder(), 'lock');
  fs.mkdirSync(lock);
  fs.utimesSync(lock, new Date(0), new Date(0));
  const inside = [];
  let holders = 0;
  const work = async () => {
    inside.push(++holders);
    await sleep(3);
    holders--;
  };
  await Promise.all(Array.from({ length: 12 }, () => holding(lock, work)));
  expect([inside, fs.readdirSync(path.dirname(lock))]).toEqual([Array(12).fill(1), []]);
});
