const { startIndexing } = require('../../dist/library/search');
const { repository } = require('../helpers/repository');
const { CONTENT, USUAL, essays, filled } = require('./essays');
const { MISHAPS, indexFolders } = require('./indexes');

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
