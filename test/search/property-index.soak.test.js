const { execFile } = require('node:child_process');
const path = require('node:path');
const { promisify } = require('node:util');
const { MISHAPS, indexFolders, open } = require('./indexes');
const { USUAL, afterRestart, filled, indexed, listed } = require('./owners');

test('whatever befalls it changes no outcome, and it is made again', async () => {
  const repo = await indexed();
  for (const [name, mishap] of Object.entries(MISHAPS)) {
    mishap(repo, 'properties');
    expect([name, ...(await afterRestart(repo))]).toEqual([name, USUAL, 4]);
  }
  expect(await afterRestart(repo)).toEqual([USUAL, 0]);
}, 120_000);

test('guards that share a state folder have an index each', async () => {
  const repo = await indexed();
  const both = await Promise.all([filled(repo), filled(repo)]);
  for (const library of both) expect(await listed(library)).toEqual(USUAL);
  expect(both.map(({ jobs }) => jobs('select')).sort()).toEqual([0, 4]);
  expect(indexFolders(repo, 'properties')).toHaveLength(2);
});

test('a host that never closes it still ends, and its index is taken over', async () => {
  const repo = await indexed();
  const host = `require('xml-cbac').xmlCbac({ root: process.argv[1] })
    .as({ user: 'student1' }).can('read', 't/one.xml').then(console.log)`;
  const cwd = path.join(__dirname, '../..');
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', host, repo.root], { cwd });
  expect(stdout).toBe('true\n');
  expect(indexFolders(repo, 'properties')).toEqual([expect.not.stringContaining('.free.')]);
  const next = await open(repo);
  expect([await listed(next), next.jobs('select')]).toEqual([USUAL, 0]);
});
