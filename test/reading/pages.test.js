const { gzipSync } = require('node:zlib');
const compression = require('compression');
const express = require('express');
const supertest = require('supertest');
const { readingRoom } = require('xml-cbac/pages');
const { example, runExample } = require('../helpers/docs');
const { CATALOG } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { articleIn, linksIn, POLICIES, room, textIn, textsOf } = require('./room');

const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
const PNG = Buffer.from('89504e470d0a1a0a0000', 'hex');

const DOCUMENTS = {
  'open/a.xml': `<?xml-stylesheet href="own.xsl" type="text/xsl"?><!DOCTYPE doc [<!ENTITY who "everyone">]>
    <doc><secret><title>HIDDEN</title></secret><p>For &who;</p></doc>`,
  'open/packed.xml.gz': gzipSync('<doc><p>Unpacked</p><secret>HIDDEN</secret></doc>'),
  'open/torn.xml': '<doc><secret>HIDDEN</doc>',
  'open/no-dtd.xml': '<!DOCTYPE doc SYSTEM "http://example.org/doc.dtd"><doc><p>Readable</p></doc>',
  'open/site.css': 'p{color:red}',
  'open/figure.png': PNG,
  'open/figure.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'open/é #?.xml': '<doc/>',
  'closed/s.xml': '<doc><p>CLOSED</p></doc>',
  'closed/s.txt': 'CLOSED text',
  'open/parts/one.xml': `<part ${XI}><p>First</p><secret>HIDDEN</secret><xi:include href="two.txt" parse="text"/></part>`,
  'open/parts/two.txt': 'Second <b>',
  'open/includes.xml': `<doc ${XI}><xi:include href="parts/one.xml"/>
    <xi:include href="../closed/s.xml"><xi:fallback><p>Instead</p></xi:fallback></xi:include>
    <p><xi:include href="../closed/s.txt" parse="text"/><xi:include href="../../credentials/student1.xml"/></p></doc>`,
  'open/as-text.xml': `<doc ${XI}><p><xi:include href="parts/one.xml" parse="text"/></p></doc>`,
  'open/points.xml': `<doc ${XI}><xi:include href="parts/one.xml" xpointer="xpointer(//secret)"/></doc>`,
  'open/of-closed.xml': `<doc ${XI}><xi:include href="../closed/s.xml"/></doc>`,
  'open/of-absent.xml': `<doc ${XI}><xi:include href="../closed/none.xml"/></doc>`,
  'open/loop.xml': `<doc ${XI}><p>Round</p><xi:include href="loop.xml"/></doc>`,
  'whole/entities.xml': `<!DOCTYPE doc [<!ENTITY a SYSTEM "a.xml"><!ENTITY s SYSTEM "../closed/s.xml">]><doc>&a;&s;</doc>`,
  'whole/a.xml': '<p>One</p><p>Two</p>',
  'open/work.xml': `<doc ${XI}><title>The work</title><xi:include href="work/one.xml"/></doc>`,
  'open/work/one.xml': '<part><p>Chapter</p><secret>HIDDEN</secret></part>',
};

