const fs = require('node:fs');
const net = require('node:net');
const express = require('express');
const { basic, eventually, site, sleep } = require('../helpers/site');

const XSD = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const documents = {
  'dtds/cv.dtd':
    '<!ENTITY % m SYSTEM "cv.mod">%m;<!ELEMENT cv (name, post*)><!ATTLIST cv owner CDATA #REQUIRED>',
  'dtds/cv.mod': '<!ELEMENT name (#PCDATA)><!ELEMENT post (#PCDATA)><!ENTITY eacute "&#233;">',
  'dtds/other.dtd': '<!ELEMENT cv ANY>',
  'dtds/n.xsd': `<xs:schema ${XSD}><xs:include schemaLocation="parts/t.xsd"/><xs:element name="n" type="t"/></xs:schema>`,
  'dtds/parts/t.xsd': `<xs:schema ${XSD}><xs:simpleType name="t"><xs:restriction base="xs:integer"/></xs:simpleType></xs:schema>`,
  'dtds/n.rng':
    '<element xmlns="http://relaxng.org/ns/structure/1.0" name="n"><externalRef href="parts/t.rng"/></element>',
  'dtds/parts/t.rng': '<value xmlns="http://relaxng.org/ns/structure/1.0">1</value>',
  'secret/s.ent': '<!ENTITY s "SECRET">',
  'cvs/p1.xml': '<cv owner="professor1"><name>One</name></cv>',
  'cvs/p2.xml': '<cv owner="professor2"><name>Two</name></cv>',
  'free/own.xml': '<!DOCTYPE cv SYSTEM "../dtds/cv.dtd"><cv owner="x"><name/></cv>',
  'free/trimmed.xml': '<r><private/></r>',
  'free/sub/a.xml': '<a/>',
  'box/old.xml': '<a/>',
  'xsd/n.xml': '<n>1</n>',
  'rng/n.xml': '<n>1</n>',
};
const content = {
  documents,
  catalog: `<property name="owner" select="/cv/@owner"/>
    <topic name="cvs"><folder path="cvs" schema="dtds/cv.dtd" root="cv"/></topic>
    <topic name="free"><folder path="free"/><folder path="xsd" schema="dtds/n.xsd"/><folder path="rng" schema="dtds/n.rng"/></topic>
    <topic name="dtds"><folder path="dtds"/></topic><topic name="secret"><folder path="secret"/></topic><topic name="box"><folder path="box"/></topic>`,
  policies: `<allow id="read-cvs" type="member" mode="read" topic="cvs"/>
    <allow id="own-cv" type="professor" mode="write" topic="cvs" when="document.owner = subject.id"/>
    <allow id="free" type="professor" mode="read write" topic="free"/>
    <deny id="private" type="professor" mode="read" topic="free" part="//private"/>
    <allow id="dtds" type="professor" mode="read write" topic="dtds"/>
    ${['cv.dtd', 'cv.mod', 'n.xsd'].map((name) => `<allow id="${name}" user="secretary1" mode="read write" document="dtds/${name}"/>`).join('')}
    <allow id="box" type="student" mode="write" topic="box"/>`,
};
const cv = (inside, prolog = '', owner = 'professor1') => `${prolog}<cv owner="${owner}">${inside}</cv>`;
const everything = (library) => {
  const names = fs.readdirSync(library.file('documents'), { recursive: true }).sort();
  return names.map((name) =>
    fs.statSync(library.file(`documents/${name}`)).isFile()
      ? [name, library.read(`documents/${name}`)]
      : name,
  );
};

test('PUT creates and replaces, byte for byte, and a read right after gets the new version', async () => {
  const library = await site(content);
  const path = encodeURI('/cvs/2027/é 1.xml');
  const bytes = Buffer.from(
    cv('<name>\xe9&eacute;</name>\r\n', '<?xml version="1.0" encoding="ISO-8859-1"?>'),
    'latin1',
  );
  const created = await library
    .put(path, 'professor1', bytes)
    .type('application/octet-stream')
    .expect(201)
    .expect('Location', `/library${path}`);
  expect(fs.readFileSync(library.file('documents/cvs/2027/é 1.xml'))).toEqual(bytes);
  expect(library.decisions).toMatchObject([{ mode: 'write', outcome: 'granted', policies: ['own-cv'] }]);
  await library.get(path, 'student1').expect('ETag', created.headers.etag);
  for (let round = 0; round < 10; round++) {
    await library.put(path, 'professor1', cv(`<name>${round}</name>`)).expect(204);
    for (let read = 0; read < 4; read++)
      await library.get(path, 'student1').expect(cv(`<name>${round}</name>`));
  }
  await library.delete(path, 'professor1').expect(204);
  expect(fs.readdirSync(library.file('documents/cvs/2027'))).toEqual([]);
});

