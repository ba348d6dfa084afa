const { gunzipSync, gzipSync } = require('node:zlib');
const { include } = require('../works/library');
const { allow, deny, EVERYTHING, expectResults, library, sharedLibrary, wrap } = require('./library');

const CATALOG = `<work document="d.xml" fragments="pages"/>
  <topic name="t"><folder path="."/></topic>
  <topic name="shut"><folder path="pages/shut"/></topic>`;
const OPEN = '<allow id="open" type="professor" mode="read write" topic="shut"/>';
const SHUT = '<deny id="shut" type="professor" mode="read" topic="shut"/>';
const PAGES = {
  'pages/1.xml': '<page>one<private>SECRET</private></page>',
  'pages/shut/2.xml': '<page>SECRET</page>',
  'pages/shut/2.txt': 'SECRET',
  'pages/other/1.xml': '<page>two<private>SECRET</private></page>',
};
const [ONE, TWO, TEXT] = [
  include('pages/1.xml'),
  include('pages/shut/2.xml'),
  include('pages/shut/2.txt', 'parse="text"'),
];
const BOOK = `<book><title>Book</title>${ONE}<part>${TWO}</part><code>a${TEXT}b</code><end/></book>`;
const FOREIGN = '409 invalid-patch-directive';

const shared = sharedLibrary({ catalog: CATALOG, documents: { ...PAGES, 'd.xml': BOOK } });

async function expectAll(policies, cases) {
  const made = await shared(policies);
  await expectResults(made, BOOK, cases);
  made.write('documents/d.xml', BOOK);
  return made;
}

test('a work’s own nodes are patched, and those from its fragments are refused with the reason', async () => {
  const { patch } = await expectAll(
    [EVERYTHING, OPEN],
    [
      [`<add sel="book/page[contains(., 'one')]/following-sibling::end">x</add>`, ['<end/>', '<end>x</end>']],
      ['<remove sel="book/part"/>', [/<part>.*<\/part>/, '']],
      [`<add sel="book/end">${ONE}</add>`, ['<end/>', `<end>${ONE.replace(' />', '/>')}</end>`]],
      [`<add sel="book/end">${include('pages/none.xml')}</add>`, '422 invalid-patch-directive'],
      [
        '<add sel="book/include">x</add>',
        ['<include/>', '<include>x</include>'],
        `<book>${ONE}<include/></book>`,
      ],
      ['<replace sel="book/page/text()">x</replace>', FOREIGN],
      ['<replace sel="book/code/text()">x</replace>', FOREIGN],
    ],
  );
  expect((await patch('<remove sel="book/page"/>').expect(409)).body.detail).toContain(
    'a fragment of a work',
  );
});

test('a left-out fragment is neither found nor destroyed', async () => {
  const { patch, get } = await expectAll(
    [EVERYTHING, OPEN, SHUT],
    [
      ['<remove sel="book/part/page"/>', '409 unlocated-node'],
      [`<add sel="book[contains(code, 'S')]/end">x</add>`, '409 unlocated-node'],
      ['<remove sel="book/part"/>', 403],
      ['<remove sel="book/code"/>', 403],
      [`<add sel="book[code = 'ab']/part"><note/></add>`, ['</part>', '<note/></part>']],
    ],
  );
  const { headers } = await patch('<add sel="book/end">x</add>').expect(204);
  expect(headers.etag).toBe((await get('/d.xml', 'professor1')).headers.etag);
});

test('no include is added or turned, to lift hidden nodes out from under their deny', () => {
  const pointing = `<book><a><b>open</b><b>SECRET</b></a>${include('', 'xpointer="element(/1/1/1)"')}</book>`;
  return expectAll(
    [EVERYTHING, OPEN, deny('read', "/book/page/private | /book/a/b[. = 'SECRET']")],
    [
      [`<add sel="book/end">${ONE}</add>`, 403],
      [`<add sel="book/end">${include('pages/1.xml', 'parse="text"')}</add>`, 403],
      [
        '<replace sel="book/@xml:base">pages/other/</replace>',
        403,
        `<book xml:base="pages/">${include('1.xml')}</book>`,
      ],
      ['<remove sel="book/a/b"/>', 403, pointing],
      ['<add sel="book/end">x</add>', ['<end/>', '<end>x</end>']],
    ],
  );
});

test('a fragment is patched under its work’s rights and schema, though it uses the work’s entities', async () => {
  const chapter = '<?xml encoding="UTF-8"?>\n<chapter><p>A&dash;B</p><p>C</p></chapter>';
  const { patch, stored, under } = await library({
    catalog: CATALOG,
    policies: EVERYTHING + deny('read', '//nothing'),
    documents: {
      ...PAGES,
      'd.xml': `<!DOCTYPE book [<!ELEMENT book (chapter+)><!ELEMENT chapter (p+)><!ELEMENT p (#PCDATA)>
        <!ENTITY dash "-"><!ENTITY a SYSTEM "pages/a.xml"><!ENTITY b SYSTEM "pages/b.xml">]><book>&a;&b;</book>`,
      'pages/a.xml': chapter,
      'pages/b.xml': '<chapter><p/></chapter><chapter><p/></chapter>',
    },
  });
  const ofChapter = (operations) => patch(operations, { path: '/pages/a.xml' });
  await ofChapter(`<replace sel="chapter[p = 'A&amp;dash;B']/p[2]/text()">D</replace>`).expect(204);
  expect((await ofChapter('<add sel="chapter"><stray/></add>').expect(422)).body.operation).toBe(1);
  await patch('<remove sel="chapter"/>', { path: '/pages/b.xml' }).expect(409, /replace it whole/);

  for (const policies of [
    [EVERYTHING, deny('write', '//p[2]')],
    [allow('read'), allow('write', '//p')],
  ]) {
    await under(...policies);
    await ofChapter('<replace sel="chapter/p[2]/text()">E</replace>').expect(403);
  }
  expect(stored('pages/a.xml')).toBe(chapter.replace('>C<', '>D<'));
});

test('a write deny that protects nothing in a work leaves its fragments open, but for what it would protect', async () => {
  const { put, cbac } = await expectAll([EVERYTHING, OPEN, deny('write', '/book/page/seal')], []);
  expect((await cbac.explain({ user: 'professor1', mode: 'write', path: 'pages/1.xml' })).outcome).toBe(
    'granted',
  );
  await put('/pages/1.xml', 'professor1', '<page>new</page>').expect(204);
  await put('/pages/1.xml', 'professor1', '<page><seal/></page>').expect(403);
});

test('a gzipped document stays gzipped', async () => {
  const { me, bytes } = await library({
    policies: allow('read write', '//b'),
    documents: { 'd.xml.gz': gzipSync('<a>\r\n<b>1</b></a>') },
  });
  const { etag } = await me.patch('d.xml.gz', wrap('<replace sel="a/b/text()">2</replace>'));
  expect(gunzipSync(bytes('d.xml.gz')).toString()).toBe('<a>\r\n<b>2</b></a>');
  expect(etag).toBe((await me.read('d.xml.gz')).etag);
});

test('a file that is not XML is stored under a write deny with a part', async () => {
  const catalog = '<topic name="t" accept=".txt"><folder path="."/></topic>';
  const { put, delete: remove } = await library({ catalog, policies: EVERYTHING + deny('write', '//*') });
  await put('/a.txt', 'professor1', 'plain').expect(201);
  await put('/a.txt', 'professor1', '<now-xml/>').expect(403);
  await remove('/a.txt', 'professor1').expect(204);
});
