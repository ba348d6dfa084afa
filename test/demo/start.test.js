const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const request = require('supertest');
const { scripts } = require('../../package.json');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT } = require('../helpers/docs');
const { eventually, listen } = require('../helpers/site');
const { demoCopy } = require('./copy');

/** Runs what `npm start` runs, with no npm between it and a signal. */
function start(env = {}, root = demoCopy()) {
  const [, ...args] = scripts.start.split(' ');
  const child = spawn(process.execPath, args, {
    cwd: PROJECT,
    env: { ...process.env, PORT: '0', XML_REPO: root, ...env },
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed)) child[name].on('data', (chunk) => (printed[name] += chunk));
  const ended = once(child, 'close').then(([code]) => ({ code, ...printed }));
  cleanUp(() => child.kill('SIGKILL') && ended);
  const greeting = () =>
    eventually(() => {
      expect(printed.stdout).toContain('Ctrl+C');
      return { text: printed.stdout, url: printed.stdout.match(/http:\S+(?=\/\n)/)[0] };
    }, 45_000);
  return { child, root, ended, greeting };
}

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

test.each(['SIGINT', 'SIGTERM'])('%s stops it quietly, with its counts saved', async (signal) => {
  const { child, root, ended, greeting } = start();
  const { url } = await greeting();
  await request(url).get('/').expect(200);
  await request(url).get('/library/notices/open-day.xml').expect(200);
  child.kill(signal);
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
  const saved = fs.readFileSync(path.join(root, 'state/ap/anyone.xml'), 'utf8');
  expect(saved).toMatch(/id="public-notices" frequency="1"/);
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