describe('a refusal changes nothing', () => {
  let library;
  let before;
  beforeAll(async () => {
    library = await site(content);
    before = everything(library);
  });
  afterEach(() => {
    expect(everything(library)).toEqual(before);
    expect(library.errors).toEqual([]);
  });

  test.each([
    ['/free/new/a.xml', '<r>\n<a x/></r>', 400, /line 2: .*attribute x/],
    ['/free/a.xml', '<r>\n\n&nope;</r>', 400, /line 3: Entity 'nope'/],
    ['/cvs/p1.xml', cv('<name>&nope;</name>'), 400, /Entity 'nope'/],
    ['/free/a.xml', '', 400, /empty/],
    ['/free/a.png', 'PNG', 415, /not XML/],
    ['/free/a.xml', '\n<?xml version="1.0"?><r/>', 400, /line 2: .*declaration/],
    ['/free/a.xml', '<r/>\0<junk>', 400, /not well-formed/],
    ['/free/a.xml', Buffer.from('<r>\xe9</r>', 'latin1'), 400, /not UTF-8/],
    ['/free/a%0a.xml', '<r/>', 400, /control character/],
    [`/free/${'a'.repeat(300)}.xml`, '<r/>', 400, /too long/],
    ['/cvs/p1.xml', cv('<name/>\n<pots/>'), 422, /line 1: .*cv/],
    ['/cvs/p1.xml', cv('<post/>', '<!DOCTYPE cv SYSTEM "../dtds/other.dtd">'), 422, /does not follow/],
    [
      '/cvs/p1.xml',
      cv('<name/><x/>', '<!DOCTYPE cv [<!ENTITY % m ""><!ELEMENT name ANY><!ELEMENT x ANY>]>'),
      422,
      /not valid/,
    ],
    [
      '/cvs/p1.xml',
      '<!DOCTYPE cv [<!ATTLIST cv owner CDATA "professor1">]><cv><name/></cv>',
      403,
      /do not allow/,
    ],
    ['/xsd/n.xml', '\n<n>one</n>', 422, /line 2: .*'one'/],
    ['/rng/n.xml', '\n<n>2</n>', 422, /line 2/],
    ['/free/a.xml', cv('', '<!DOCTYPE cv SYSTEM "../dtds/cv.dtd">'), 422, /does not follow/],
    ['/free/a.xml', '<!DOCTYPE cv SYSTEM "../dtds/absent.dtd"><cv/>', 422, /not found/],
    ['/free/a.xml', '<!DOCTYPE cv SYSTEM "file:///etc/hostname"><cv/>', 422, /not found/],
    ['/free/own.xml', '<cv/>', 422, /must keep the DTD/],
    ['/free/own.xml', '<!DOCTYPE cv SYSTEM "../dtds/other.dtd"><cv/>', 422, /must keep the DTD/],
    ['/xsd/n.xml', '<!DOCTYPE n [<!ENTITY e SYSTEM "../dtds/cv.mod">]><n>1</n>', 422, /external general/],
    ['/xsd/n.xml', '<!DOCTYPE n [<!ENTITY e SYSTEM "../secret/s.ent">]><n>&e;</n>', 422, /external general/],
    [
      '/free/a.xml',
      '<!DOCTYPE r [<!ENTITY % s SYSTEM "../secret/s.ent">%s;]><r>&s;</r>',
      403,
      /may not read/,
    ],
    [
      '/cvs/p1.xml',
      cv('<name>&s;</name>', '<!DOCTYPE cv [<!ENTITY % m SYSTEM "../secret/s.ent">]>'),
      400,
      /Entity 's' not defined/,
    ],
    ['/free/a.xml', '<!DOCTYPE r SYSTEM "../secret/absent.dtd"><r/>', 403, /may not read/],
    ['/cvs/p2.xml', cv('<name>taken</name>'), 403, /credentials/],
    ['/cvs/p1.xml', cv('<name>given away</name>', '', 'professor2'), 403, /credentials/],
    ['/cvs/new.xml', cv('<invalid/>', '', 'professor2'), 403, /credentials/],
    ['/free/trimmed.xml', '<r/>', 403, /credentials/],
    ['/dtds/other.dtd', '<!ELEMENT cv EMPTY>', 403, /credentials/],
    ['/dtds/parts/t.xsd', documents['dtds/parts/t.xsd'], 403, /credentials/],
    ['/free/new.ENT', 'x', 403, /credentials/],
    ['/free/.hidden.xml', '<r/>', 403, /credentials/],
    ['/free/sub', '<r/>', 409, /in the way/],
    ['/free/new/', '<r/>', 409, /in the way/],
    ['/free/sub/a.xml/b.xml', '<r/>', 409, /in the way/],
  ])('PUT %s of %j', async (path, body, status, detail) => {
    const answer = await library.put(path, 'professor1', body);
    expect([answer.status, answer.body.detail]).toEqual([status, expect.stringMatching(detail)]);
    expect(answer.text).not.toMatch(/SECRET|xml-cbac-test|cbac:/);
  });

  test('faults come as a list, each with its line', async () => {
    const { body } = await library.put('/cvs/p1.xml', 'professor1', cv('<name/>\n<pots/>'));
    expect(body.faults).toContainEqual({ line: 2, message: 'No declaration for element pots' });
  });

  test('a DTD or schema must parse', async () => {
    const dtd = await library.put('/dtds/cv.dtd', 'secretary1', '<!ELEMENT a ANY>\n<!ELEMENT cv (a,>');
    expect([dtd.status, dtd.body.faults[0].line]).toEqual([400, 2]);
    await library.put('/dtds/cv.dtd', 'secretary1', '<!ENTITY e SYSTEM "cv.mod">').expect(422);
    await library.put('/dtds/cv.dtd', 'secretary1', '<!ENTITY % s SYSTEM "../secret/s.ent">%s;').expect(403);
    await library.put('/dtds/n.xsd', 'secretary1', `<xs:schema ${XSD}><xs:element/></xs:schema>`).expect(422);
  });

  test('anonymous writers, readers, coded bodies and failed conditions', async () => {
    await library.put('/free/a.xml', undefined, '<r/>').expect(401);
    await library.put('/cvs/p1.xml', 'student1', cv('<name/>')).expect(403);
    await library.put('/free/a.xml', 'professor1', '<r/>').set('Content-Encoding', 'gzip').expect(415);
    await library.put('/free/a.xml', 'professor1', '<r/>').set('If-Match', '*').expect(412);
    for (const headers of [
      { 'If-Match': '"old"' },
      { 'If-Match': 'W/"old"' },
      { 'If-None-Match': '*' },
      { 'If-Unmodified-Since': new Date(0).toUTCString() },
    ]) {
      await library.put('/free/sub/a.xml', 'professor1', '<r/>').set(headers).expect(412);
      await library.delete('/free/sub/a.xml', 'professor1').set(headers).expect(412);
    }
    await library.put('/cvs/p2.xml', 'professor1', cv('<name/>')).set('If-Match', '"old"').expect(403);
  });

  test('DELETE needs a write and a whole read', async () => {
    for (const path of ['/cvs/p2.xml', '/free/trimmed.xml', '/dtds/other.dtd', '/secret/absent.xml'])
      await library.delete(path, 'professor1').expect(403);
    for (const path of ['/free/absent.xml', '/free/sub'])
      await library.delete(path, 'professor1').expect(404);
  });

  test('an upload that is cut off', async () => {
    const socket = net.connect(library.port, '127.0.0.1');
    socket.write(
      `PUT /library/free/sub/a.xml HTTP/1.1\r\nHost: x\r\nAuthorization: ${basic('professor1')}\r\nContent-Length: 100\r\n\r\n<whole/>`,
    );
    await sleep(300);
    socket.destroy();
    await sleep(300);
    await library.get('/free/sub/a.xml', 'professor1').expect('<a/>');
  });
});

