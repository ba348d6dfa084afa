const fs = require('node:fs');
const { startIndexing } = require('../../dist/library/search');
const { repository } = require('../helpers/repository');
const { found, open, paths, settle } = require('./indexes');

const ALL = '<allow id="all" type="anyone" mode="read write" topic="*"/>';
const include = (href) => `<include xmlns="http://www.w3.org/2001/XInclude" href="${href}"/>`;

let repo, cbac, indexer, me;
beforeAll(async () => {
  repo = repository({
    catalog: `<property name="owner" select="/r/@owner"/><topic name="t"><folder path="."/></topic>
      <work document="book.xml" fragments="book"/>`,
    policies: ALL,
    documents: {
      'edited.xml': '<r>early words</r>',
      'parts.xml': '<r><p>red <x>grey</x> fox</p><p>sun<x>dried </x>flower</p></r>',
      'names.dtd': '<!ENTITY name "alpha"><!ATTLIST r owner CDATA "student1">',
      'entity.xml': '<!DOCTYPE r SYSTEM "names.dtd"><r>&name; owned</r>',
      'book.xml': `<book><title>The Book</title>${include('book/one.xml')}</book>`,
      'book/one.xml': '<chapter><para>whale</para></chapter>',
    },
  });
  const library = await open(repo);
  // So that it is a request that selects the owner, and leaves it in its own cache too.
  library.core.properties.index.filling.stop();
  [cbac, indexer, me] = [library.cbac, startIndexing(library.core), library.cbac.as({ user: 'student1' })];
  await found(me, 'early');
});

async function under(policies) {
  repo.setPolicies(policies);
  await cbac.reload();
}
afterEach(() => {
  jest.restoreAllMocks();
  return under(ALL);
});

test('a write, and a removal, show in the next search', async () => {
  await me.write('new/note.xml', '<r>fresh</r>');
  expect(await paths(me, 'fresh')).toEqual(['new/note.xml']);
  await me.write('new/note.xml', '<r>newer</r>');
  expect([await paths(me, 'fresh'), await paths(me, 'newer')]).toEqual([[], ['new/note.xml']]);
  await me.remove('new/note.xml');
  expect(await paths(me, 'newer')).toEqual([]);
});

test('an outside edit is never shown stale, and is found after the next survey', async () => {
  repo.write('documents/edited.xml', '<r>later words</r>');
  expect((await found(me, 'words')).results).toMatchObject([{ snippet: 'later words' }]);
  repo.write('documents/added.xml', '<r>added words</r>');
  fs.rmSync(repo.file('documents/edited.xml'));
  expect(await paths(me, 'later')).toEqual([]);
  await indexer.surveying.now();
  expect([await paths(me, 'words'), indexer.surveying.intervalMs < 30_000]).toEqual([['added.xml'], true]);
});

test('a policy change shows at once, with the words that arise only in a view', async () => {
  const answers = () => Promise.all(['grey', '"red fox"', 'sunflower'].map((query) => paths(me, query)));
  expect(await answers()).toEqual([['parts.xml'], [], []]);
  await under(`${ALL}<deny id="x" type="student" mode="read" topic="t" part="//x"/>`);
  expect(await answers()).toEqual([[], ['parts.xml'], ['parts.xml']]);
  expect((await found(me, 'fox')).results[0].snippet).toBe('red fox · sunflower');
  await under('');
  expect(await answers()).toEqual([[], [], []]);
});

test('so does a change of credentials, and a condition on the address', async () => {
  await under(`<allow id="a" type="professor" mode="read" topic="t"/>
    <allow id="b" type="anyone" mode="read" topic="t" when="request.ip within ('10.0.0.0/8')"/>`);
  const as = (who) => paths(cbac.as({ user: 'guest', ...who }), 'fox');
  expect([await as({ credentials: [{ type: 'professor' }] }), await as({ credentials: [] })]).toEqual([
    ['parts.xml'],
    [],
  ]);
  expect([await as({ ip: '192.0.2.1' }), await as({ ip: '10.0.0.1' })]).toEqual([[], ['parts.xml']]);
});

