const { CATALOG } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { linksIn, room, textIn, textsOf } = require('./room');

const doc = (title, author, date, text = '') =>
  `<doc><title>${title}</title><author>${author}</author><date>${date}</date><p>${text}</p></doc>`;

let site;
beforeAll(async () => {
  site = await room({
    catalog: `${CATALOG}<topic name="inner" extends="open"><folder path="open/many"/></topic>`,
    documents: {
      'open/1.xml': doc('Walnuts &lt;b&gt;', 'Ada Young', '2001-05-06', 'A red fox &lt;script&gt; ran.'),
      'open/2.xml': doc(
        '<secret>HIDDEN </secret>Pears',
        'Zoe Abbot',
        '<secret>1990</secret>',
        'A fox, <secret>HIDDEN</secret> too.',
      ),
      'open/3 #.xml': doc('Apples', 'Mann, Bo', '2020'),
      'open/notes.txt': 'fox',
      'closed/s.xml': doc('CLOSED', 'CLOSED', '2000', 'fox'),
      ...Object.fromEntries(
        Array.from({ length: 25 }, (_, n) => [`open/many/${n}.xml`, doc(`Hare ${n}`, 'A', '2000')]),
      ),
    },
  });
});

/** The answer, once the index has all that it needs. */
const settled = (path, user, type = 'text/html') =>
  eventually(async () => {
    const answer = await site.reader.get(path, user).accept(type).expect(200);
    expect(answer.text).not.toMatch(/still being built|"building"/);
    return answer;
  });
const json = async (path, user) => (await settled(path, user, 'application/json')).body;
const shelfIn = ({ text }) => textsOf(/class="shelf">.*<\/[ou]l>/s.exec(text)?.[0] ?? '', 'li');
const follow = ({ text }, name) =>
  linksIn(text)
    .find(([label]) => label.startsWith(name))[1]
    .replace('/read', '');

test("a folder lists titles, authors and dates from the reader's view", async () => {
  expect(shelfIn(await settled('/open/'))).toEqual([
    'many',
    'Apples Mann, Bo 2020 3 #.xml',
    'Pears Partial view Zoe Abbot 2.xml',
    'Walnuts <b> Ada Young 2001-05-06 1.xml',
    'notes.txt',
  ]);
  const page = await settled('/open/', 'professor1');
  expect(shelfIn(page)).toContain('HIDDEN Pears Zoe Abbot 1990 2.xml');
  await site.page(follow(page, 'Apples')).expect(200);
  expect((await json('/open/')).entries[1]).toMatchObject({ title: 'Apples', url: '/read/open/3%20%23.xml' });
});

test('its links sort by each of them, and turn the order round', async () => {
  const initials = (page) =>
    shelfIn(page)
      .map(([first]) => first)
      .join('');
  let page = await settled('/open/');
  const orders = [];
  for (const name of ['Title', 'Author', 'Author', 'Date', 'Date', 'File name']) {
    page = await settled(follow(page, name));
    orders.push(initials(page));
  }
  expect(orders).toEqual(['mWPAn', 'mPAWn', 'mWAPn', 'mAWPn', 'mWAPn', 'WPAmn']);
  expect(initials(await settled('/open/?sort=constructor&order=up'))).toBe('mAPWn');
});

test('a closed folder looks like an absent one, listed or searched', async () => {
  for (const [query, status] of [
    ['', 403],
    ['?q=fox', 200],
  ]) {
    const [closed, absent] = await Promise.all(
      ['closed', 'absent'].map((name) => site.page(`/${name}/${query}`, 'student1').expect(status)),
    );
    expect(closed.text.replaceAll('closed', 'absent')).toBe(absent.text);
  }
  await site.page('/open?q=fox').expect(301).expect('Location', '/read/open/?q=fox');
});

test('a search shows snippets with its words marked, and text stays text', async () => {
  const page = await settled('/?q=fox');
  expect(textsOf(page.text, 'mark')).toEqual(['fox', 'fox']);
  expect(textIn(page.text)).toContain('A red fox <script> ran.');
  expect(page.text).not.toMatch(/<script|HIDDEN|CLOSED/);
  expect(linksIn(page.text)).toContainEqual(['Walnuts <b>', '/read/open/1.xml']);
  expect(shelfIn(await settled('/?q=fox', 'professor1'))).toHaveLength(3);
  expect(
    (await settled(`/?q=${encodeURIComponent('"><script>')}&topic=%22%3E%3Cscript%3E`)).text,
  ).not.toContain('<script');
});

test('as JSON it has paths, titles, snippets and the URL of the next page', async () => {
  expect(await json('/?q=%22red+fox%22')).toEqual({
    results: [{ path: 'open/1.xml', title: 'Walnuts <b>', snippet: expect.stringContaining('red fox') }],
    next: null,
  });
  const first = await json('/open/?q=hare&topic=inner');
  expect(first.next).toBe('/read/open/?q=hare&topic=inner&page=2');
  const second = await json(first.next.replace('/read', ''));
  expect(new Set([...first.results, ...second.results].map(({ path }) => path)).size).toBe(25);
  expect(second.next).toBeNull();
});

test('it is narrowed by folder and by topic', async () => {
  const paths = async (url) => (await json(url, 'professor1')).results.map(({ path }) => path);
  expect(await paths('/closed/?q=fox')).toEqual(['closed/s.xml']);
  expect(await paths('/?q=fox&topic=closed')).toEqual(['closed/s.xml']);
  expect(await paths('/open/many/?q=fox')).toEqual([]);
});

test.each([
  'q=',
  'q=%00',
  'q=%22',
  'q=-',
  'q=*',
  'q=%ff',
  'q=b&q=c',
  'q[x]=1',
  'q=fox&page=0',
  'q=fox&page=1e99',
  'q=fox&page=999999',
  'after=%00',
])('?%s is answered', async (query) => {
  await settled(`/?${query}`);
  expect(await json(`/?${query}`)).toHaveProperty('next', null);
});
