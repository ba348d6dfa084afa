const fs = require('node:fs');
const { sleep } = require('../helpers/site');
const { CATALOG, DOCUMENTS, include, works } = require('./library');

const NAMES = ['1.xml', '2.xml', 'code.txt', 'seal.png', 'spare.xml'];

/** The fragments that this user gets on their own. Requests, the listing and `can` must agree. */
async function openTo(library, user, names = NAMES, folder = 'pages') {
  const statuses = await Promise.all(names.map((name) => library.status(`/${folder}/${name}`, user)));
  const served = names.filter((_, at) => statuses[at] === 200);
  expect(statuses.filter((status) => status !== 200 && status !== 403)).toEqual([]);
  const { entries = [] } = (await library.get(`/${folder}/`, user).accept('json')).body;
  expect(entries.filter(({ kind }) => kind === 'file').map(({ name }) => name)).toEqual(served);
  return served;
}

test('a whole reader gets the stored bytes, and anyone else a view of the expanded work', async () => {
  const library = await works();
  await library.get('/mss/book.xml', 'professor1').expect(200, DOCUMENTS['mss/book.xml']);
  const expanded = await library
    .get('/mss/book.xml?expand', 'professor1')
    .expect(200, /one<private>SECRET.*two.*a &lt; b/);
  expect(expanded.headers['cbac-view']).toBeUndefined();
  for (const url of ['/mss/book.xml', '/mss/book.xml?expand']) {
    const { text } = await library.get(url, 'student1').expect(200).expect('Cbac-View', 'partial');
    expect(text).toBe(expanded.text.replace('<private>SECRET</private>', ''));
  }
  library.write('documents/pages/2.xml', '<page>edited</page>');
  await sleep(1100);
  await library
    .get('/mss/book.xml?expand', 'professor1')
    .set('If-None-Match', expanded.headers.etag)
    .expect(200, /edited/);
});

test('fragments are for whole readers, and figures for anyone who is not denied the work', async () => {
  const library = await works({
    policies: `<deny id="shut" user="student2" mode="read" document="mss/book.xml"/>
      <deny id="spare" type="professor" mode="read" document="pages/spare.xml"/>`,
  });
  expect(await openTo(library, 'secretary1')).toEqual(NAMES);
  expect(await openTo(library, 'professor1')).toEqual(NAMES.slice(0, -1));
  expect(await openTo(library, 'student1')).toEqual(['seal.png']);
  expect(await openTo(library, 'student2')).toEqual([]);
  await library.get('/pages/none.xml', 'student1').expect(403);
  expect(await library.cbac.explain({ user: 'student1', path: 'pages/2.xml' })).toMatchObject({
    outcome: 'denied',
    policies: ['private'],
    reason: expect.stringContaining('"mss/book.xml"'),
  });
  expect((await library.cbac.explain({ user: 'secretary1', path: 'pages/2.xml' })).reason).toContain(
    '"mss/book.xml"',
  );
});

test('a fragment that has just gained a hidden part is never served on the last answer', async () => {
  const library = await works({ documents: { 'pages/1.xml': '<page>one</page>' } });
  await sleep(50);
  for (let turn = 0; turn < 3; turn++) await library.get('/pages/2.xml', 'student1').expect(200);
  library.write('documents/pages/2.xml', '<page><private>SECRET</private></page>');
  await library.get('/pages/2.xml', 'student1').expect(403);
});

test('values and a view are never of different states of a fragment', async () => {
  const library = await works({
    catalog: `<property name="state" select="//page[1]/@state"/>${CATALOG}`,
    policies: `<deny id="closed" type="student" mode="read" topic="mss" when="document.state = 'closed'"/>`,
    documents: { 'pages/1.xml': '<page state="open"><private/></page>' },
  });
  await sleep(50);
  await library.get('/mss/book.xml', 'student1').expect(200);
  library.write('documents/pages/1.xml', '<page state="closed">SECRET<private/></page>');
  await library.get('/mss/book.xml?expand', 'student1').expect(403);
});