test('readers share their plans only if no policy tells them apart', async () => {
  const as = (user, department) =>
    cbac.as({ user, credentials: [{ type: 'student', properties: { department } }] });
  const readers = [as('student1', 'physics'), as('student2', 'physics'), as('student2', 'history')];
  const scopes = jest.spyOn(indexer, 'scopeOf');
  for (const [policy, expected, distinct] of [
    ['type="student"', [1, 1, 1], 1],
    ['user="student2"', [0, 1, 1], 2],
    [`type="student" when="subject.id = 'student2'"`, [0, 1, 1], 2],
    [`type="student" when="subject.department = 'history'"`, [0, 0, 1], 2],
    [`type="student" part="/r[$subject.id = 'student2']"`, [0, 1, 1], 2],
    [`type="student" part="/r[$subject.department = 'history']"`, [0, 0, 1], 2],
  ]) {
    await under(`<allow id="a" mode="read" topic="t" ${policy}/>`);
    scopes.mockClear();
    const counts = [];
    for (const reader of readers) counts.push((await paths(reader, 'fox')).length);
    const used = await Promise.all(scopes.mock.results.map(async ({ value }) => (await value).scope));
    expect([policy, counts, new Set(used).size]).toEqual([policy, expected, distinct]);
  }
});

test('an edit of a DTD changes the text, and who may find it', async () => {
  // All of it falls within the second for which a look at the DTD is believed.
  const [start, now] = [performance.now(), performance.now.bind(performance)];
  jest.spyOn(performance, 'now').mockImplementation(() => start + (now() - start) / 100);
  await under('<allow id="own" type="student" mode="read" topic="t" when="document.owner = subject.id"/>');
  const other = cbac.as({ user: 'student2' });
  expect([await paths(me, 'alpha'), await paths(other, 'owned')]).toEqual([['entity.xml'], []]);
  repo.write('documents/names.dtd', '<!ENTITY name "beta"><!ATTLIST r owner CDATA "student2">');
  expect(await paths(me, 'alpha')).toEqual([]);
  await settle();
  await indexer.surveying.now();
  expect([await paths(me, 'owned'), await paths(other, 'beta')]).toEqual([[], ['entity.xml']]);
});

test('a hit in a fragment is the work, and follows the fragment’s edits and denies', async () => {
  expect((await found(me, 'whale')).results).toEqual([
    { path: 'book.xml', title: 'The Book', snippet: 'whale' },
  ]);
  await me.write('book/one.xml', '<chapter><para>squid</para></chapter>');
  expect([await paths(me, 'squid'), await paths(me, 'whale')]).toEqual([['book.xml'], []]);
  repo.write('documents/book/one.xml', '<chapter><para>krill</para></chapter>');
  expect([await paths(me, 'squid'), await paths(me, 'krill')]).toEqual([[], ['book.xml']]);
  await under(`${ALL}<deny id="one" type="student" mode="read" document="book/one.xml"/>`);
  expect([await paths(me, 'krill'), await paths(me, 'book')]).toEqual([[], ['book.xml']]);
});

test('texts that nothing leads to are dropped, and counts stay exact', async () => {
  for (const count of [3, 1, 2]) await me.write(`${count}.xml`, `<r>${'moth '.repeat(count)}</r>`);
  await me.write('gone.xml', `<r>${'moth '.repeat(50_000)}</r>`);
  await found(me, 'moth');
  const scores = async () => {
    const query = { all: [{ words: ['moth'], prefix: false }], without: [] };
    const all = await indexer.renditions.thread.call('find', {
      query,
      readable: new Uint8Array(999).fill(1),
    });
    return [...all].filter(Boolean).sort();
  };
  const before = await scores();
  await me.remove('gone.xml');
  for (let round = 0; round < 3; round++) await indexer.surveying.now();
  expect([before.length, await scores()]).toEqual([4, before.slice(0, 3)]);
});