test('valid and invalid documents get the same verdicts in any order', async () => {
  const library = await site(content);
  const cases = [
    ['/cvs/p1.xml', cv('<name/>'), 204],
    ['/cvs/p1.xml', cv(''), 422],
    ['/xsd/n.xml', '<n>2</n>', 204],
    ['/xsd/n.xml', '<m/>', 422],
    ['/rng/n.xml', '<n>1</n>', 204],
    ['/free/own.xml', documents['free/own.xml'].replace('../dtds', './../dtds'), 204],
    ['/free/own.xml', '<cv', 400],
  ];
  for (const [path, body, status] of [...cases, ...cases.toReversed(), ...cases])
    await library.put(path, 'professor1', body).expect(status);
});

test('root fixes the root element, which a DTD cannot', async () => {
  const library = await site({
    ...content,
    policies: '<allow id="w" type="professor" mode="write" topic="cvs"/>',
  });
  const { body } = await library.put('/cvs/n.xml', 'professor1', '<name/>').expect(422);
  expect(body.detail).toMatch(/root element is "name"/);
});

test('write alone makes a drop box', async () => {
  const library = await site(content);
  await library.put('/box/essay.xml', 'student1', '<essay/>').expect(201);
  await library.get('/box/essay.xml', 'student1').expect(403);
  await library.put('/box/essay.xml', 'student1', '<other/>').expect(403);
  await library.delete('/box/old.xml', 'student1').expect(403);
  const explained = await Promise.all(
    ['new', 'old'].map((name) =>
      library.cbac.explain({ user: 'student1', mode: 'write', path: `box/${name}.xml` }),
    ),
  );
  expect(explained.map(({ outcome }) => outcome)).toEqual(['granted', 'denied']);
});