describe('a deny on a fragment leaves it out, whole', () => {
  const users = { professor1: '<professor/>', secretary1: '<secretary/>' };
  const catalog = `<property name="embargo" kind="boolean"/><property name="id" select="/page/@id"/>
    <work document="mss/book.xml" fragments="pages"/>
    <topic name="mss"><folder path="mss"><embargo>false</embargo></folder><document path="pages/2.xml"><embargo>true</embargo></document></topic>
    <topic name="pages"><folder path="pages"/></topic>`;

  test.each([
    ['by its path', 'document="pages/1.xml"', ['two', 'a &lt; b']],
    ['by its topic', 'topic="pages"', ['two']],
    ['by a part', 'topic="pages" part="//private"', ['two', 'a &lt; b']],
    [
      'by a part that needs an absent value',
      'document="pages/1.xml" part="//x[@g = $subject.department]"',
      ['two', 'a &lt; b'],
    ],
    ['by its content', `topic="pages" when="document.id = 'a'"`, ['two']],
    ['by what the catalog says of it', 'topic="mss" when="document.embargo = true"', ['one', 'a &lt; b']],
    ['if it is text', 'document="pages/code.txt"', ['one', 'two']],
  ])('%s', async (_, object, kept) => {
    const library = await works({
      catalog,
      users,
      policies: `<deny id="out" type="professor" mode="read" ${object}/>`,
    });
    const { text } = await library
      .get('/mss/book.xml', 'professor1')
      .expect(200)
      .expect('Cbac-View', 'partial');
    expect(['one', 'two', 'a &lt; b'].filter((word) => text.includes(word))).toEqual(kept);
    expect(library.decisions.at(-1).policies).toEqual(['read', 'out']);
    expect(await library.cbac.as({ user: 'professor1' }).can('read', 'mss/book.xml')).toBe(false);
    await library.get('/mss/book.xml', 'secretary1').expect(200, DOCUMENTS['mss/book.xml']);
  });

  test('and switches no deny of the work off', async () => {
    const library = await works({
      policies: `<deny id="out" type="professor" mode="read" document="pages/1.xml"/>
        <deny id="title" type="professor" mode="read" topic="mss" part="/book[page/private]/title"/>`,
    });
    expect((await library.get('/mss/book.xml', 'professor1').expect(200)).text).not.toMatch(/Book|one/);
  });

  test('but an allow on it gives nothing of the work', async () => {
    const library = await works({ policies: '<allow id="pages" type="anyone" mode="read" topic="pages"/>' });
    for (const url of ['/mss/book.xml', '/pages/2.xml', '/pages/seal.png', '/pages/'])
      await library.get(url).expect(401);
  });
});

test('a work that is broken or missing opens nothing to a reader with parts', async () => {
  const library = await works({ documents: { 'pages/2.xml': '<torn>' } });
  await library.get('/mss/book.xml', 'student1').expect(500);
  for (const change of [() => undefined, () => fs.rmSync(library.file('documents/mss/book.xml'))]) {
    change();
    expect(await openTo(library, 'student1')).toEqual([]);
    expect(await openTo(library, 'secretary1')).toEqual(NAMES);
  }
});

test('an entity that is not well-formed alone is served to whoever gets its work whole', async () => {
  const chapter = '<p>one</p><p>two</p>';
  const library = await works({
    policies: '<deny id="all" type="member" mode="read" topic="*" part="//secret"/>',
    documents: {
      'mss/book.xml': '<!DOCTYPE book [<!ENTITY c SYSTEM "../pages/c.xml">]><book>&c;</book>',
      'pages/c.xml': chapter,
      'pages/d.xml': `${chapter}<secret/>`,
    },
  });
  await library.get('/pages/c.xml', 'student1').expect(200, chapter);
  await library.get('/pages/d.xml', 'student1').expect(500);
});

test('works within works, and works that are fragments of each other', async () => {
  const library = await works({
    catalog: `${CATALOG}<work document="pages/2.xml" fragments="leaves"/><topic name="leaves"><folder path="leaves"/></topic>
      <work document="ring/a.xml" fragments="ring"/><work document="ring/b.xml" fragments="ring"/>
      <topic name="ring"><folder path="ring"/></topic>`,
    policies: '<deny id="b" type="student" mode="read" document="ring/b.xml"/>',
    documents: {
      'leaves/x.xml': '<x/>',
      'ring/a.xml': `<a>${include('c.xml')}</a>`,
      'ring/b.xml': '<b/>',
      'ring/c.xml': '<c/>',
    },
  });
  expect([
    await openTo(library, 'student1', ['x.xml'], 'leaves'),
    await openTo(library, 'professor1', ['x.xml'], 'leaves'),
  ]).toEqual([[], ['x.xml']]);
  const ring = ['a.xml', 'b.xml', 'c.xml'];
  expect([
    await openTo(library, 'student1', ring, 'ring'),
    await openTo(library, 'professor1', ring, 'ring'),
  ]).toEqual([[], ring]);
});

test('a page of two works must pass each, and each work is judged by itself', async () => {
  const library = await works({
    catalog: `${CATALOG}<work document="mss/extract.xml" fragments="pages/2.xml"/>`,
    policies: '<deny id="extract" type="professor" mode="read" document="mss/extract.xml"/>',
    documents: { 'mss/extract.xml': `<extract>${include('../pages/2.xml')}</extract>` },
  });
  expect(await openTo(library, 'professor1')).toEqual(NAMES.filter((name) => name !== '2.xml'));
  await library.get('/mss/book.xml?expand', 'professor1').expect(200, /two/);
  await library.get('/mss/extract.xml?expand', 'student1').expect(200, /two/);
  await library.get('/pages/2.xml', 'student1').expect(403);
});

test('a date in a fragment decides the work, however it is spelt', async () => {
  const library = await works({
    catalog: `<property name="until" kind="date" select="//page/@until"/>${CATALOG}`,
    policies: `<deny id="late" type="professor" mode="read" topic="mss" when="document.until > '2016-02-04'"/>`,
  });
  const expected = {
    ...{ '2016-2-4': 200, '2016-02-04T23:00:00-05:00': 200, 20160204: 200, '2016-01': 200, 2015: 200 },
    ...{ 20160205: 403, '2016-02': 403, 2016: 403, '4/2/2015': 403 },
  };
  const actual = {};
  for (const date of Object.keys(expected)) {
    await library.put('/pages/2.xml', 'secretary1', `<page until="${date}"/>`).expect(204);
    actual[date] = await library.status('/mss/book.xml', 'professor1');
  }
  expect(actual).toEqual(expected);
});
