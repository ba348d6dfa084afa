const express = require('express');
const supertest = require('supertest');
const { CbacError } = require('xml-cbac');
const { coreOf } = require('../../dist/library/core');
const { entriesOf } = require('../../dist/policy/ap-files');
const { repository, USERS } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');

const POLICIES = `<allow id="read" type="member" mode="read" topic="open"/>
  <allow id="write" type="secretary" mode="write" topic="open"/>
  <deny id="private" type="student" mode="read" topic="open" part="//private"/>
  <allow id="campus" type="anyone" mode="read" topic="closed" when="request.ip within ('10.0.0.0/8')"/>`;
const MIXED = '<r>café<private>SECRET</private></r>';
const CONTENT = {
  policies: POLICIES,
  documents: {
    'open/a.xml': '<a/>',
    'open/mixed.xml': MIXED,
    'open/torn.xml': '<r>',
    'open/sub/100% b.xml': '<b/>',
    'closed/s.xml': '<s/>',
  },
};

const refusal = (promise) =>
  promise.then(
    () => 'not refused',
    (error) => error,
  );
const all = async (entries) => {
  const found = [];
  for await (const entry of entries) found.push(entry);
  return found;
};
const usesIn = (cbac) =>
  coreOf(cbac)
    .warehouse.last.apFiles.flatMap(({ sections }) => sections.filter(Boolean).flatMap(entriesOf))
    .reduce((sum, { usage }) => sum + usage.frequency, 0);

