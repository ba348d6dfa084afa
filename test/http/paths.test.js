const fs = require('node:fs');
const path = require('node:path');
const express = require('express');
const { DiskPace } = require('../../dist/documents/disk');
const { cleanUp } = require('../helpers/cleanup');
const { CATALOG, DOCUMENTS } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');

const policies =
  '<allow id="open" type="anyone" mode="read" topic="open"/><allow id="staff" type="secretary" mode="read" topic="closed"/>';
const SPELLINGS = [
  ...[
    '/closed/s.xml',
    '/%63losed/s.xml',
    '/closed%2Fs.xml',
    '//closed/s.xml',
    '/open/..%2fclosed/s.xml',
    '/open/../closed/s.xml',
  ],
  ...[
    '/closed/s.xm%6c',
    '/closed/s.xml/.',
    '/closed/s.xml/x/..',
    '/closed\\s.xml#',
    '/closed/s.xml?v=2',
    '/./closed//s.xml',
  ],
];

describe.each([
  ['alone', undefined],
  [
    "before the host's own express.static",
    (app, _, repo) => app.use('/library', express.static(repo.file('documents'))),
  ],
])('mounted %s', (_, after) => {
  let library;
  let etag;
  beforeAll(async () => {
    library = await site({ policies, after });
    etag = (await library.get('/closed/s.xml', 'secretary1')).headers.etag;
  });

  test.each(SPELLINGS)(
    '%s is one file: served to the permitted, and no trace of it to others',
    async (path) => {
      expect((await library.raw(path, { headers: { authorization: basic('secretary1') } })).text).toBe(
        DOCUMENTS['closed/s.xml'],
      );
      const absent = await library.raw('/closed/absent.xml');
      for (const [method, headers] of [
        ['GET'],
        ['HEAD'],
        ['GET', { range: 'bytes=0-5' }],
        ['GET', { 'if-none-match': etag }],
      ]) {
        const answer = await library.raw(path, { method, headers });
        expect(answer.status).toBe(401);
        expect(answer.text).not.toContain('SECRET');
        expect({ ...answer.headers, date: '' }).toEqual({ ...absent.headers, date: '' });
      }
    },
  );

  test('a miss and other methods end here too', async () => {
    await library
      .get('/open/absent.xml')
      .expect(404)
      .expect('Content-Type', /problem\+json/);
    await library
      .request('post', '/open/a.xml')
      .expect(405)
      .expect('Allow', 'GET, HEAD, PUT, PATCH, DELETE, OPTIONS');
  });
});

test('a grant covers its file or folder, not names that merely begin alike', async () => {
  const library = await site({
    catalog:
      '<topic name="course"><folder path="course"/></topic><topic name="rest"><folder path="."/></topic>',
    policies:
      '<allow id="a" type="anyone" mode="read" document="a.xml"/><allow id="c" type="anyone" mode="read" topic="course"/>',
    documents: { 'a.xml': '<a/>', 'a.xml.bak': '<a/>', 'course/x.xml': '<a/>', 'course-admin/x.xml': '<a/>' },
  });
  const paths = ['/a.xml', '/course/x.xml', '/a.xml.bak', '/course-admin/x.xml'];
  expect(await Promise.all(paths.map((path) => library.status(path)))).toEqual([200, 200, 401, 401]);
});

test('awkward names are served, and a deny holds however the accents are spelt', async () => {
  const names = [
    'Φυσική 101.xml',
    '100%.xml',
    'a+b#1.xml',
    'what?.xml',
    'index.html',
    'thèse.xml'.normalize('NFD'),
    'constructor',
  ];
  const library = await site({
    policies: `${policies}<deny id="d" type="student" mode="read" document="open/thèse.xml"/>`,
    documents: {
      ...DOCUMENTS,
      ...Object.fromEntries(names.map((name) => [`open/${name}`, `<n>${name}</n>`])),
    },
  });
  for (const name of names)
    expect((await library.raw(`/open/${encodeURIComponent(name)}`)).text).toBe(`<n>${name}</n>`);
  for (const form of ['NFC', 'NFD']) {
    const path = encodeURI('/open/thèse.xml'.normalize(form));
    expect([await library.status(path), await library.status(path, 'student1')]).toEqual([200, 403]);
  }
  expect(library.problems).toEqual([]);
});

test('a symlink is judged as its target, which must lie inside documents', async () => {
  const library = await site({
    policies,
    files: { 'documents/.git/config': 'SECRET', 'documents-old/x.xml': 'SECRET' },
  });
  const links = {
    'closed.xml': '../closed/s.xml',
    folder: '../closed',
    'outside.xml': '../../credentials/student1.xml',
    'beside.xml': '../../documents-old/x.xml',
    'hidden.xml': '../.git/config',
    'nowhere.xml': '../closed/absent.xml',
    'loop.xml': 'loop.xml',
    'fine.xml': 'a.xml',
  };
  for (const [name, target] of Object.entries(links))
    fs.symlinkSync(target, library.file(`documents/open/${name}`));
  for (const path of ['closed.xml', 'folder/s.xml', 'folder/absent.xml'])
    expect(await library.status(`/open/${path}`, 'student1')).toBe(403);
  for (const name of ['outside', 'beside', 'hidden', 'nowhere', 'loop'])
    expect(await library.status(`/open/${name}.xml`, 'secretary1')).toBe(403);
  expect(await library.status('/open/closed.xml', 'secretary1')).toBe(200);
  expect(library.decisions.at(-1)).toMatchObject({ path: 'closed/s.xml', topic: 'closed' });
  expect(await library.status('/open/fine.xml')).toBe(200);
});

