const fs = require('node:fs');
const { startIndexing } = require('../../dist/library/search/indexers');
const { search } = require('../../dist/library/search');
const { vouchedVisit } = require('../../dist/library/vouched');
const { repository } = require('../helpers/repository');
const { found, open, paths } = require('./indexes');

const ALL = '<allow id="all" type="anyone" mode="read" topic="*"/>';
const jats = (title, body) =>
  `<article><front><article-meta><title-group><article-title>${title}</article-title></title-group></article-meta></front><body>${body}</body></article>`;
const filler = (count) => 'lorem ipsum '.repeat(count);

const WORDS = {
  fox: '<r><p>The quick red fox jumps.</p></r>',
  apart: '<r><p>A fox, not red. A wolf.</p></r>',
  french: '<r>Élève à l’ÉCOLE de Straße, cœur ﬁn, Łódź, co\u00adoperate</r>',
  spelt: '<r>cafe&#x301; noir</r>',
  greek: '<r>Μῆνιν ἄειδε θεὰ Πηληϊάδεω Ἀχιλῆος ᾠδῇ</r>',
  chinese: '<r>子曰：學而時習之，不亦說乎？XML文件</r>',
  shuffled: '<r>時學習而 ｶﾞｲﾄﾞ 한국어 किताब</r>',
  blocks: '<r><a>over</a><b>coat</b><!-- remark --><?note aside?><c hint="attribute"/></r>',
  inline: jats(
    'T',
    '<p>sun<italic>flower</italic> CO<sub>2</sub> protein<sup>12</sup></p><p>rain</p><p>bow</p>',
  ),
  unknown: '<r>moon<x>beam</x> shines</r>',
  entity: '<!DOCTYPE r [<!ENTITY e "expanded">]><r>&e; <![CDATA[<literal>]]></r>',
};
const DOCUMENTS = {
  ...Object.fromEntries(Object.entries(WORDS).map(([name, xml]) => [`words/${name}.xml`, xml])),
  'words/plain.txt': 'fox',
  'words/torn.xml': '<r>fox',
  'words/a.xsd': '<schema>fox</schema>',
  'untopiced/fox.xml': '<r>fox</r>',
  'rank/once.xml': jats('One', `<p>zebra ${filler(20)}</p>`),
  'rank/often.xml': jats('Two', `<p>zebra zebra zebra ${filler(20)}</p>`),
  'rank/long.xml': jats(
    'Three',
    `<p>A yak.</p><p>${filler(3000)} a zebra &amp; a <bold>yak</bold> ${filler(100)}</p>`,
  ),
  'rank/titled.xml': jats('Zebra stripes', `<p>${filler(3000)}</p>`),
  'rank/deep/phrase.xml': '<r>new york new york new york</r>',
  'rank/deep/a-words.xml': '<r>new new new new york york york york</r>',
  ...Object.fromEntries(
    Array.from({ length: 45 }, (_, n) => [`many/${n + 10}.xml`, `<r>${'ant '.repeat(n + 1)}</r>`]),
  ),
};

let library;
let me;
beforeAll(async () => {
  const catalog = `<topic name="words"><folder path="words"/><folder path="many"/></topic>
    <topic name="rank"><folder path="rank"/></topic><topic name="deep" extends="rank"><folder path="rank/deep"/></topic>`;
  const repo = repository({ catalog, policies: ALL, documents: DOCUMENTS });
  fs.symlinkSync('fox.xml', repo.file('documents/words/link.xml'));
  library = { repo, ...(await open(repo)) };
  me = library.cbac.as({});
});

test('there is no index until the first search, and then status says how far it is', async () => {
  const { cbac, core, repo } = library;
  expect([cbac.status().search, fs.existsSync(repo.file('state/index'))]).toEqual([null, false]);
  expect(await found(me, 'fox')).toEqual({
    results: [
      { path: 'words/fox.xml', title: 'fox.xml', snippet: 'The quick red fox jumps.' },
      { path: 'words/apart.xml', title: 'apart.xml', snippet: 'A fox, not red. A wolf.' },
    ],
    next: null,
  });
  await startIndexing(core).filling.now();
  expect(cbac.status().search).toEqual({ documents: 63, indexed: 63, failed: 1, building: false });
});

test.each([
  ['RED fox', 'apart fox'],
  ['"red fox"', 'fox'],
  ['“red fox”', 'fox'],
  ['"red fox', 'fox'],
  ['red-fox', 'fox'],
  ['fox -wolf', 'fox'],
  ['fox -"red fox"', 'apart'],
  ['fox -wol*', 'fox'],
  ['-wolf', ''],
  ['jum*', 'fox'],
  ['jum', ''],
  ['"red fo*"', 'fox'],
  ['fox OR wolf', ''],
  ['eleve ecole strasse coeur fin lodz cooperate', 'french'],
  ["L'école", 'french'],
  ['CAFÉ', 'spelt'],
  ['"μηνιν αειδε" ΑΧΙΛΗΟΣ πηληιαδεω ωδη', 'greek'],
  ['Ἀχιλ*', 'greek'],
  ['學而時習', 'chinese'],
  ['學 而 時 習', 'chinese shuffled'],
  ['說乎，子曰', 'chinese'],
  ['xml 文件', 'chinese'],
  ['ガイド 한국어 किताब', 'shuffled'],
  ['कताब', ''],
  ['over coat', 'blocks'],
  ['overcoat', ''],
  ['remark', ''],
  ['aside', ''],
  ['attribute', ''],
  ['sunflower co2 protein', 'inline'],
  ['flower', ''],
  ['rainbow', ''],
  ['"moonbeam shines"', 'unknown'],
  ['moon beam', 'unknown'],
  ['expanded literal', 'entity'],
])('%s finds: %s', async (query, names) => {
  const expected = names.split(' ').flatMap((name) => (name ? `words/${name}.xml` : []));
  expect((await paths(me, query)).sort()).toEqual(expected);
});

