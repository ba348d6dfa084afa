const { execFile } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { Core } = require('../../dist/library/core');
const { settingsOf } = require('../../dist/library/settings');
const { catalogFile, repository } = require('../helpers/repository');
const { MISHAPS, indexFolders, open, settle } = require('./indexes');

const catalogOf = (select) =>
  `<property name="owner" select="${select}"/><topic name="t"><folder path="t"/></topic>`;
const dtdOf = (owner) => `<!ELEMENT r ANY><!ATTLIST r owner CDATA "${owner}" other CDATA "student1">`;
const CONTENT = {
  catalog: catalogOf('/r/@owner'),
  policies: '<allow id="own" type="student" mode="read" topic="t" when="document.owner = subject.id"/>',
  documents: {
    'r.dtd': dtdOf('student1'),
    't/default.xml': '<!DOCTYPE r SYSTEM "../r.dtd"><r/>',
    't/one.xml': '<r owner="student1"/>',
    't/two.xml': '<r owner="student2"/>',
    't/torn.xml': '<r owner="student1">',
  },
};
const USUAL = [['default.xml', 'one.xml'], ['two.xml']];

async function listed({ cbac }) {
  const names = async (user) => {
    const found = [];
    for await (const { name } of cbac.as({ user }).list('t/')) found.push(name);
    return found;
  };
  return [await names('student1'), await names('student2')];
}

async function filled(repo) {
  await settle();
  const library = await open(repo);
  await library.core.properties.index.filling.now();
  return library;
}

/** A repository with the index that a closed guard left. */
async function indexed(content = CONTENT) {
  const repo = repository(content);
  await (await filled(repo)).cbac.close();
  return repo;
}

/** What a new guard lists, and how many documents it parses for that. */
async function afterRestart(repo) {
  await settle();
  const library = await open(repo);
  const found = [await listed(library), library.jobs('select')];
  await library.cbac.close();
  return found;
}

test('it is filled in the background, and a restart parses only what has changed meanwhile', async () => {
  const repo = repository(CONTENT);
  const first = await filled(repo);
  expect(first.jobs('select')).toBe(4);
  first.core.pool.run.mockClear();
  expect([await listed(first), first.jobs('select')]).toEqual([USUAL, 0]);
  await first.cbac.close();
  expect(await afterRestart(repo)).toEqual([USUAL, 0]);
  const [folder, ...others] = indexFolders(repo, 'properties');
  expect([fs.statSync(folder).mode & 0o777, others]).toEqual([0o700, []]);

  repo.write('documents/t/one.xml', '<r owner="student2"/>');
  repo.write('documents/t/two.xml', '<r owner="student1"/>');
  repo.write('documents/r.dtd', dtdOf('student2'));
  expect(await afterRestart(repo)).toEqual([[['two.xml'], ['default.xml', 'one.xml']], 3]);
  repo.write('warehouse/catalog.xml', catalogFile(catalogOf('/r/@owner[not(../@other)] | /r/@other')));
  expect(await afterRestart(repo)).toEqual([[['default.xml', 'two.xml'], ['one.xml']], 4]);
});

test('whatever befalls it changes no outcome, and it is made again', async () => {
  const repo = await indexed();
  for (const [name, mishap] of Object.entries(MISHAPS)) {
    mishap(repo, 'properties');
    expect([name, ...(await afterRestart(repo))]).toEqual([name, USUAL, 4]);
  }
  expect(await afterRestart(repo)).toEqual([USUAL, 0]);
}, 120_000);

test('an index that is deleted while it is open is written again, with no parsing', async () => {
  const repo = repository(CONTENT);
  const library = await filled(repo);
  MISHAPS.deleted(repo);
  await library.core.properties.index.filling.now();
  await library.cbac.close();
  const next = await open(repo);
  expect([await listed(next), library.jobs('select'), next.jobs('select')]).toEqual([USUAL, 4, 0]);
});

test('guards that share a state folder have an index each', async () => {
  const repo = await indexed();
  const both = await Promise.all([filled(repo), filled(repo)]);
  for (const library of both) expect(await listed(library)).toEqual(USUAL);
  expect(both.map(({ jobs }) => jobs('select')).sort()).toEqual([0, 4]);
  expect(indexFolders(repo, 'properties')).toHaveLength(2);
});

test('where nothing can be written, it says so once and works from memory', async () => {
  // Unlike permissions, a file in the way stops root too.
  const library = await filled(repository({ ...CONTENT, files: { 'state/index': '' } }));
  expect(library.problems.map(({ code, message }) => [code, message])).toEqual([
    ['ERR_CBAC_STATE', expect.stringContaining('Cannot keep the properties index in')],
  ]);
  expect([await listed(library), library.jobs('select')]).toEqual([USUAL, 4]);
});

test('there is none without a select, nor for the command line', async () => {
  expect((await open(repository())).core.properties.index).toBeUndefined();
  const repo = repository(CONTENT);
  const passive = new Core(settingsOf({ root: repo.root }), true);
  await passive.reload();
  expect(passive.properties.index).toBeUndefined();
  await passive.close();
  expect(fs.existsSync(repo.file('state'))).toBe(false);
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
