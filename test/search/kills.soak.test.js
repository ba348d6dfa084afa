const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { cleanUp } = require('../helpers/cleanup');
const { repository } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { found, indexFolders, open } = require('./indexes');

const COUNT = 1500;
const CONTENT = {
  policies: '<allow id="all" type="anyone" mode="read" topic="open"/>',
  documents: Object.fromEntries(
    Array.from({ length: COUNT }, (_, n) => [
      `open/${n}.xml`,
      `<r>essay n${n} ${`w${n % 97} `.repeat(500)}</r>`,
    ]),
  ),
};

/** A host that starts the text index, and says so once that many documents are in it. */
async function host(repo, indexed, { stays = true } = {}) {
  const program = `const cbac = require('xml-cbac').xmlCbac({ root: process.argv[1] });
    require('./dist/library/search').startIndexing(require('./dist/library/core').coreOf(cbac));
    const timer = setInterval(() => {
      if (cbac.status().search.indexed < ${indexed}) return;
      console.log('so far');
      clearInterval(timer);
      if (${stays}) process.stdin.resume();
      else process.on('exit', () => (process.exitCode = cbac.status().search.building ? 0 : 1));
    }, 10);`;
  const child = spawn(process.execPath, ['-e', program, repo.root], { cwd: path.join(__dirname, '../..') });
  cleanUp(() => child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  await once(child.stdout, 'data');
  return { exit, kill: () => (child.kill('SIGKILL'), exit) };
}

async function expectAllFound({ cbac }) {
  const me = cbac.as({});
  await eventually(async () => expect((await me.search('essay')).building).toBeUndefined(), 120_000);
  const last = await found(me, 'essay', { page: COUNT / 20 });
  expect([last.results.length, last.next]).toEqual([20, null]);
}

test('an index whose process is killed again and again is taken over, and ends up whole', async () => {
  const repo = repository(CONTENT);
  for (const indexed of [300, 700, 1100]) await (await host(repo, indexed)).kill();
  await expectAllFound(await open(repo));
  expect(indexFolders(repo, 'text')).toHaveLength(1);
}, 300_000);

test('a running process keeps its index to itself', async () => {
  const repo = repository(CONTENT);
  await host(repo, 100);
  await expectAllFound(await open(repo));
  expect(indexFolders(repo, 'text')).toHaveLength(2);
}, 300_000);

test('a host with nothing else to do ends while its index is being built', async () => {
  const { exit } = await host(repository(CONTENT), 20, { stays: false });
  expect(await exit).toEqual([0, null]);
}, 300_000);
