const fs = require('node:fs');
const { cleanUp } = require('../helpers/cleanup');
const { repository } = require('../helpers/repository');
const { host } = require('./host');
const { CONTENT, logOf } = require('./load');

const LOG = '/open/log.xml';

test('of two processes racing with one If-Match, one wins, and the other serves its bytes', async () => {
  const repo = repository(CONTENT);
  const apps = await Promise.all([host(repo), host(repo)]);
  for (let round = 1; round <= 15; round++) {
    const { etag } = (await apps[round % 2].get(LOG, 'secretary1')).headers;
    const bodies = apps.map((_, at) => logOf(10 * round + at));
    const answers = await Promise.all(
      apps.map((app, at) => app.put(LOG, 'secretary1', bodies[at]).set('If-Match', etag)),
    );
    const statuses = answers.map(({ status }) => status);
    expect(statuses.toSorted()).toEqual([204, 412]);
    const served = await apps[statuses.indexOf(412)].get(LOG, 'secretary1');
    expect(served.text).toBe(bodies[statuses.indexOf(204)]);
  }
});

test('a kill in mid-write leaves a whole document, and its lock frees itself', async () => {
  const repo = repository(CONTENT);
  const [victim, other] = await Promise.all([host(repo), host(repo)]);
  const watcher = fs.watch(repo.file('documents/open'), (_, name) => {
    if (name.endsWith('.tmp')) victim.kill();
  });
  cleanUp(() => watcher.close());
  const large = `<log>${'x'.repeat(30_000_000)}</log>`;
  await expect(victim.put(LOG, 'secretary1', large)).rejects.toThrow();
  watcher.close();

  const names = () => fs.readdirSync(repo.file('documents/open')).sort();
  expect(names().some((name) => name.endsWith('.lock'))).toBe(true);
  expect([logOf(0), large].includes(repo.read(`documents${LOG}`))).toBe(true);
  const listing = await other.get('/open/', 'secretary1').accept('json');
  expect(listing.body.entries.map(({ name }) => name)).toEqual(['a.xml', 'log.xml']);

  await other.put(LOG, 'secretary1', logOf(1)).expect(204);
  expect(repo.read(`documents${LOG}`)).toBe(logOf(1));
  expect(names()).toEqual(['a.xml', 'log.xml']);
});

test('while a 50 MB view is built, other reads, views and first logins are answered', async () => {
  const repo = repository(CONTENT);
  const record =
    '<r><title>A title of an ordinary length, as in a catalogue</title><private>SECRET</private></r>\n';
  const count = Math.ceil(50_000_000 / record.length);
  repo.write('documents/open/large.xml', `<all>${record.repeat(count)}</all>`);
  const app = await host(repo, { options: { limits: { parseMs: 100_000 } } });
  await app.get(LOG, 'student1').expect(200);

  let built = false;
  const large = app.get('/open/large.xml', 'student1').then((answer) => ((built = true), answer));
  for (let turn = 0; turn < 5; turn++) await app.get('/open/a.xml', 'secretary1').expect(200);
  await app.get('/open/a.xml', 'professor1').expect(403);
  await app.get(LOG, 'student1').expect(200);
  expect(built).toBe(false);

  const { status, text } = await large;
  expect([status, text.includes('SECRET'), text.split('<title>').length - 1]).toEqual([200, false, count]);
}, 120_000);
