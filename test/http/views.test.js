const { coreOf } = require('../../dist/library/core');
const { basic, eventually, site, sleep } = require('../helpers/site');

const catalog = '<namespace prefix="x" uri="urn:x"/><topic name="t"><folder path="."/></topic>';
const ALL = '<allow id="all" type="anyone" mode="read" topic="t"/>';
const rule =
  (effect) =>
  (part, more = 'type="anyone"') =>
    `<${effect} id="${effect} ${part}" mode="read" topic="t" part="${part}" ${more}/>`;
const [allow, deny] = [rule('allow'), rule('deny')];
const body = ({ text }) => text.replace('<?xml version="1.0" encoding="UTF-8"?>\n', '').trimEnd();
const DTDS = {
  'dtds/r.dtd': '<!ENTITY % m SYSTEM "sub/m.mod">%m;<!ATTLIST grade secret CDATA "yes">',
  'dtds/sub/m.mod': '<!ENTITY word "SECRET"><!ENTITY uuml "&#252;">',
  'dtds/text.ent': 'SECRET',
};

async function viewOf(document, policies, more = {}) {
  const library = await site({ catalog, policies, documents: { 'd.xml': document, ...DTDS }, ...more });
  return { library, answer: await library.get('/d.xml', 'student1') };
}

afterEach(() => jest.restoreAllMocks());

test.each([
  [
    'text around a removed element stays',
    '<r>a <grade>1</grade> b</r>',
    ALL + deny('//grade'),
    '<r>a  b</r>',
  ],
  [
    'ancestors are bare',
    '<?p x?><r a="1">t<!--c--><s b="2"><k c="3">y<!--d--></k>u</s><o/></r>',
    allow('//k'),
    '<r><s><k c="3">y<!--d--></k></s></r>',
  ],
  [
    'a deny beats an allow below it',
    '<r><s><k/></s><k>1</k></r>',
    allow('//k') + deny('//s'),
    '<r><k>1</k></r>',
  ],
  [
    'attributes can be parts',
    '<r a="1" b="2"><k c="3" d="4"/></r>',
    allow('/r/@a | //k') + deny('//@d'),
    '<r a="1"><k c="3"/></r>',
  ],
  ['paths start at the document node', '<r><r>inner</r><k/></r>', allow('r/k'), '<r><k/></r>'],
  [
    'parts see the original',
    '<r><flag/><k/><o/></r>',
    ALL + deny('//flag') + deny('/r[flag]/k'),
    '<r><o/></r>',
  ],
  [
    'operators are not names',
    '<r><div n="6"/><mod n="4"/><and/></r>',
    ALL + deny('r/div[@n div 2 = 3 and ../and] | r/*[@n * 2 = 8]'),
    '<r><and/></r>',
  ],
  [
    'an added xmlns hides nothing',
    '<r xmlns="urn:x"><grade/><p:grade xmlns:p="urn:p"/></r>',
    ALL + deny('//grade'),
    '<r xmlns="urn:x"/>',
  ],
  ['a prefix means its namespace', '<r><k xmlns="urn:x"/><k/></r>', ALL + deny('//x:k'), '<r><k/></r>'],
  [
    'a bare tag keeps only the namespaces in use',
    '<r xmlns:s="SECRET" xmlns:p="urn:p" xmlns:q="urn:q"><p:k t="q:n"/></r>',
    allow('//k'),
    '<r><p:k xmlns:p="urn:p" xmlns:q="urn:q" t="q:n"/></r>',
  ],
  [
    'an element from an entity is hidden',
    '<!DOCTYPE r [<!ENTITY e "<grade>SECRET</grade><k/>">]><r xmlns="urn:x">&e;</r>',
    ALL + deny('//x:grade'),
    '<r xmlns="urn:x"><k/></r>',
  ],
  [
    'entities and defaults of a DTD apply',
    '<!DOCTYPE r SYSTEM "dtds/r.dtd"><r>&uuml;<grade>&word;</grade></r>',
    ALL + deny("//*[@secret = 'yes']"),
    '<r>ü</r>',
  ],
  [
    'text is escaped, and nothing is indented',
    '<r a="&quot;&#10;&lt;"><![CDATA[<&]]>]]&gt;&#13;<k/><o><o/></o></r>',
    ALL + deny('//k'),
    '<r a="&quot;&#10;&lt;">&lt;&amp;]]&gt;&#13;<o><o/></o></r>',
  ],
  [
    'a legacy encoding becomes UTF-8',
    Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><r>\x82\xa0<k/></r>', 'latin1'),
    ALL + deny('//k'),
    '<r>あ</r>',
  ],
  [
    'id() works',
    '<!DOCTYPE r [<!ATTLIST k i ID #IMPLIED>]><r><k i="a"/><k i="b"/></r>',
    ALL + deny("id('a')"),
    '<r><k i="b"/></r>',
  ],
  [
    'a number is a number',
    '<r><k n="03"/><k n="4"/></r>',
    allow('//k[@n = $subject.semester]', 'type="student"'),
    '<r><k n="03"/></r>',
  ],
  [
    'a part deny fires on unknown',
    '<r><k/></r>',
    ALL + deny('//k', `type="student" when="subject.level = 'postgraduate'"`),
    '<r/>',
  ],
])('%s', async (_, document, policies, expected) => {
  const { answer } = await viewOf(document, policies);
  expect([answer.status, answer.headers['cbac-view'], body(answer)]).toEqual([200, 'partial', expected]);
});

