const fs = require('node:fs');
const path = require('node:path');
const request = require('supertest');
const { PROJECT } = require('../helpers/docs');
const { listen } = require('../helpers/site');
const { demoCopy } = require('./copy');
const { start } = require('./start');

test('it prints its address on loopback and logins that work, and writes only to a copy', async () => {
  const { child, ended, greeting } = start({}, '');
  const { text, url } = await greeting();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  await request(url)
    .get('/')
    .expect(200, /X-Univ/);

  const [, password] = text.match(/password (\S+)/);
  const ids = text.match(/(?<=^ {2})\w+/gm);
  expect(ids).toEqual(expect.arrayContaining(['student1', 'professor1', 'secretary1']));
  await Promise.all(ids.map((id) => request(url).get('/library/?login').auth(id, password).expect(200)));

  const [, copy] = text.match(/files are in (.+)/);
  await request(url).delete('/library/notices/open-day.xml').auth('secretary1', password).expect(204);
  const isIn = (root) => fs.existsSync(path.join(root, 'documents/notices/open-day.xml'));
  expect([isIn(copy), isIn(path.join(PROJECT, 'xml-repo'))]).toEqual([false, true]);
  child.kill('SIGINT');
  await ended;
  expect(fs.existsSync(copy)).toBe(false);
});

describe('when it cannot start, it says why', () => {
  const failure = (cause) => ({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });

  test('a port in use', async () => {
    const { port } = await listen(() => {});
    expect(await start({ PORT: String(port) }).ended).toEqual(failure(/in use.*PORT=0/));
  });

  test.each(['http', '65536', '-1'])('PORT=%s', async (PORT) => {
    expect(await start({ PORT }).ended).toEqual(failure(`PORT must be .*"${PORT}"`));
  });

  test('a faulty policy', async () => {
    const root = demoCopy();
    const policy = '<policies><allow id="a" type="studnet" mode="read" topic="*"/></policies>';
    fs.writeFileSync(path.join(root, 'warehouse/policies/new.xml'), policy);
    expect(await start({}, root).ended).toEqual(failure(/new\.xml:1: .*studnet/));
  });
});
