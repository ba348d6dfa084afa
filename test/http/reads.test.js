const fs = require('node:fs');
const express = require('express');
const { coreOf } = require('../../dist/library/core');
const { client, eventually, site } = require('../helpers/site');

const OPEN = '<allow id="open" type="anyone" mode="read" topic="open"/>';

afterEach(() => jest.restoreAllMocks());

async function readUntilKept(library, path) {
  const { memory } = coreOf(library.cbac);
  const before = memory.used;
  await eventually(async () => {
    await library.raw(path);
    expect(memory.used).toBeGreaterThan(before);
  });
}

test('every answer is private, revalidated and nosniff; documents are sandboxed and have strong ETags', async () => {
  const library = await site({
    policies: OPEN,
    before: (app) =>
      app.use((req, res, next) => (res.set({ Vary: 'Origin', 'Cache-Control': 'public' }), next())),
  });
  for (const [path, user] of [
    ['/open/a.xml'],
    ['/open/'],
    ['/open'],
    ['/open/absent'],
    ['/closed/s.xml'],
    ['/closed/s.xml', 'student1'],
  ]) {
    const { headers } = await library.get(path, user);
    expect(headers).toMatchObject({
      'cache-control': 'private, no-cache',
      'x-content-type-options': 'nosniff',
      vary: expect.stringMatching(/^Origin, Authorization/),
    });
  }
  await library
    .get('/open/a.xml')
    .expect('ETag', /^"[\w-]+"$/)
    .expect('Content-Security-Policy', /^sandbox allow-same-origin; default-src 'none'/);
});

test('memory and express.static give the same status, headers and bytes, as does express.static alone', async () => {
  const documents = {
    'open/a.xml': Buffer.from('<a>\xe9</a>'.padEnd(5000), 'latin1'),
    'open/a.dtd': '<!ELEMENT a ANY>',
    'open/a.txt': 'text',
    'open/a.ent': 'e',
    'open/none': '',
  };
  const fromMemory = await site({
    policies: OPEN,
    documents,
    after: (app, _, repo) =>
      app.use('/bare', express.static(repo.file('documents')), (error, req, res, next) =>
        error.status ? res.sendStatus(error.status) : next(error),
      ),
  });
  const fromDisk = await site({ repo: fromMemory.repo, options: { limits: { cacheBytes: 0 } } });
  const bare = client(`${fromMemory.url}/bare`);
  const streams = jest.spyOn(fs, 'createReadStream');

  for (const path of Object.keys(documents).map((name) => `/${name}`)) {
    await readUntilKept(fromMemory, path);
    streams.mockClear();
    const { etag, 'last-modified': modified } = (await fromMemory.raw(path)).headers;
    expect(streams).not.toHaveBeenCalled();
    const conditions = [
      ...[
        {},
        { 'if-none-match': etag },
        { 'if-none-match': `"x", W/${etag}` },
        { 'if-none-match': '"x"' },
        { 'if-none-match': '*' },
      ],
      ...[
        { 'if-modified-since': modified },
        { 'if-modified-since': modified, 'if-none-match': '"x"' },
        { 'if-none-match': etag, 'cache-control': 'no-cache' },
      ],
      ...[
        { range: 'bytes=0-1' },
        { range: 'bytes=9999-' },
        { range: 'bytes=0-1', 'if-range': '"x"' },
        { 'if-match': '"x"' },
        { 'if-match': etag },
      ],
    ];
    for (const headers of conditions) {
      for (const method of ['GET', 'HEAD']) {
        const answers = await Promise.all(
          [fromMemory, fromDisk, bare].map(({ raw }) => raw(path, { method, headers })),
        );
        const [memory, disk, alone] = answers.map((answer) => ({
          ...answer,
          headers: { ...answer.headers, date: '' },
        }));
        expect(memory).toEqual(disk);
        if (JSON.stringify(headers).includes(etag.slice(1, -1))) continue;
        expect(disk.status).toBe(alone.status);
        if (disk.status < 400)
          expect([disk.bytes, disk.headers['content-type']]).toEqual([
            alone.bytes,
            alone.headers['content-type'],
          ]);
      }
    }
  }
});

test('a file in memory is still decided each time, and an edit shows at once', async () => {
  const library = await site({ policies: `${OPEN}<deny id="d" type="student" mode="read" topic="open"/>` });
  await readUntilKept(library, '/open/a.xml');
  expect(await library.status('/open/a.xml', 'student1')).toBe(403);
  library.write('documents/open/a.xml', '<a>OPEN</a>');
  await library.get('/open/a.xml').expect('<a>OPEN</a>');
  fs.rmSync(library.file('documents/open/a.xml'));
  await library.get('/open/a.xml').expect(404);
});

test('denied is 401 with a challenge, or 403; errors are RFC 9457, or a page, and name nothing', async () => {
  const library = await site({
    policies: '<deny id="secret-policy" type="anyone" mode="read" topic="closed"/>',
  });
  await library
    .get('/closed/s.xml')
    .expect(401)
    .expect('WWW-Authenticate', /^Basic realm="xml-cbac"/);
  const { body } = await library
    .get('/closed/s.xml', 'student1')
    .expect(403)
    .expect('Content-Type', /^application\/problem\+json/);
  expect(body).toEqual({ type: 'about:blank', title: 'Forbidden', status: 403, detail: expect.any(String) });
  const page = await library
    .get('/closed/s.xml', 'student1')
    .accept('text/html,*/*;q=0.8')
    .expect(403)
    .expect('Content-Type', /^text\/html/);
  for (const text of [JSON.stringify(body), page.text])
    expect(text).not.toMatch(/secret-policy|xml-cbac-test|SECRET/);
});

test('?login is 401 while anonymous, and nothing once logged in', async () => {
  const library = await site({ policies: OPEN });
  expect([
    await library.status('/open/a.xml?login'),
    await library.status('/open/a.xml?login', 'student1'),
  ]).toEqual([401, 200]);
});

test("a CORS preflight reaches the host's handler, and the request is left as it was", async () => {
  const seen = [];
  const library = await site({
    policies: OPEN,
    before: (app) =>
      app.use(
        (req, res, next) => (
          res.on('finish', () => seen.push([req.user, req._sessionManager, req.logIn, req.url])),
          next()
        ),
      ),
    after: (app) => app.use((req, res) => res.set('Access-Control-Allow-Origin', '*').sendStatus(204)),
  });
  await library.request('options', '/closed/s.xml').expect(204).expect('Access-Control-Allow-Origin', '*');
  await library.get('/open/%61.xml', 'student1').expect(200);
  await eventually(() => expect(seen[1]).toEqual([undefined, undefined, undefined, '/open/%61.xml']));
});

test('after a slow read from disk, small files are read off the main thread for a while', async () => {
  const library = await site({ policies: OPEN, options: { limits: { cacheBytes: 0 } } });
  const stored = fs.readFileSync(library.repo.file('documents/open/a.xml'));
  const [now, readSync] = [performance.now(), fs.readSync];
  let skipped = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now + skipped);
  const blocking = jest.spyOn(fs, 'readSync').mockImplementation((...call) => {
    skipped += 500;
    return readSync(...call);
  });
  const blockingReadsAfterGet = async () => {
    expect((await library.raw('/open/a.xml')).bytes).toEqual(stored);
    return blocking.mock.calls.length;
  };

  expect([await blockingReadsAfterGet(), await blockingReadsAfterGet()]).toEqual([1, 1]);
  skipped += 60_000;
  expect(await blockingReadsAfterGet()).toBe(2);
});