test('no query is an error', async () => {
  const odd = [
    '',
    ' ',
    '"',
    '""',
    '*',
    '-',
    '--*',
    '(',
    'NEAR(a b)',
    'title:x',
    '^x',
    'a AND',
    '{a}',
    '\0',
    '\ud800',
  ];
  const long = [
    'x'.repeat(100_000),
    'a* '.repeat(500),
    [...'abcdefghijklmnop'].join('* '),
    '學'.repeat(5000),
  ];
  for (const query of [...odd, ...long, '¦', '§', '\u0301', "'; DROP TABLE texts; --"])
    expect(await found(me, query)).not.toHaveProperty('building');
  expect(startIndexing(library.core).losses).toBe(0);
});

test('a title counts most, then how often for the length; a phrase counts as a phrase', async () => {
  expect(await paths(me, 'zebra')).toEqual(
    ['titled', 'often', 'once', 'long'].map((name) => `rank/${name}.xml`),
  );
  expect(await paths(me, '"new york"')).toEqual(['rank/deep/phrase.xml', 'rank/deep/a-words.xml']);
  expect(await paths(me, 'new york')).toEqual(['rank/deep/a-words.xml', 'rank/deep/phrase.xml']);
});

test('a snippet is the passage with the words, which are marked', async () => {
  const marked = async (query) => {
    const { results } = await search(library.core, await vouchedVisit(library.core, {}), query);
    const [{ snippet, marks }] = results;
    return [snippet, marks.map(([start, end]) => snippet.slice(start, end))];
  };
  expect(await marked('yak zeb*')).toEqual([
    expect.stringMatching(/^…(lorem|ipsum) [a-z ]{30,60} a zebra & a yak [a-z ]{100,200}(lorem|ipsum)…$/),
    ['zebra', 'yak'],
  ]);
  expect((await marked('"μηνιν αειδε"'))[1]).toEqual(['Μῆνιν ἄειδε']);
  expect((await marked('時習'))[1]).toEqual(['時習']);
  expect(await marked('moonbeam')).toEqual(['moonbeam shines', ['moonbeam']]);
  expect(await marked('shines')).toEqual(['moonbeam shines', ['shines']]);
});

test('pages follow on from one another', async () => {
  const pages = [];
  for (let page = 1; page; page = pages.at(-1).next) pages.push(await found(me, 'ant', { page }));
  expect(pages.map(({ next }) => next)).toEqual([2, 3, null]);
  expect(pages.flatMap(({ results }) => results.map(({ path }) => path))).toEqual(
    Array.from({ length: 45 }, (_, n) => `many/${54 - n}.xml`),
  );
  expect(await found(me, 'ant', { page: 1e12 })).toEqual({ results: [], next: null });
});

test.each([
  [{ folder: 'rank' }, 2],
  [{ folder: '/rank/deep/' }, 2],
  [{ folder: 'words' }, 0],
  [{ folder: 'ran' }, 0],
  [{ folder: 'rank/deep/phrase.xml' }, 0],
  [{ topic: 'rank' }, 2],
  [{ topic: 'words' }, 0],
  [{ topic: 'absent' }, 0],
])('%j narrows it', async (options, count) => {
  expect(await paths(me, 'york', options)).toHaveLength(count);
});

test('one asker’s many queries do not hold up another’s', async () => {
  const other = library.cbac.as({ user: 'student1' });
  await found(other, 'fox');
  const calls = jest.spyOn(startIndexing(library.core).renditions.thread, 'call');
  await Promise.all([...Array.from({ length: 20 }, () => me.search('ant')), other.search('fox')]);
  const asked = calls.mock.calls.flatMap(([name, input]) =>
    name === 'find' ? input.query.all[0].words : [],
  );
  expect([asked.length, asked.indexOf('fox') < 15]).toEqual([21, true]);
});

test('someone who is disabled is refused', async () => {
  library.repo.setUser('student2', '<student/>', { status: 'disabled' });
  await expect(library.cbac.as({ user: 'student2' }).search('fox')).rejects.toMatchObject({ status: 403 });
});

test('a wrong call is named', async () => {
  await expect(me.search(5)).rejects.toThrow('takes the query as a string');
  await expect(me.search('a', { fodler: 'x' })).rejects.toThrow('folder');
  await expect(me.search('a', { folder: '../x' })).rejects.toMatchObject({ status: 400 });
});