describe('on one library', () => {
  let library, cbac, student, secretary, host;
  beforeAll(async () => {
    library = await site({
      ...CONTENT,
      before(app, cbac) {
        const pathOf = (req) => req.query.path;
        app.get('/own', (req, res, next) =>
          cbac
            .as(req)
            .read(pathOf(req))
            .then(({ bytes, type }) => res.type(type).send(bytes), next),
        );
        app.get('/pdf', cbac.protect('read', pathOf), (req, res) => res.json(res.locals.cbac));
        app.get(
          '/edit',
          cbac.protect('write', async (req) => pathOf(req)),
          (req, res) => res.send('form'),
        );
        app.get('/fixed', cbac.protect('read', 'open/a.xml'), (req, res) => res.send('fixed'));
        app.get(
          '/thrown',
          cbac.protect('read', () => Promise.reject('route')),
          (req, res) => res.send('reached'),
        );
        app.get('/thrown', (req, res) => res.send('reached'));
      },
    });
    ({ cbac } = library);
    [student, secretary] = ['student1', 'secretary1'].map((user) => cbac.as({ user }));
    host = (route, path, user) =>
      supertest(library.url)
        .get(route)
        .query(path === undefined ? {} : { path })
        .buffer(true)
        .set(user ? { Authorization: basic(user) } : {});
  });

  test('can is true only for a whole grant of a file that is there, and leaves no trace', async () => {
    const [events, uses] = [library.decisions.length, usesIn(cbac)];
    const can = (me, mode, paths) => Promise.all(paths.map((path) => me.can(mode, path)));
    expect(await can(student, 'read', ['open/a.xml', '/open//./a.xml', 'open/sub/100% b.xml'])).toEqual([
      true,
      true,
      true,
    ]);
    const no = [
      'open/mixed.xml',
      'open/torn.xml',
      'open/none.xml',
      'open',
      'open/',
      'open/a.xml/',
      '',
      'closed/s.xml',
      'open/.a',
      'open/%61.xml',
    ];
    expect(await can(student, 'read', no)).toEqual(no.map(() => false));
    expect(await can(secretary, 'write', ['open/a.xml', 'open/none.xml', 'open', 'closed/s.xml'])).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect([library.decisions.length, usesIn(cbac)]).toEqual([events, uses]);
  });

  test('the host vouches for an id, credentials and an address', async () => {
    const credentials = [{ type: 'professor' }];
    const can = (who, path) => cbac.as(who).can('read', path);
    expect(await can({ user: 'visitor1', credentials }, 'open/mixed.xml')).toBe(true);
    expect(await can({ user: 'visitor1' }, 'open/a.xml')).toBe(false);
    expect(
      await Promise.all(
        [{ ip: '10.1.2.3' }, { ip: '192.0.2.1' }, {}, { user: null }].map((who) => can(who, 'closed/s.xml')),
      ),
    ).toEqual([true, false, false, false]);
    expect(
      await refusal(can({ user: 'visitor1', credentials: [{ type: 'dean' }] }, 'open/a.xml')),
    ).toMatchObject({ status: 401 });
    expect(await cbac.explain({ user: 'visitor1', credentials, path: 'open/a.xml' })).toMatchObject({
      outcome: 'granted',
      credentials: expect.arrayContaining([expect.objectContaining({ type: 'professor' })]),
    });
  });

  test('wrong arguments are named', async () => {
    const wrong = expect.objectContaining({ code: 'ERR_CBAC_OPTION' });
    for (const who of [
      undefined,
      'student1',
      [],
      { id: 'student1' },
      { user: '' },
      { user: ' a' },
      { ip: 'near' },
      { credentials: [] },
    ])
      expect(() => cbac.as(who)).toThrow(wrong);
    for (const args of [['delete', 'a.xml'], ['read'], ['read', 7]])
      expect(() => cbac.protect(...args)).toThrow(wrong);
    for (const call of [
      () => student.can('delete', 'open/a.xml'),
      () => secretary.write('open/a.xml', { a: 1 }),
      () => secretary.write('open/a.xml', '<a/>', { ifmatch: '*' }),
      () => secretary.remove('open/a.xml', { ifMatch: null }),
    ])
      await expect(call()).rejects.toEqual(wrong);
  });

  test.each([
    ['open/../open/a.xml'],
    ['..'],
    ['open/..'],
    ['open/a.xml\0'],
    ['\ud800'],
    [['open/a.xml']],
    [null],
    [7],
  ])('the path %j is refused by every call', async (path) => {
    const calls = [
      secretary.can('read', path),
      secretary.read(path),
      secretary.list(path).next(),
      secretary.write(path, '<a/>'),
      secretary.remove(path),
    ];
    for (const error of await Promise.all(calls.map(refusal)))
      expect(error).toMatchObject({ code: 'ERR_CBAC_REFUSED', status: 400 });
  });

  test("what read gives is the caller's to change", async () => {
    for (const me of [student, secretary]) {
      const first = String((await me.read('open/mixed.xml')).bytes);
      for (let turn = 0; turn < 5; turn++) {
        await library.get('/open/mixed.xml', 'secretary1');
        const { bytes } = await me.read('open/mixed.xml');
        expect([String(bytes), bytes.buffer.byteLength]).toEqual([first, bytes.length]);
        bytes.fill(0);
      }
    }
    await library.get('/open/mixed.xml', 'secretary1').expect(MIXED);
  });

  test('what write stores is what it was given, whatever the caller does next', async () => {
    const bytes = new TextEncoder().encode('..<b>é</b>').subarray(2);
    const writing = secretary.write('open/new.xml', bytes, { ifNoneMatch: '*' });
    bytes.fill(0);
    const { created, etag } = await writing;
    expect([created, library.read('documents/open/new.xml')]).toEqual([true, '<b>é</b>']);
    expect(await refusal(secretary.write('open/new.xml', '<b>\n<c></b>'))).toMatchObject({
      status: 400,
      faults: expect.arrayContaining([expect.objectContaining({ line: 2 })]),
    });
    await secretary.remove('open/new.xml', { ifMatch: etag });
  });

  test('list gives paths that read takes', async () => {
    expect(await all(student.list('open'))).toEqual([
      {
        name: 'a.xml',
        path: 'open/a.xml',
        kind: 'file',
        size: 4,
        modified: expect.any(String),
        partial: false,
      },
      expect.objectContaining({
        path: 'open/mixed.xml',
        partial: true,
        size: (await student.read('open/mixed.xml')).bytes.length,
      }),
      { name: 'sub', path: 'open/sub/', kind: 'folder' },
    ]);
    expect((await all(student.list())).map(({ path }) => path)).toEqual(['open/']);
    const [{ path }] = await all(student.list('open/sub/'));
    expect(String((await student.read(path)).bytes)).toBe('<b/>');
  });

  test("a refusal is a CbacError that Express's own handler answers rightly", async () => {
    expect(await refusal(student.read('closed/s.xml'))).toBeInstanceOf(CbacError);
    const app = express()
      .set('env', 'test')
      .get('/', (req, res, next) =>
        cbac
          .as(req)
          .read('open/mixed.xml')
          .then(({ bytes }) => res.send(String(bytes)), next),
      );
    await supertest(app)
      .get('/')
      .expect(401)
      .expect('WWW-Authenticate', /^Basic realm/);
    await supertest(app).get('/').set('Authorization', basic('student1', 'wrong')).expect(401);
    await supertest(app)
      .get('/')
      .set('Authorization', basic('student1'))
      .expect(200, /<r>café<\/r>/);
  });

  test('protect goes on only for a whole grant, and else answers as the guard does', async () => {
    const { body } = await host('/pdf', 'open/a.xml', 'student1')
      .expect(200)
      .expect('Cache-Control', 'private, no-cache')
      .expect('Vary', /Authorization/);
    expect(body).toMatchObject({
      user: 'student1',
      path: 'open/a.xml',
      outcome: 'granted',
      policies: ['read'],
    });
    await host('/fixed', undefined, 'student1').expect(200, 'fixed');
    await host('/pdf', 'open/a.xml').expect(401).expect('WWW-Authenticate', /Basic/);
    await host('/pdf', 'open/mixed.xml', 'student1')
      .expect(403)
      .expect('Content-Type', /problem\+json/);
    expect(library.decisions.at(-1)).toMatchObject({ outcome: 'denied', policies: ['private'] });
    for (const [path, status] of [
      ['open/none.xml', 404],
      ['open', 403],
      ['open/torn.xml', 500],
      ['closed/../open/a.xml', 400],
      [undefined, 400],
      [['a', 'b'], 400],
    ])
      await host('/pdf', path, 'student1').expect(status);
    await host('/edit', 'open/a.xml', 'student1').expect(403);
    await host('/edit', 'open/none.xml', 'secretary1').expect(200);
    await host('/thrown', undefined, 'student1').expect(500, 'host error');
  });
});

