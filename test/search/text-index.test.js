const fs = require('node:fs');
const { startIndexing } = require('../../dist/library/search');
const { repository } = require('../helpers/repository');
const { MISHAPS, found, indexFolders, open, settle } = require('./indexes');

const CONTENT = {
  policies: `<allow id="all" type="anyone" mode="read" topic="open"/>
    <deny id="x" type="anyone" mode="read" topic="open" part="//x"/>`,
  documents: { 'open/a.xml': '<r>essay by student1<x> draft</x></r>', 'closed/b.xml': '<r>essay</r>' },
};
const USUAL = { results: [{ path: 'open/a.xml', title: 'a.xml', snippet: 'essay by student1' }], next: null };

const essays = ({ cbac }) => found(cbac.as({}), 'essay');

async function filled(repo) {
  await settle();
  const library = await open(repo);
  await startIndexing(library.core).surveying.now();
  await startIndexing(library.core).filling.now();
  return library;
}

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

test('whatever befalls the index while it is open changes no answer', async () => {
  const repo = repository(CONTENT);
  const library = await filled(repo);
  for (const mishap of Object.values(MISHAPS)) {
    const { losses } = startIndexing(library.core);
    mishap(repo, 'text');
    expect([await essays(library), startIndexing(library.core).losses]).toEqual([USUAL, losses + 1]);
  }
  expect([indexFolders(repo, 'text').length, library.problems]).toEqual([1, []]);
});

test('nor does a text that was changed before a start, in a database that is sound', async () => {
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