test.each([
  ['nothing is selected', allow('//absent')],
  ['all that is selected is denied', allow('//k') + deny('//k')],
  ['the root is denied', ALL + deny('/r')],
  ['an allow lacks its value', allow('//k[not(@l = $subject.level)]', 'type="student"')],
  ['a deny lacks its value', ALL + deny('//absent[@l = $subject.level]', 'type="student"')],
])('denied when %s', async (_, policies) => {
  expect((await viewOf('<!--c--><r><k/></r>', policies)).answer.status).toBe(403);
});

test('when nothing is removed, the original bytes are sent, and the deny is not counted', async () => {
  const document = "<!DOCTYPE r [<!ENTITY e 'x'>]><r  a='1'>&e;</r>";
  const { library, answer } = await viewOf(document, ALL + deny('//grade') + allow('/r'));
  expect([answer.text, answer.headers['cbac-view']]).toEqual([document, undefined]);
  expect(library.decisions).toMatchObject([{ outcome: 'granted', policies: ['all'] }]);
});

test.each([`x' or '1'='1`, `"] | //*["`, `it's "both"`, '$subject.id'])(
  'the department %s is just a value',
  async (department) => {
    const document = `<r><k d="${department.replaceAll('"', '&quot;')}">mine</k><k d="x">SECRET</k></r>`;
    const users = { student1: `<student><department>${department}</department></student>` };
    const { answer } = await viewOf(
      document,
      allow('//k[@d = $subject.department]/text()', 'type="student"'),
      { users },
    );
    expect(body(answer)).toBe('<r><k>mine</k></r>');
  },
);

test("a view has its own ETag, length and 304, and the original's tell nothing", async () => {
  const { library, answer } = await viewOf('<r><k>SECRET</k></r>', ALL + deny('//k', 'type="student"'));
  const original = await library.get('/d.xml');
  expect(answer.headers).toMatchObject({
    'content-type': 'application/xml; charset=utf-8',
    'content-length': String(answer.text.length),
  });
  await library.get('/d.xml', 'student1').set('If-None-Match', answer.headers.etag).expect(304);
  await library
    .get('/d.xml', 'student1')
    .set('If-None-Match', original.headers.etag)
    .expect(200, answer.text);
  await library
    .get('/d.xml', 'student1')
    .set('If-Modified-Since', original.headers['last-modified'])
    .expect(200);
  await library.get('/d.xml', 'student1').set('Range', 'bytes=3-12').expect(200, answer.text);
  await library
    .request('head', '/d.xml', 'student1')
    .expect('Content-Length', answer.headers['content-length']);
  library.write('documents/d.xml', '<r><k>OTHER SECRET</k></r>');
  await library.get('/d.xml', 'student1').expect('ETag', answer.headers.etag);
});

test('parts apply to what is named .xml or begins like XML, and to nothing else', async () => {
  const documents = {
    'a.tei': '\n<TEI><k/></TEI>',
    'pad.tei': `${' '.repeat(2000)}<TEI><k/></TEI>`,
    'wide.tei': Buffer.from('\uFEFF<TEI><k/></TEI>', 'utf16le'),
    'a.txt': 'k <k/>',
    'a.dtd': '<!ELEMENT k ANY>',
  };
  const library = await site({
    catalog,
    documents,
    policies: allow('/*', 'type="student"') + deny('//k') + ALL.replace('anyone', 'secretary'),
  });
  for (const name of Object.keys(documents)) {
    const isXml = name.endsWith('.tei');
    expect(body(await library.raw(`/${name}`, { headers: { authorization: basic('secretary1') } }))).toBe(
      isXml ? '<TEI/>' : documents[name],
    );
    expect(await library.status(`/${name}`, 'student1')).toBe(isXml ? 200 : 403);
  }
});

