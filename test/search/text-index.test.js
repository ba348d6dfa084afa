const fs = require('node:fs');
const { repository } = require('../helpers/repository');
const { CONTENT, USUAL, essays, filled } = require('./essays');
const { MISHAPS, indexFolders, open } = require('./indexes');

test('a restart parses only what has changed, and only its owner can read the index', async () => {
  const repo = repository(CONTENT);
  const first = await filled(repo);
  expect([await essays(first), first.jobs('text')]).toEqual([USUAL, 3]);
  const [folder] = indexFolders(repo, 'text');
  const modes = [
    folder,
    ...fs.readdirSync(folder).flatMap((name) => (/\.db$/.test(name) ? `${folder}/${name}` : [])),
  ];
  expect(modes.map((file) => fs.statSync(file).mode & 0o777)).toEqual([0o700, 0o600]);
  await first.cbac.close();
  repo.write('documents/closed/b.xml', '<r>other</r>');
  const second = await filled(repo);
  expect([await essays(second), second.jobs('text')]).toEqual([USUAL, 1]);
  await second.cbac.close();
  repo.write('documents/open/a.xml', '<r>poem</r>');
  expect((await essays(await open(repo))).results).toEqual([]);
});

test('a text that was changed before a start, in a database that is sound, changes no answer', async () => {
  const repo = repository(CONTENT);
  await (await filled(repo)).cbac.close();
  MISHAPS['changed within a value'](repo, 'text');
  expect(await essays(await open(repo))).toEqual(USUAL);
});

test('where nothing can be written, it is kept in memory', async () => {
  const library = await open(repository({ ...CONTENT, files: { 'state/index': '' } }));
  expect(await essays(library)).toEqual(USUAL);
  expect(library.problems.map(({ code }) => code)).toEqual(['ERR_CBAC_STATE']);
});
