const fs = require('node:fs');
const { example } = require('../helpers/docs');
const { PASSWORD, repository } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { cookieOf } = require('./form-site');
const { start } = require('../cli/bin');
const { listening } = require('../cli/shell');
const { skip } = require('./clock');
const { serveHere } = require('./serve-here');

const policies = `
  <allow id="open" type="anyone" mode="read" topic="open"/>
  <allow id="students" type="student" mode="read write" topic="closed"/>`;
const catalog = `
  <topic name="open"><folder path="open"/><folder path="library"/><folder path="Login"/></topic>
  <topic name="closed"><folder path="closed"/></topic>`;

async function serve(repo, args, launch) {
  const server = await launch([...args, '--port', '0', '--root', repo.root]);
  const post = (path, form) => server.request('post', path).set('Origin', server.url).type('form').send(form);
  const page = (path, cookie = '') => server.get(path).accept('html').set('Cookie', cookie);
  const logIn = async (id) =>
    cookieOf(await post('/login', { id, password: PASSWORD }).expect('Location', '/'));
  return { ...server, post, page, logIn };
}

describe('two processes on one repository', () => {
  let repo, first, second;
  beforeAll(async () => {
    repo = repository({ policies, catalog });
    const [, , ...documented] = example('docs/site.md', 'The site', 'sh').trim().split(' ');
    [first, second] = await Promise.all([
      serve(repo, [...documented, '--admin', 'professor1'], serveHere),
      serve(repo, ['serve', '--site'], (args) => listening(start(args))),
    ]);
  });

  test('the room is at the top, with the documents, subscription and health beside it', async () => {
    await first.page('/').expect(200, /href="\/open\/"/);
    await first.page('/open/a.xml').expect(200, /href="\/library\/open\/a\.xml"/);
    await first.page('/closed/s.xml').expect('Location', '/login?returnTo=%2Fclosed%2Fs.xml');
    expect((await first.get('/library/closed/s.xml', 'student1')).text).toBe('<s>SECRET</s>');
    await first.put('/library/closed/new.xml', 'student1', '<new/>').expect(201);
    await first.request('options', '/library/open/a.xml').expect(204).expect('Allow', /PUT/);
    await first.page('/subscribe/').expect(200);
    const { body } = await first.get('/healthz').expect(200).expect('Cache-Control', 'no-store');
    expect(body).toEqual({ ok: true, revision: expect.any(String) });
  });

  test('a write to a page is told where the documents are', async () => {
    await first
      .put('/closed/s.xml', 'student1', '<s/>')
      .expect(405, /\/library\//)
      .expect('Allow', 'GET, HEAD');
  });

  test('the console is there for those named, and only then', async () => {
    for (const [id, status] of Object.entries({ secretary1: 200, professor1: 200, student1: 403 }))
      await first.page('/admin/', await first.logIn(id)).expect(status);
    expect((await second.page('/admin/', await second.logIn('secretary1'))).status).not.toBe(200);
  });

  test('they share a secret that is the owner’s alone, and so logins and log-outs', async () => {
    expect(fs.statSync(repo.file('state/login-secret')).mode & 0o077).toBe(0);
    const cookie = await first.logIn('student1');
    await second
      .page('/closed/s.xml', cookie)
      .expect(200, /SECRET/)
      .expect('Vary', /Cookie/);
    await second.post('/login/out', {}).set('Cookie', cookie).expect(303);
    await first.page('/closed/s.xml', cookie).expect(302);
    expect(first.output.stderr + second.output.stderr).not.toMatch(/secret|error/);
  });

  test('a folder named like a route is read under /read/, and the route stays', async () => {
    repo.write('documents/Login/b.xml', '<b>capital</b>');
    await first.page('/Login/b.xml').expect(200, /capital/);
    repo.write('documents/library/c.xml', '<c>clash</c>');
    skip(1000);
    await eventually(() => first.page('/open/a.xml?x=%2F').expect('Location', '/read/open/a.xml?x=%2F'));
    await first.page('/read/').expect(200, /href="\/read\/library\/"/);
    await first.page('/read/library/c.xml').expect(200, /clash/);
    expect((await first.get('/library/library/c.xml')).text).toBe('<c>clash</c>');
  });
});

describe('the secret', () => {
  const { secretOf } = require('../../dist/cli/serve-secret');
  afterEach(() => {
    delete process.env.XML_CBAC_SECRET;
    jest.restoreAllMocks();
  });

  test('comes from the environment first, and a short one is refused by name', async () => {
    const repo = repository({ files: { 'state/login-secret': 'cut' } });
    await expect(secretOf(repo.file('state'))).rejects.toThrow(/login-secret must hold .*32 characters/);
    process.env.XML_CBAC_SECRET = 'e'.repeat(32);
    expect(await secretOf(repo.file('state'))).toBe('e'.repeat(32));
    process.env.XML_CBAC_SECRET = '';
    await expect(secretOf(repo.file('state'))).rejects.toThrow(/XML_CBAC_SECRET must hold/);
  });

  test('is new each time, with a warning, where state cannot be written', async () => {
    const state = repository({ files: { state: 'a file' } }).file('state');
    const said = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    expect(await secretOf(state)).not.toBe(await secretOf(state));
    expect(said.mock.calls[0][0]).toContain('logins will end with this process');
  });
});
