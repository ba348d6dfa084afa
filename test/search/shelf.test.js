const fs = require('node:fs');
const { shelfOf } = require('../../dist/library/search/shelf');
const { vouchedVisit } = require('../../dist/library/vouched');
const { repository } = require('../helpers/repository');
const { open } = require('./indexes');

const article = (title, author, year) =>
  `<article><front><article-meta><title-group><article-title>${title}</article-title></title-group>
  <contrib-group><contrib contrib-type="author"><string-name>${author}</string-name></contrib></contrib-group>
  <pub-date><year>${year}</year></pub-date></article-meta></front></article>`;

let repo, core;
beforeAll(async () => {
  repo = repository({
    policies: `<allow id="all" type="anyone" mode="read" topic="open"/>
      <deny id="blind" type="student" mode="read" topic="open" part="//contrib"/>`,
    documents: {
      'open/few/1.xml': article('“Zebras”', 'Zoe Adams', 2001),
      'open/few/2.xml': article('Ants', 'Ann Young', 2003),
      'open/few/3.xml': article('Émus', 'Miller, Max', 2002),
      'open/few/0.png': 'figure',
      'open/few/sub/4.xml': article('Bees', 'Bo Cole', 2000),
      'closed/s.xml': article('Aardvarks', 'Hidden', 1900),
      ...Object.fromEntries(
        Array.from({ length: 210 }, (_, n) => [
          `open/many/${n}.xml`,
          article(`A/B ${(n * 11) % 70}`, 'X', 2000),
        ]),
      ),
    },
  });
  fs.symlinkSync('sub/4.xml', repo.file('documents/open/few/link.xml'));
  fs.symlinkSync('../../closed/s.xml', repo.file('documents/open/few/shut.xml'));
  ({ core } = await open(repo));
});

async function shelf(path, browsing, user) {
  const page = await shelfOf(core, await vouchedVisit(core, { user }), core.documents.locate(path), browsing);
  return page?.building ? shelf(path, browsing, user) : page;
}
const names = ({ entries }) => entries.map(({ name }) => name.replace('.xml', '')).join(' ');

test.each([
  [{}, '0.png 1 2 3 link sub'],
  [{ descending: true }, 'sub link 3 2 1 0.png'],
  [{ sort: 'title' }, 'sub 2 link 3 1 0.png'],
  [{ sort: 'author' }, 'sub 1 link 3 2 0.png'],
  [{ sort: 'date', descending: true }, 'sub 2 3 1 link 0.png'],
])('%j gives %s', async (browsing, expected) => {
  expect(names(await shelf('open/few', browsing))).toBe(expected);
});

test('what is shown and sorted by comes from the reader’s view', async () => {
  const about = { name: '1.xml', title: '“Zebras”', date: '2001' };
  expect((await shelf('open/few')).entries[1]).toMatchObject({ ...about, authors: ['Zoe Adams'] });
  const blind = await shelf('open/few', { sort: 'author' }, 'student1');
  expect([names(blind), blind.entries[2]]).toMatchObject(['sub 0.png 1 2 3 link', { ...about, authors: [] }]);
  expect(await shelf('closed')).toBeUndefined();
});

test('a file that is edited or added from outside has its title and its place at once', async () => {
  repo.write('documents/open/few/1.xml', article('Cats', 'Zoe Adams', 2001));
  repo.write('documents/open/few/5.xml', article('Dogs', 'Zoe Adams', 2001));
  expect(names(await shelf('open/few', { sort: 'title' }))).toBe('sub 2 link 1 5 3 0.png');
});

test.each([false, true])('pages follow on through equal titles (descending: %s)', async (descending) => {
  const first = await shelf('open/many', { sort: 'title', descending });
  const second = await shelf('open/many', { sort: 'title', descending, after: first.next });
  const entries = [...first.entries, ...second.entries];
  const titles = Array.from({ length: 210 }, (_, n) => `A/B ${Math.floor(n / 3)}`);
  expect(entries.map(({ title }) => title)).toEqual(descending ? titles.reverse() : titles);
  expect([new Set(entries.map(({ name }) => name)).size, second.next]).toEqual([210, undefined]);
});