describe('a reading room', () => {
  let site;
  beforeAll(async () => {
    site = await room({
      documents: DOCUMENTS,
      catalog: `${CATALOG}<topic name="whole"><folder path="whole"/></topic><work document="open/work.xml" fragments="open/work"/>`,
      policies: `${POLICIES}<allow id="whole" type="anyone" mode="read" topic="whole"/>`,
    });
  });
  const text = async (path, user) => textIn(articleIn((await site.page(path, user).expect(200)).text));

  test('answers every path with the status of a GET, and hides what that hides', async () => {
    const paths = [
      ...Object.keys(DOCUMENTS),
      'open/none.xml',
      'closed/none.xml',
      'open',
      'closed',
      'closed/',
      '.git',
      'open/a.xml/',
    ];
    for (const user of [undefined, 'student1', 'professor1']) {
      for (const path of [...paths.map((one) => `/${encodeURI(one).replace('#?', '%23%3F')}`), '/%ff']) {
        const [page, got] = [await site.page(path, user), await site.get(path, user)];
        expect([user, path, page.status]).toEqual([user, path, got.status]);
        if (user !== 'professor1') expect(page.text ?? '').not.toMatch(/HIDDEN|CLOSED/);
      }
    }
  });

  test('says that a view is one, offers to log in, and links to the XML', async () => {
    const anonymous = await site.page('/open/a.xml');
    expect(anonymous.headers).toMatchObject({ 'cbac-view': 'partial', 'cache-control': 'private, no-cache' });
    expect(anonymous.headers['content-security-policy']).toMatch(/^default-src 'none'; style-src 'self';/);
    expect(textIn(anonymous.text)).toMatch(/Partial view\..* Log in to see.* For everyone/);
    expect(linksIn(anonymous.text)).toContainEqual(['XML', '/library/open/a.xml']);
    expect(textsOf(anonymous.text, 'title')).toEqual(['a.xml · Library']);

    const whole = await site.page('/open/a.xml', 'professor1');
    expect(whole.headers['cbac-view']).toBeUndefined();
    expect(whole.text).toContain('HIDDEN');
    expect(whole.text).not.toMatch(/Partial view|<script|own\.xsl/);
    expect(linksIn((await site.page('/open/%C3%A9%20%23%3F.xml')).text)).toContainEqual([
      'XML',
      '/library/open/%C3%A9%20%23%3F.xml',
    ]);
  });

  test('links to a style that anyone may fetch and keep', async () => {
    const [, url] = /<link rel="stylesheet" href="\/read([^"]+)"/.exec((await site.page('/open/a.xml')).text);
    await site.reader
      .get(url)
      .expect(200, /@media print/)
      .expect('Content-Type', /css/)
      .expect('Cache-Control', /immutable/);
    await site.reader.get('/reading-room-0123456789ab.css').expect(200).expect('Cache-Control', 'no-cache');
  });

  test('records one decision for a page', async () => {
    site.decisions.length = 0;
    await site.page('/open/includes.xml', 'student1');
    expect(site.decisions).toMatchObject([{ user: 'student1', mode: 'read', path: 'open/includes.xml' }]);
  });

  test.each(['site.css', 'figure.png', 'figure.svg'])('sends %s as the guard does', async (name) => {
    const [ours, guards] = [await site.reader.raw(`/open/${name}`), await site.raw(`/open/${name}`)];
    expect(ours.bytes).toEqual(Buffer.from(DOCUMENTS[`open/${name}`]));
    expect({ ...ours.headers, date: '' }).toEqual({ ...guards.headers, date: '' });
    expect((await site.reader.raw(`/open/${name}`, { headers: { range: 'bytes=0-1' } })).status).toBe(206);
  });

  test('has an ETag for each reader, answers HEAD, and leaves writes to the host', async () => {
    const { headers, bytes } = await site.reader.raw('/open/a.xml');
    await site.page('/open/a.xml').set('If-None-Match', headers.etag).expect(304);
    await site.page('/open/a.xml', 'student1').set('If-None-Match', headers.etag).expect(200);
    await site.reader.request('head', '/open/a.xml').expect('Content-Length', String(bytes.length));
    await site.reader.put('/open/a.xml', 'professor1', '<doc/>').expect(404);
  });

  test('reads what is gzipped or lacks its DTD, and offers the XML of what it cannot read', async () => {
    expect(await text('/open/packed.xml.gz')).toBe('Doc Unpacked');
    expect(await text('/open/no-dtd.xml', 'professor1')).toBe('Doc Readable');
    const torn = await site.page('/open/torn.xml', 'professor1').expect(200);
    expect(textIn(torn.text)).toContain('This file cannot be set as a page. You can still have its XML.');
    expect(site.told()).toContain('open/torn.xml');
  });

  test('shows a work whole, and leads from a fragment to it', async () => {
    expect(await text('/open/work.xml')).toBe('Doc The work Part Chapter');
    const { text: html } = await site.page('/open/work/one.xml', 'professor1');
    expect(linksIn(html)).toContainEqual(['open/work.xml', '/read/open/work.xml?login']);
  });

  test('follows an include outside a work as far as each reader may read', async () => {
    for (let time = 0; time < 2; time++) {
      expect(await text('/open/includes.xml', 'professor1')).toMatch(
        /First.*HIDDEN.*Second <b>.*CLOSED CLOSED text$/,
      );
      expect(await text('/open/includes.xml')).toBe('Doc Part First Second <b> Instead');
      expect(await text('/open/points.xml', 'professor1')).toContain('HIDDEN');
      expect(await text('/open/points.xml')).toBe('Doc');
      expect(await text('/whole/entities.xml', 'professor1')).toMatch(/One Two.* CLOSED/);
      expect(await text('/whole/entities.xml')).toBe('Doc One Two');
    }
    expect(await text('/open/as-text.xml')).toContain('<p>First</p><xi:include');
    expect(await text('/open/loop.xml')).toContain('Round');
    expect(site.told()).toContain('loop');
  });

  test('shows the same for an include that is closed and one that is absent', async () => {
    const [closed, absent] = [await site.page('/open/of-closed.xml'), await site.page('/open/of-absent.xml')];
    expect(closed.text.replaceAll('of-closed', 'of-absent')).toBe(absent.text);
    expect(closed.text).toContain('Partial view');
  });

  test('follows an edit of an included file, and a change of policy', async () => {
    site.write('documents/open/parts/two.txt', 'Edited');
    await eventually(async () => expect(await text('/open/includes.xml')).toContain('Edited'));
    site.setPolicies(`${POLICIES}<deny id="one" type="anyone" mode="read" document="open/parts/one.xml"/>`);
    await site.cbac.reload();
    expect(await text('/open/includes.xml')).toBe('Doc Instead');
  });

  test('can be mounted at the top, with no libraryUrl', async () => {
    const top = supertest(express().use(readingRoom(site.cbac)));
    expect(linksIn((await top.get('/open/a.xml')).text)).toEqual(
      expect.arrayContaining([
        ['open', '/open/'],
        ['XML', '?xml'],
      ]),
    );
    expect((await top.get('/open/a.xml?xml').buffer(true)).text).toBe((await site.get('/open/a.xml')).text);
  });

  test("is not held up by a host's compression", async () => {
    site.write(
      'documents/open/long.xml',
      `<doc>${Array.from({ length: 9000 }, (_, n) => `<p>${Math.sin(n)}</p>`).join('')}</doc>`,
    );
    const app = supertest(express().use(compression(), readingRoom(site.cbac)));
    await app
      .get('/open/long.xml')
      .expect('Content-Encoding', 'gzip')
      .expect(200, /<\/html>\n$/);
  });

  test('refuses a wrong option', () => {
    expect(() => readingRoom(site.cbac, { render: 'saxon' })).toThrow(/"render".*a function/);
    expect(() => readingRoom(site.cbac, { libraryURL: '/' })).toThrow(/libraryUrl/);
  });

  test('lets render make the page first, from the view, or pass', async () => {
    const calls = [];
    const pages = { 'open/a.xml': '<p>Mine</p>', 'open/packed.xml.gz': 42 };
    const render = async (given) => calls.push(given) && pages[given.path];
    const app = supertest(express().use(readingRoom(site.cbac, { render })));
    const made = await app.get('/open/a.xml').expect(200, '<p>Mine</p>').expect('Content-Type', /html/);
    expect(made.headers['content-security-policy']).toMatch(/^sandbox (?!.*script)/);
    expect((await app.get('/open/work.xml')).text).toContain('<h1>');
    await app.get('/closed/s.xml').expect(401);
    await app.get('/open/site.css').expect(200);
    expect(calls.map(({ path }) => path)).toEqual(['open/a.xml', 'open/work.xml']);
    expect(calls[0].xml).toContain('<doc><p>For everyone</p></doc>');
    expect(calls[1].xml).toContain('Chapter');
    await app.get('/open/packed.xml.gz').expect(500);
  });

  test('is mounted as the manual says', async () => {
    const app = express();
    await runExample(example('docs/reading-room.md', 'Mounting', 'js'), { app, cbac: site.cbac });
    expect((await supertest(app).get('/read/open/a.xml')).text).toContain('For everyone');
  });
});
