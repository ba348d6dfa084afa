const fs = require('node:fs');
const { site } = require('../helpers/site');
const { linksOf, onBothStores, textOf } = require('../pages/library');

const OPEN = '<allow id="open" type="anyone" mode="read" topic="open"/>';

const list = async ({ get }, path, user) => (await get(path, user).accept('json').expect(200)).body;
const namesAt = async (...given) => (await list(...given)).entries.map(({ name }) => name);
const filesNamed = (names) => Object.fromEntries(names.map((name) => [`open/${name}`, '<a/>']));

onBothStores((library) => {
  test('a listing holds what the subject could GET, with the size of their view', async () => {
    const made = await library();
    expect(await list(made, '/')).toEqual({
      entries: [{ name: 'notices', kind: 'folder', url: '/library/notices/' }],
      next: null,
    });
    expect(await namesAt(made, '/', 'student1')).toEqual(['courses', 'notices']);
    for (const [user, partial] of [
      ['student1', true],
      ['secretary1', false],
    ]) {
      const { text } = await made.get('/courses/physics.xml', user);
      const modified = fs.statSync(made.file('documents/courses/physics.xml')).mtime.toISOString();
      expect((await list(made, '/courses/', user)).entries).toEqual([
        {
          name: 'physics.xml',
          kind: 'file',
          size: text.length,
          modified,
          partial,
          url: '/library/courses/physics.xml',
        },
      ]);
      const page = textOf(await made.open('/library/courses/', user));
      expect(page).toMatch(
        new RegExp(`Logged in as ${user}.* physics.xml .*${text.length} B ${modified.slice(0, 10)}`),
      );
      expect(page.includes('Partial view')).toBe(partial);
    }
  });
});

test('someone who may read nothing sees no name, and a closed folder is like an absent one', async () => {
  const { get } = await site({ documents: { 'closed/inner/plans.xml': '<a/>', 'open/rota.xml': '<a/>' } });
  for (const [user, status] of [
    [undefined, 401],
    ['student1', 403],
  ]) {
    for (const type of ['html', 'json']) {
      const answer = async (path) => {
        const { headers, text } = await get(path, user).accept(type).expect(status);
        return { ...headers, date: '', text };
      };
      const absent = await answer('/absent/');
      for (const path of ['/closed/', '/closed', '/closed/inner/', '/closed/inner/plans.xml/', '/.git/'])
        expect(await answer(path)).toEqual(absent);
      const top = await get('/', user)
        .accept(type)
        .expect(user ? 200 : 401);
      expect(top.text + absent.text).not.toMatch(/closed|inner|plans|rota\b/);
    }
  }
});

test('hidden files, broken views, and links to closed or outside files are left out', async () => {
  const made = await site({
    policies: `${OPEN}<deny id="cut" type="anyone" mode="read" topic="open" part="/gone"/>`,
    documents: {
      ...filesNamed(['a.xml', '.hidden.xml', '.git/config.xml']),
      ...{ 'open/torn.xml': '<a>', 'open/only/gone.xml': '<gone/>', 'closed/s.xml': '<s/>' },
    },
  });
  const links = {
    'same.xml': 'a.xml',
    's.xml': '../closed/s.xml',
    shut: '../closed',
    out: '../../warehouse',
    loop: 'loop',
    lost: 'x',
  };
  for (const [name, target] of Object.entries(links))
    fs.symlinkSync(target, made.file(`documents/open/${name}`));
  fs.mkdirSync(made.file('documents/open/empty'));
  fs.symlinkSync('.', made.file('documents/open/empty/circle'));
  expect(await namesAt(made, '/open/')).toEqual(['a.xml', 'same.xml']);
});

test('odd names are listed under URLs that serve them', async () => {
  const names = [
    'Φυσική 101.xml',
    '100%.xml',
    'a+b#1.xml',
    'what?.xml',
    'a\\b.xml',
    'javascript:x',
    'cafe\u0301.xml',
    'two\nlines.xml',
  ];
  const made = await site({ policies: OPEN, documents: filesNamed(names) });
  const { entries } = await list(made, '/open/');
  expect(entries.map(({ name }) => name).sort()).toEqual(names.sort());
  const links = linksOf(await made.get('/open/'));
  for (const { url } of entries) {
    expect(links).toContain(url);
    await made.get(url.replace('/library', '')).expect(200);
  }
});

test('a folder without its slash is redirected, never to another host', async () => {
  const { raw } = await site({ policies: OPEN });
  for (const [path, location] of [
    ['', '/library/'],
    ['/open?x=1', '/library/open/?x=1'],
    ['//other.example/../open', '/library/open/'],
  ]) {
    expect(await raw(path)).toMatchObject({ status: 301, headers: { location } });
  }
});

test('breadcrumbs name the way that was asked for, not a link’s target', async () => {
  const made = await site({ policies: OPEN, documents: filesNamed(['codename/deep/a.xml']) });
  fs.symlinkSync('open/codename', made.file('documents/latest'));
  const page = await made.get('/latest/deep/');
  expect(linksOf(page)).toEqual(
    expect.arrayContaining(['/library/', '/library/latest/', '/library/latest/deep/a.xml']),
  );
  expect(page.text).not.toContain('codename');
});

test('pages are full and in natural order, and tell nothing of the hidden files between', async () => {
  const names = Array.from({ length: 600 }, (_, at) => `${at + 1}.xml`);
  const hidden = (name) => parseInt(name) % 3 === 0;
  const made = await site({
    catalog: `<topic name="open"><folder path="open"/></topic>
      <topic name="closed">${names
        .filter(hidden)
        .map((name) => `<document path="open/${name}"/>`)
        .join('')}</topic>`,
    policies: OPEN,
    documents: filesNamed(names),
  });
  const first = await list(made, '/open/');
  expect(first.next).toBe('/library/open/?after=299.xml');
  expect(linksOf(await made.get('/open/'))).toContain(first.next);
  fs.rmSync(made.file('documents/open/299.xml'));
  const second = await list(made, '/open/?after=299.xml');
  expect([...first.entries, ...second.entries].map(({ name }) => name)).toEqual(
    names.filter((name) => !hidden(name)),
  );
  expect(second.next).toBeNull();
  expect(await list(made, '/open/?after=zzz')).toEqual({ entries: [], next: null });
});

test('a new file shows at once, and a listing counts no policy', async () => {
  const made = await site({ policies: OPEN });
  expect(await namesAt(made, '/open/')).toEqual(['a.xml']);
  made.write('documents/open/b.xml', '<b/>');
  expect(await namesAt(made, '/open/')).toEqual(['a.xml', 'b.xml']);
  await made.cbac.reorder();
  expect(made.read('state/ap/anyone.xml')).toContain('frequency="0"');
  expect(made.decisions[0]).toMatchObject({ path: 'open/', outcome: 'granted', policies: [] });
});

test('HEAD gives a listing’s headers, and caches are told that it varies', async () => {
  const { raw } = await site({ policies: OPEN });
  const [got, head] = [await raw('/open/'), await raw('/open/', { method: 'HEAD' })];
  expect(head).toMatchObject({
    status: 200,
    text: '',
    headers: { 'content-length': String(got.bytes.length), vary: 'Authorization, Accept' },
  });
});

test('with listings off, every folder is denied', async () => {
  const { status } = await site({ policies: OPEN, options: { listings: false } });
  const statuses = [status('/open/'), status('/', 'student1'), status('/open/a.xml')];
  expect(await Promise.all(statuses)).toEqual([401, 403, 200]);
});
