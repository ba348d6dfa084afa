const { repository } = require('../helpers/repository');
const { host } = require('./host');
const { MiB, sized, start } = require('./limited');
const { CONTENT } = require('./load');

test('uploadBytes: 32 MiB are stored, and a byte more is refused', async () => {
  const { repo, put, refuses } = await start();
  await put(sized(32 * MiB)).expect(201);
  await refuses(put(sized(32 * MiB + 1)), 413, 'uploadBytes');
  expect(repo.read('documents/open/x.xml').length).toBe(32 * MiB);
});

test('parseBytes: 128 MiB get a view, and a byte more is refused', async () => {
  const { app, view, refuses } = await start({ limits: { parseMs: 100_000 } });
  await refuses(view(sized(128 * MiB + 1)), 500, 'parseBytes');
  await app.request('head', '/open/x.xml', 'secretary1').expect(200);
  const hidden = `<r><private>${'x'.repeat(128 * MiB - '<r><private></private></r>'.length)}</private></r>`;
  expect((await view(hidden).expect(200)).text).toContain('<r/>');
}, 120_000);

test('parseMs: a slow XPath is cut off, on a view and on an upload', async () => {
  const cubic = '//i[count(//i[count(//i) = 0]) = 0]';
  const repo = repository({
    ...CONTENT,
    catalog: `<property name="slow" select="count(${cubic})"/><topic name="open"><folder path="open"/></topic>`,
    policies: `${CONTENT.policies}<deny id="slow" type="student" mode="read" topic="open" part="${cubic}"/>`,
  });
  const app = await host(repo, { options: { limits: { parseMs: 2000 } } });
  const items = (count) => `<r>${'<i/>'.repeat(count)}</r>`;
  await app.put('/open/x.xml', 'secretary1', items(10)).expect(201);
  expect((await app.put('/open/x.xml', 'secretary1', items(5000)).expect(422)).body.limit).toBe('parseMs');
  repo.write('documents/open/slow.xml', items(5000));
  expect((await app.get('/open/slow.xml', 'student1').expect(500)).body.detail).toContain('parseMs');
  await app.get('/open/x.xml', 'student1').expect(200).expect('Cbac-View', 'partial');
  expect(app.problems).toContain('ERR_CBAC_LIMIT');
});
