const fs = require('node:fs');
const { gzipSync } = require('node:zlib');
const { site } = require('../helpers/site');
const { CATALOG, DOCUMENTS, PNG, include, works } = require('./library');

const DTD = `<!ELEMENT book (title, page+, code?)><!ELEMENT title (#PCDATA)><!ELEMENT code (#PCDATA)><!ELEMENT private (#PCDATA)>
  <!ELEMENT page (#PCDATA|private)*><!ATTLIST page id ID #REQUIRED owner CDATA #IMPLIED xml:base CDATA #IMPLIED>`;
const VALID = {
  catalog: `<property name="owner" select="//page[1]/@owner"/>${CATALOG.replace('name="mss"', 'name="mss" schema="book.dtd"')}`,
  documents: { 'book.dtd': DTD },
};

test('a fragment must leave its work valid', async () => {
  const library = await works(VALID);
  const put = (name, body) => library.put(`/pages/${name}`, 'secretary1', body);
  for (const body of [
    '<page id="a"/>',
    '<page/>',
    '<page id="b">',
    `<page id="b">${include('../book.dtd', 'parse="text"')}</page>`,
    `<page id="b">${include('2.xml')}</page>`,
  ])
    await put('2.xml', body).expect(422);
  await put('code.txt', Buffer.from([0x61, 0x01])).expect(422);
  await library.delete('/pages/2.xml', 'secretary1').expect(422);
  expect(library.read('documents/pages/2.xml')).toBe(DOCUMENTS['pages/2.xml']);

  await library.get('/mss/book.xml', 'student1').expect(200, /two/);
  await put('2.xml', '<page id="z">mended</page>').expect(204);
  await put('code.txt', 'a && b').expect(204);
  await library.get('/mss/book.xml', 'student1').expect(200, /mended.*a &amp;&amp; b/);
  await put('later.xml', '<p/><p/>').expect(201);
  await put('later.txt', 'text').expect(415);
  await library.delete('/pages/spare.xml', 'secretary1').expect(204);
});

test('two fragments that are each sound, and clash, are not both stored', async () => {
  const library = await works(VALID);
  for (const id of ['x', 'y', 'z']) {
    const answers = await Promise.all(
      ['1', '2'].map((n) => library.put(`/pages/${n}.xml`, 'secretary1', `<page id="${id}"/>`)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([204, 422]);
  }
});

test('a fragment meets a schema of its own', async () => {
  const library = await works({
    catalog: CATALOG.replace('name="pages"', 'name="pages" schema="page.dtd"'),
    documents: { 'page.dtd': '<!ELEMENT page (#PCDATA)>' },
  });
  await library.put('/pages/2.xml', 'secretary1', '<leaf/>').expect(422);
  await library.put('/pages/2.xml', 'secretary1', '<page>new</page>').expect(204);
});

test('it needs the right to replace the work, before and after', async () => {
  const library = await works({
    ...VALID,
    documents: { ...VALID.documents, 'pages/1.xml': '<page id="a" owner="professor1"><private/></page>' },
    policies: `<allow id="pages" type="member" mode="write" topic="pages"/>
      <allow id="own" type="professor" mode="write" topic="mss" when="document.owner = subject.id"/>
      <allow id="blind" user="student1" mode="write" topic="mss"/>`,
  });
  for (const user of ['student1', 'student2']) {
    await library.put('/pages/2.xml', user, '<page id="b"/>').expect(403);
    await library.put('/pages/new.png', user, PNG).expect(403);
    await library.delete('/pages/seal.png', user).expect(403);
  }
  await library.put('/pages/1.xml', 'professor1', '<page id="a" owner="student2"/>').expect(403);
  await library.put('/pages/1.xml', 'professor1', '<page id="a" owner="professor1">new</page>').expect(204);
  await library.put('/pages/new.png', 'professor1', PNG).expect(201);
});

test('no include fetches what is denied to its writer', async () => {
  const library = await works({
    documents: {
      'pages/1.xml': '<page>one</page>',
      'pages/shut.xml': '<page>SECRET</page>',
      'pages/free.xml': '<page>free</page>',
    },
    policies: `<allow id="edit" type="student" mode="write" topic="*"/>
      <deny id="everywhere" type="student" mode="read" topic="*" part="//private"/>
      <deny id="shut" type="student" mode="read" document="pages/shut.xml"/>`,
  });
  const ways = [
    ['shut.xml'],
    ['spare.xml', 'parse="text"'],
    ['spare.xml', 'xpointer="xpointer(//private/text())"'],
  ];
  for (const [name, how] of ways) {
    for (const [path, href] of [
      ['/mss/book.xml', `../pages/${name}`],
      ['/pages/2.xml', name],
    ]) {
      const { status, text } = await library.put(path, 'student1', `<r>${include(href, how)}</r>`);
      expect([name, how, status, text.includes('SECRET')]).toEqual([name, how, 403, false]);
    }
  }
  await library.put('/mss/book.xml', 'student1', `<r>${include('../pages/free.xml')}</r>`).expect(204);
});

describe('accept', () => {
  let library;
  beforeAll(async () => {
    library = await site({
      catalog: `<topic name="open" accept=".png .tar.gz" schema="r.dtd"><folder path="open"/><folder path="open/bare" accept="none"/></topic>
        <topic name="closed"><folder path="closed"/></topic>`,
      policies: `<allow id="read" type="member" mode="read" topic="*"/><allow id="write" type="secretary" mode="write" topic="*"/>
        <allow id="part" type="professor" mode="write" topic="*" part="//private"/>
        <deny id="private" type="student" mode="read" topic="*" part="//private"/>`,
      documents: { 'r.dtd': '<!ELEMENT r (private?)><!ELEMENT private (#PCDATA)>' },
    });
  });
  const put = (path, body, user = 'secretary1') => library.put(path, user, body);

  test('stores other files where the catalog takes them, and says why not elsewhere', async () => {
    for (const [path, body] of [
      ['/open/A.PNG', PNG],
      ['/open/empty.png', Buffer.alloc(0)],
      ['/open/a.tar.gz', gzipSync('files')],
    ]) {
      await put(path, body).expect(201);
      expect(fs.readFileSync(library.file(`documents${path}`))).toEqual(body);
    }
    for (const path of ['/open/a.gif', '/open/png', '/open/bare/a.png', '/closed/a.png'])
      expect((await put(path, PNG).expect(415)).body.detail).toMatch(/not XML.*"accept"/);
    for (const user of ['student1', 'professor1']) await put('/open/b.png', PNG, user).expect(403);
  });

  test('lets no XML past a schema or a part', async () => {
    const spellings = (text) => [
      text,
      `${' '.repeat(5000)}${text}`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      gzipSync(text),
    ];
    for (const body of spellings('<other/>'))
      expect((await put('/open/x.png', body)).status).toBeGreaterThanOrEqual(400);
    for (const body of spellings('<r><private>SECRET</private></r>')) {
      await put('/open/y.png', body).expect(({ ok }) => expect(ok).toBe(true));
      await library.get('/open/y.png', 'student1').expect(200, /<r\/>/);
    }
  });
});
