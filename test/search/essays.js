const { startIndexing } = require('../../dist/library/search');
const { found, open, settle } = require('./indexes');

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

module.exports = { CONTENT, USUAL, essays, filled };
