const { allow, deny, EVERYTHING, library, TYPE, wrap } = require('./library');

const DOCUMENT = '<a><b>1</b><hidden>2</hidden></a>';
const setting = (value) => `<replace sel="a/b/text()">${value}</replace>`;

test('the ETag is that of the writer’s next GET, and If-Match takes that of their view', async () => {
  const { patch, get, under, write, stored } = await library({ documents: { 'd.xml': DOCUMENT } });
  const etag = async () => (await get('/d.xml', 'professor1')).headers.etag;
  const ifMatch = (tag, value) => patch(setting(value), { headers: { 'If-Match': tag } });

  const first = await etag();
  const whole = (await ifMatch(first, 3).expect(204)).headers.etag;
  expect(whole).toBe(await etag());
  await ifMatch(first, 4).expect(412);

  await under(EVERYTHING, deny('read', '//hidden'));
  await ifMatch(whole, 4).expect(412);
  const view = await etag();
  write('documents/d.xml', stored().replace('2', 'changed unseen'));
  expect((await ifMatch(view, 5).expect(204)).headers.etag).toBe(await etag());
  await ifMatch(view, 6).expect(412);
  expect(stored()).toBe('<a><b>5</b><hidden>changed unseen</hidden></a>');
});

test('patches of different elements that are sent at once all take effect', async () => {
  const names = [...'abcde'];
  const all = (inside) => `<r>${names.map((name) => `<${name}>${inside}</${name}>`).join('')}</r>`;
  const { patch, stored } = await library({ documents: { 'd.xml': all('old') } });
  await Promise.all(names.map((name) => patch(`<replace sel="r/${name}/text()">new</replace>`).expect(204)));
  expect(stored()).toBe(all('new'));
});

test('other types, other files and other people are refused', async () => {
  const documents = {
    'd.xml': DOCUMENT,
    'plain.txt': 'text',
    'broken.xml': '<a>SECRET</b>',
    'sub/x.xml': '<a/>',
  };
  const { request, patch, under, stored, problems } = await library({ documents });
  const typed = (type) =>
    request('patch', '/d.xml', 'professor1')
      .type(type)
      .send(wrap(setting(1)));
  await typed('application/xml').expect(415).expect('Accept-Patch', TYPE);
  await typed('Application/XML-Patch+xml; charset=utf-8').expect(204);
  expect((await request('post', '/d.xml').expect(405)).headers.allow).toContain('PATCH');

  await patch(setting(2), { user: '' }).expect(401);
  await patch(setting(2), { user: 'student1' }).expect(403);
  await patch(setting(2), { path: '/absent.xml' }).expect(404);
  await patch(setting(2), { path: '/sub/' }).expect(404);
  await patch(setting(2), { path: '/plain.txt' }).expect(415);
  expect((await patch(setting(2), { path: '/broken.xml' }).expect(500)).text).not.toMatch(/SECRET|mismatch/);
  expect(problems.map(({ code }) => code)).toEqual(['ERR_CBAC_DOCUMENT']);

  await under(allow('write'));
  await patch(setting(2)).expect(403);
  await under(allow('read write', '//b'));
  for (const path of ['/absent.xml', '/plain.txt', '/sub/x.xml'])
    await patch(setting(2), { path }).expect(403);
  expect(stored()).toBe(DOCUMENT);
});

test('the limits on operations, size and time hold', async () => {
  const limits = { patchOperations: 2, uploadBytes: 500 };
  const { patch, stored } = await library({ documents: { 'd.xml': DOCUMENT }, options: { limits } });
  const limitOf = async (operations, status) => (await patch(operations).expect(status)).body.limit;
  const long = `<add sel="a">${'x'.repeat(300)}</add>`;
  expect(await limitOf(setting(1).repeat(3), 413)).toBe('patchOperations');
  expect(await limitOf(long + long, 413)).toBe('uploadBytes');
  await patch(setting(1) + long).expect(204);
  expect(await limitOf(long, 413)).toBe('uploadBytes');
  expect(stored()).toHaveLength(DOCUMENT.length + 300);

  const slow = await library({
    documents: { 'd.xml': `<a>${'<b/>'.repeat(3000)}</a>` },
    options: { limits: { parseMs: 200 } },
  });
  const endless = await slow.patch('<remove sel="//b[count(//b[count(//b) = 1]) = 1]"/>').expect(422);
  expect(endless.body.limit).toBe('parseMs');
});

test('a program patches as a request does', async () => {
  const { me, cbac, stored, decisions } = await library({
    documents: { 'd.xml': DOCUMENT },
    policies: allow('read write', '//b'),
  });
  const read = await me.read('d.xml');
  const { etag } = await me.patch('d.xml', wrap(setting('é')), { ifMatch: read.etag });
  expect(decisions.at(-1)).toMatchObject({ user: 'professor1', mode: 'write', outcome: 'partial' });
  expect([etag, stored()]).toEqual([(await me.read('d.xml')).etag, DOCUMENT.replace('1', 'é')]);

  const refused = (status) => ({ code: 'ERR_CBAC_REFUSED', status });
  const patch = Buffer.from(wrap(setting(3)));
  await expect(me.patch('d.xml', patch, { ifMatch: read.etag })).rejects.toMatchObject(refused(412));
  await expect(me.patch('d.xml', wrap('<remove sel="//hidden"/>'))).rejects.toMatchObject(refused(409));
  await expect(me.patch('../d.xml', patch)).rejects.toMatchObject(refused(400));
  await expect(cbac.as({}).patch('d.xml', patch)).rejects.toMatchObject(refused(401));
});