test('the documents folder may be a link, and be swapped', async () => {
  const library = await site({ policies, files: { 'next/open/a.xml': '<a>next</a>' } });
  await library.get('/open/a.xml').expect('<a>open</a>');
  fs.renameSync(library.file('documents'), library.file('old'));
  fs.symlinkSync('next', library.file('documents'));
  await library.get('/open/a.xml').expect('<a>next</a>');
});

test('dot names, files with no topic and paths that climb out are denied to everyone', async () => {
  const library = await site({
    catalog: CATALOG,
    policies: '<allow id="all" type="anyone" mode="read" topic="*"/>',
    documents: { ...DOCUMENTS, 'open/.h.xml': '<h/>', 'open/.hidden/h.xml': '<h/>', 'loose.xml': '<l/>' },
  });
  for (const path of [
    '/open/.h.xml',
    '/open/.hidden/h.xml',
    '/open/%2ehidden/h.xml',
    '/loose.xml',
    '/%2e%2e/warehouse/catalog.xml',
    '/../documents/open/a.xml',
  ]) {
    expect((await library.raw(path, { headers: { authorization: basic('secretary1') } })).status).toBe(403);
  }
});

test('an undecodable URL is 400; an overlong name is just missing', async () => {
  const library = await site({ policies });
  for (const path of ['/open/%', '/open/%c0%ae', '/open/a.xml%00'])
    expect((await library.raw(path)).status).toBe(400);
  expect(await library.status(`/open/${'a'.repeat(300)}`)).toBe(404);
});

describe('a path that was just served', () => {
  const documents = { 'open/sub/a.xml': '<a/>', 'closed/sub/a.xml': 'SECRET', 'closed/sub/b.xml': 'SECRET' };

  test.each(['open/sub/a.xml', 'open/sub', 'open'])('is judged afresh once %s is a link', async (name) => {
    const library = await site({ policies, documents });
    await library.get('/open/sub/a.xml').expect(200);
    fs.renameSync(library.file(`documents/${name}`), library.file('gone'));
    fs.symlinkSync(
      library.file(`documents/${name.replace('open', 'closed')}`),
      library.file(`documents/${name}`),
    );
    await library.get('/open/sub/a.xml').expect(401);
    if (!name.endsWith('.xml')) await library.get('/open/sub/b.xml').expect(401);
  });

  test('opens no link, dot file or parent beside it', async () => {
    const library = await site({ policies, documents: { ...documents, 'open/sub/.hidden': 'SECRET' } });
    fs.symlinkSync('../../closed/sub/b.xml', library.file('documents/open/sub/link.xml'));
    for (const name of ['link.xml', '.hidden', '..%2f..%2fclosed%2fsub%2fb.xml']) {
      await library.get('/open/sub/a.xml').expect(200);
      expect((await library.raw(`/open/sub/${name}`)).status).toBe(401);
    }
  });

  test('is closed soon after its folder has moved to a closed topic and left a link', async () => {
    const library = await site({ policies, documents });
    await library.get('/open/sub/a.xml').expect(200);
    fs.renameSync(library.file('documents/open'), library.file('documents/closed/moved'));
    fs.symlinkSync('closed/moved', library.file('documents/open'));
    await eventually(() => library.get('/open/sub/a.xml').expect(401));
  });
});

test.each(['quick', 'slow'])(
  'on a %s volume that ignores case, a file is judged by its stored name',
  async (pace) => {
    const library = await site({
      catalog:
        '<topic name="open"><folder path="."/></topic><topic name="closed"><folder path="closed"/></topic>',
      policies: `<allow id="all" type="anyone" mode="read write" topic="open"/>
      <deny id="one" type="anyone" mode="read" document="open/b.xml"/>`,
      documents: { ...DOCUMENTS, 'open/b.xml': 'SECRET' },
    });
    // As Linux shows an SMB share: any case finds the file, and realpath repeats the case that it was given.
    const top = library.file('documents');
    const stored = (file) => (file.startsWith(top) ? top + file.slice(top.length).toLowerCase() : file);
    const [{ lstatSync, readdirSync }, { native }] = [fs, fs.realpathSync];
    cleanUp(() => jest.restoreAllMocks());
    jest.spyOn(fs, 'lstatSync').mockImplementation((file, options) => lstatSync(stored(file), options));
    jest.spyOn(fs, 'readdirSync').mockImplementation((file, options) => readdirSync(stored(file), options));
    jest
      .spyOn(fs.realpathSync, 'native')
      .mockImplementation((file) => native(stored(file)) && path.resolve(file));
    const now = { lstat: fs.lstatSync, readdir: fs.readdirSync, realpath: fs.realpathSync.native };
    for (const name in now)
      jest.spyOn(fs.promises, name).mockImplementation(async (...call) => now[name](...call));
    jest.spyOn(DiskPace.prototype, 'quick', 'get').mockReturnValue(pace === 'quick');

    await library.get('/open/a.xml').expect(200);
    await library.get('/OPEN/A.xml').expect(200, DOCUMENTS['open/a.xml']);
    for (const other of ['/open/B.xml', '/Open/b.xml', '/CLOSED/s.xml']) await library.get(other).expect(401);
    await library.put('/Closed/new.xml', undefined, '<a/>').expect(401);
    expect(library.decisions.at(-1).path).toBe('closed/new.xml');
  },
);
