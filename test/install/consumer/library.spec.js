const request = require('supertest');
const { testIssuer, testSite } = require('xml-cbac/testing');

let site;
afterAll(() => site?.close());

test('serves a document, and a view of it', async () => {
  const issuer = testIssuer({ types: ['visitor'] });
  site = await testSite({
    from: './xml-repo',
    users: { tester: { type: 'secretary', properties: { name: 'Tester', department: 'registry' } } },
    options: { authorities: [issuer.authority] },
  });
  const token = await issuer.token({
    sub: 'v',
    credentials: [{ type: 'visitor', properties: { name: 'V' } }],
  });
  const get = () => request(site.url).get('/cvs/professor1.xml');

  await get().expect(401);
  await get()
    .auth('tester', site.password)
    .expect(200, /<private>/);
  const view = await get()
    .auth(token, { type: 'bearer' })
    .expect(200, /<publication/);
  expect(view.text).not.toContain('<private>');
}, 60_000);

test.each(['ldap', 'pages'])('loads xml-cbac/%s', (name) => {
  expect(Object.keys(require(`xml-cbac/${name}`))).not.toEqual([]);
});