test('a written DTD rules the next view and the next write', async () => {
  const library = await site({
    ...content,
    policies: `${content.policies}<deny id="posts" type="student" mode="read" topic="cvs" part="//post"/>`,
  });
  await library.put('/cvs/p1.xml', 'professor1', cv('<name>&eacute;</name><post/>')).expect(204);
  await sleep(50);
  await library.get('/cvs/p1.xml', 'student1').expect(/<name>é</);
  await library
    .put('/dtds/cv.mod', 'secretary1', documents['dtds/cv.mod'].replace('&#233;', 'e'))
    .expect(204);
  await library.get('/cvs/p1.xml', 'student1').expect(/<name>e</);
  await library
    .put('/dtds/cv.dtd', 'secretary1', documents['dtds/cv.dtd'].replace('post*', 'post+'))
    .expect(204);
  await library.put('/cvs/p1.xml', 'professor1', cv('<name/>')).expect(422);
});

test('a missing schema refuses writes, and is reported', async () => {
  const library = await site(content);
  fs.rmSync(library.file('documents/dtds/parts/t.xsd'));
  await library.put('/xsd/n.xml', 'professor1', '<n>1</n>').expect(500);
  expect(library.problems[0].message).toMatch(/t\.xsd/);
});

test('a replacement keeps the name on disk and the mode', async () => {
  const name = 'documents/free/é.xml'.normalize('NFD');
  const library = await site({ ...content, files: { [name]: '<old/>' } });
  fs.chmodSync(library.file(name), 0o600);
  await library.put(encodeURI('/free/é.xml'), 'professor1', '<new/>').expect(204);
  expect([library.read(name), fs.statSync(library.file(name)).mode & 0o777]).toEqual(['<new/>', 0o600]);
});

test('of many writes with one If-Match, or of many creations, one wins', async () => {
  const library = await site(content);
  const { etag } = (await library.get('/free/sub/a.xml', 'professor1')).headers;
  const race = async (request) =>
    (await Promise.all(Array.from({ length: 8 }, (_, at) => request(`<a>${at}</a>`))))
      .map(({ status }) => status)
      .sort();
  expect(
    await race((body) => library.put('/free/sub/a.xml', 'professor1', body).set('If-Match', etag)),
  ).toEqual([204, ...Array(7).fill(412)]);
  expect(await race((body) => library.put('/box/new/a.xml', 'student1', body))).toEqual([
    201,
    ...Array(7).fill(403),
  ]);
});

test.each([
  ['urlencoded', express.urlencoded({ extended: false }), 415],
  ['text', express.text({ type: '*/*' }), 415],
  ['raw', express.raw({ type: '*/*' }), 204],
  ['json', express.json(), 204],
])(
  "behind the host's express.%s(), a body is stored as it came, or clearly refused",
  async (_, parser, status) => {
    const library = await site({ ...content, before: (app) => app.use(parser) });
    const body = '<a b="1&amp;2">+%20</a>';
    const answer = await library.put('/free/sub/a.xml', 'professor1', body).type('form').expect(status);
    expect(library.read('documents/free/sub/a.xml')).toBe(status === 204 ? body : '<a/>');
    if (status === 415)
      await eventually(() =>
        expect([answer.body.detail, library.problems[0].message]).toEqual([
          expect.stringMatching(/body parser/),
          expect.stringMatching(/Mount xmlCbac\(\) before/),
        ]),
      );
  },
);