test.each([
  ['<r>SECRET<k></r>', /mismatch/],
  ['<!DOCTYPE r SYSTEM "absent.dtd"><r>SECRET</r>', /"absent.dtd" is not found[^]*catalog.xml/],
  ['<!DOCTYPE r SYSTEM "http://dtds.example.org/r.dtd"><r>SECRET</r>', /example.org.* is not found/],
  ['<!DOCTYPE r SYSTEM "../state/credentials.dtd"><r>SECRET</r>', /is not found/],
  ['<!DOCTYPE r [<!ENTITY % p SYSTEM "d.xml">%p;]><r>SECRET</r>', /may not be loaded/],
  ['<!DOCTYPE r [<!ENTITY e SYSTEM "dtds/text.ent">]><r>&e;</r>', /external general/],
  ['<!DOCTYPE r SYSTEM "dtds/r.dtd" [<!ENTITY e SYSTEM "dtds/text.ent">]><r>&e;</r>', /external general/],
  ['<!DOCTYPE r SYSTEM "dtds/r.dtd"><r>&SECRET;</r>', /not defined/],
  ['<r><bad>SECRET</bad></r>', /cannot be evaluated/],
])('no view can be built of %s: 500, and a problem', async (document, cause) => {
  const { library, answer } = await viewOf(document, ALL + deny("//k | //bad[count('x')]"));
  expect(answer.status).toBe(500);
  expect(answer.text).not.toMatch(/SECRET|xml-cbac-test/);
  expect(library.problems).toMatchObject([
    { code: 'ERR_CBAC_DOCUMENT', message: expect.stringMatching(cause) },
  ]);
  expect((await library.cbac.explain({ path: 'd.xml' })).outcome).toBe('denied');
});

test.each([
  [
    'a public id',
    '<dtd public="-//X//DTD R//EN" file="dtds/r.dtd"/>',
    '',
    '<!DOCTYPE r PUBLIC "-//X//DTD  R//EN" "http://example.org/r.dtd">',
  ],
  [
    'a system id',
    '<dtd system="http://example.org/r.dtd" file="dtds/r.dtd"/>',
    '',
    '<!DOCTYPE r SYSTEM "http://example.org/r.dtd">',
  ],
  ['the schema, whatever is named', '', 'schema="dtds/r.dtd"', '<!DOCTYPE r SYSTEM "absent.dtd">'],
  ['the schema, with no DOCTYPE', '', 'schema="dtds/r.dtd"', '<?xml version="1.0"?><!-- c -->'],
])('the DTD is found by %s', async (_, mapping, schema, prolog) => {
  const more = { catalog: `${mapping}<topic name="t" ${schema}><folder path="."/></topic>` };
  expect(body((await viewOf(`${prolog}<r><k>&uuml;</k><grade/></r>`, allow('/r/*'), more)).answer)).toBe(
    '<r><k>ü</k><grade secret="yes"/></r>',
  );
});

test('schema="none" loads no DTD', async () => {
  const more = { catalog: '<topic name="t"><folder path="." schema="none"/></topic>' };
  expect(
    body((await viewOf('<!DOCTYPE r SYSTEM "absent.dtd"><r><k/></r>', ALL + deny('//k'), more)).answer),
  ).toBe('<r/>');
});

test('readers with the same rights share a view, others get their own, and an edit of the DTD shows', async () => {
  const department = (name) => `<student><department>${name}</department></student>`;
  const library = await site({
    catalog,
    policies: allow('//k[@d = $subject.department]', 'type="student"'),
    users: { a1: department('a'), a2: department('a'), b1: department('b') },
    documents: { 'd.xml': '<!DOCTYPE r SYSTEM "dtds/r.dtd"><r><k d="a">&word;</k><k d="b"/></r>', ...DTDS },
  });
  await sleep(50);
  const parses = jest.spyOn(coreOf(library.cbac).pool, 'run');
  const views = await Promise.all(
    ['a1', 'a2', 'b1', 'a1', 'b1'].map(async (user) => body(await library.get('/d.xml', user))),
  );
  const [a, b] = ['<r><k d="a">SECRET</k></r>', '<r><k d="b"/></r>'];
  expect(views).toEqual([a, a, b, a, b]);
  await library.cbac.reload();
  await library.get('/d.xml', 'a2').expect(200);
  expect(parses).toHaveBeenCalledTimes(2);

  library.write('documents/dtds/sub/m.mod', '<!ENTITY word "new">');
  await eventually(async () =>
    expect(body(await library.get('/d.xml', 'a1'))).toBe('<r><k d="a">new</k></r>'),
  );
});
