const fs = require('node:fs');
const { Core } = require('../../dist/library/core');
const { settingsOf } = require('../../dist/library/settings');
const { catalogFile, repository } = require('../helpers/repository');
const { MISHAPS, indexFolders, open } = require('./indexes');
const { CONTENT, USUAL, afterRestart, catalogOf, dtdOf, filled, listed } = require('./owners');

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

test('an index that is deleted while it is open is written again, with no parsing', async () => {
  const repo = repository(CONTENT);
  const library = await filled(repo);
  MISHAPS.deleted(repo);
  await library.core.properties.index.filling.now();
  await library.cbac.close();
  const next = await open(repo);
  expect([await listed(next), library.jobs('select'), next.jobs('select')]).toEqual([USUAL, 4, 0]);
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