test('a handle that is kept sees a revocation, and the end', async () => {
  const library = await site(CONTENT);
  const me = library.cbac.as({ user: 'student1' });
  await me.read('open/a.xml');
  library.setUser('student1', USERS.student1, { status: 'disabled' });
  await library.cbac.reload();
  expect(await refusal(me.read('open/a.xml'))).toMatchObject({ status: 403 });
  await library.cbac.close();
  expect(await refusal(me.can('read', 'open/a.xml'))).toMatchObject({
    code: 'ERR_CBAC_REFUSED',
    status: 503,
  });
});

test('list goes through every page, and a limit is a refusal too', async () => {
  const names = Array.from({ length: 450 }, (_, n) => `open/${n}.xml`);
  const { cbac } = await site({
    policies: POLICIES,
    documents: Object.fromEntries(names.map((name) => [name, '<a/>'])),
    options: { limits: { uploadBytes: 10 } },
  });
  const me = cbac.as({ user: 'secretary1' });
  expect((await all(me.list('open/'))).map(({ path }) => path)).toEqual(names);
  expect(await refusal(me.write('open/0.xml', '<a>ééé</a>'))).toMatchObject({
    code: 'ERR_CBAC_REFUSED',
    status: 413,
    limit: 'uploadBytes',
  });
});

test('status tells whether it serves, and what it has done; ready follows a mended warehouse', async () => {
  const repo = repository({ ...CONTENT, policies: '<allow/>' });
  const library = await site({ repo, loads: false });
  const { cbac } = library;
  await expect(cbac.ready).rejects.toMatchObject({ code: 'ERR_CBAC_WAREHOUSE' });
  expect(cbac.status()).toMatchObject({
    ok: false,
    revision: null,
    warehouse: { ageMs: null, faulty: true },
  });
  await expect(cbac.explain({ path: 'a.xml' })).rejects.toMatchObject({
    code: 'ERR_CBAC_REFUSED',
    status: 503,
  });

  repo.setPolicies(POLICIES);
  await eventually(() => cbac.ready);
  for (const path of ['open/a.xml', 'open/mixed.xml', 'open/mixed.xml', 'closed/s.xml'])
    await library.get(`/${path}`, 'student1');
  const status = cbac.status();
  expect(status).toMatchObject({
    ok: true,
    revision: library.decisions[0].revision,
    warehouse: { ageMs: expect.any(Number), faulty: false, unreachable: false },
    decisions: { granted: 1, partial: 2, denied: 1 },
    queues: { documents: 0, logins: 0, uploads: 0 },
  });
  expect(Math.min(status.cache.bytes, status.cache.hits, status.cache.entries)).toBeGreaterThan(0);
  await cbac.close();
  expect(cbac.status().ok).toBe(false);
});
