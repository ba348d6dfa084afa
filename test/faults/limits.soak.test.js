const { MiB, sized, start } = require('./limited');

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
