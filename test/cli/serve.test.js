const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const { pollEvery } = require('../helpers/model');
const { describeWith } = require('../helpers/needs');
const { NGINX, nginx } = require('../helpers/nginx');
const { PASSWORD, repository } = require('../helpers/repository');
const { basic, client, eventually, listen } = require('../helpers/site');
const { serveHere } = require('../logins/serve-here');
const { linksOf } = require('../pages/library');
const { start } = require('./bin');
const { runInProcess } = require('./in-process');
const { listening } = require('./shell');

const POLICIES = `
  <allow id="members" type="member" mode="read write" topic="open"/>
  <allow id="campus" type="anyone" mode="read" topic="closed" when="request.ip within ('10.0.0.0/8')"/>`;

async function serve(...flags) {
  const repo = repository({ policies: POLICIES });
  return {
    repo,
    ...(await listening(start(['serve', '--root', '.', '--port', '0', ...flags], { cwd: repo.root }))),
  };
}

/** In this process, which is quicker. `~/` stands for the root. */
const argsFor = ({ root }, flags) => [
  'serve',
  '--root',
  root,
  '--port',
  '0',
  ...flags.map((flag) => flag.replace('~/', `${root}/`)),
];

async function serveQuickly(...flags) {
  const repo = repository({ policies: POLICIES });
  return { repo, ...(await serveHere(argsFor(repo, flags))) };
}

/** A PUT that the server has begun on, and whose body is still to come. */
async function upload({ url }) {
  const headers = { Authorization: basic('student1'), Expect: '100-continue' };
  const req = http.request(`${url}/open/new.xml`, {
    method: 'PUT',
    headers,
    agent: new http.Agent({ keepAlive: true }),
  });
  req.flushHeaders();
  await once(req, 'continue');
  return req;
}

const refusesConnections = (server) =>
  eventually(() => expect(server.raw('/')).rejects.toMatchObject({ code: 'ECONNREFUSED' }));

test('it guards the documents on loopback, and follows edits', async () => {
  pollEvery(20);
  const server = await serveQuickly('--json');
  expect(JSON.parse(server.output.stdout)).toEqual({
    url: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/$/),
    documents: server.repo.file('documents'),
  });
  const { text, headers } = await server.get('/open/a.xml', 'student1');
  expect([text, headers['x-powered-by']]).toEqual(['<a>open</a>', undefined]);
  expect(await server.status('/open/a.xml')).toBe(401);
  await server.request('options', '/open/a.xml').expect(204).expect('Allow', /PUT/);

  server.repo.setPolicies('<allow/>');
  await eventually(() => expect(server.output.stderr).toContain('problem: The warehouse has'));
  server.repo.setPolicies('');
  await eventually(async () => expect(await server.status('/open/a.xml', 'student1')).toBe(403));
});

test.each([
  [[], 401],
  [['--trust-proxy', 'false'], 401],
  [['--trust-proxy', '192.0.2.1'], 401],
  [['--trust-proxy', '192.0.2.1, loopback'], 200],
  [['--trust-proxy', '1'], 200],
])('with %j, a forwarded campus address gets %i', async (flags, status) => {
  const server = await serveQuickly(...flags);
  await server.get('/closed/s.xml').set('X-Forwarded-For', '10.0.0.7').expect(status);
});

describeWith('nginx', NGINX)('--site behind nginx, under a prefix', () => {
  test('a reader logs in and comes back, and no link leaves the prefix', async () => {
    const server = await serveQuickly('--site', '--trust-proxy', 'loopback');
    const url = await nginx(`gzip on; location /apps/ { proxy_pass ${server.url}/;
      proxy_set_header Host $http_host; proxy_set_header X-Forwarded-For $remote_addr; proxy_set_header X-Forwarded-Prefix /apps; }`);
    const { get, request } = client(url);
    const { location } = (await get('/apps/open/a.xml').accept('html').expect(302)).headers;
    const form = await get(location).accept('html').expect(200);
    const { headers } = await request('post', '/apps/login')
      .set('Origin', url)
      .type('form')
      .send({
        id: 'student1',
        password: PASSWORD,
        returnTo: new URL(location, url).searchParams.get('returnTo'),
      })
      .expect(303)
      .expect('Location', '/apps/open/a.xml');
    const open = (path) => get(path).accept('html').set('Cookie', headers['set-cookie']).expect(200);
    const pages = await Promise.all(['/apps/', '/apps/open/a.xml', '/apps/library/open/'].map(open));
    const links = [form, ...pages].flatMap(linksOf);
    expect(links).toContain('/apps/library/open/a.xml');
    expect(links.filter((link) => link.startsWith('/') && !link.startsWith('/apps/'))).toEqual([]);
  });
});

test('--audit appends one line for each decision, with no password', async () => {
  const server = await serveQuickly('--audit', '~/audit.jsonl');
  await server.get('/open/a.xml', 'student1').expect(200);
  await server.get('/closed/two%0Alines.xml').expect(401);
  const log = server.repo.read('audit.jsonl');
  expect(log.trimEnd().split('\n').map(JSON.parse)).toMatchObject([
    {
      user: 'student1',
      ip: '127.0.0.1',
      mode: 'read',
      path: 'open/a.xml',
      outcome: 'granted',
      policies: ['members'],
    },
    { user: null, path: 'closed/two\nlines.xml', outcome: 'denied' },
  ]);
  expect(log).not.toMatch(/horse|Basic/);
});

describeWith('/dev/full', fs.existsSync('/dev/full'))('with a full disk', () => {
  test('nothing is served unaudited, and the answer holds no stack', async () => {
    const server = await serveQuickly('--audit', '/dev/full');
    const { text } = await server.get('/open/a.xml', 'student1').expect(500);
    expect(JSON.parse(text)).toEqual({ type: 'about:blank', title: 'Internal Server Error', status: 500 });
    await eventually(() => expect(server.output.stderr).toContain('ENOSPC'));
  });
});

test.each([
  [['--audit', '~/documents/open/log.xml'], 'would be served'],
  [['--audit', '~/none/log'], 'ENOENT'],
  [['--trust-proxy', 'nginx'], '--trust-proxy takes'],
  [['--documents', '~/none'], 'no documents folder'],
  [['--admin', 'secretary1'], '--admin needs --site'],
])('%j is a wrong call', async (flags, said) => {
  const result = await runInProcess(argsFor(repository(), flags), { input: '' });
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(said) });
});

test('a port in use is named', async () => {
  const { port } = await listen(() => undefined);
  const result = await runInProcess(argsFor(repository(), ['--port', String(port)]), { input: '' });
  expect(result).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`port ${port} of 127.0.0.1: it is in use`),
  });
});

test('on SIGTERM it finishes the request in flight, saves the counts and exits with 0', async () => {
  const server = await serve();
  const req = await upload(server);
  server.child.kill('SIGTERM');
  await refusesConnections(server);
  const [res] = await once(req.end('<new/>'), 'response');
  expect(res.resume().statusCode).toBe(201);
  expect(await server.ended).toMatchObject({ code: 0, stderr: '' });
  expect(server.repo.read('documents/open/new.xml')).toBe('<new/>');
  expect(server.repo.read('state/ap/student.xml')).toMatch(/id="members" frequency="[1-9]/);
});

test('a second signal cuts off a request that does not finish', async () => {
  const server = await serve();
  const failed = once(await upload(server), 'error');
  server.child.kill('SIGINT');
  await refusesConnections(server);
  server.child.kill('SIGINT');
  expect((await failed)[0].code).toBe('ECONNRESET');
  expect((await server.ended).code).toBe(0);
  expect(fs.readdirSync(server.repo.file('documents/open'))).toEqual(['a.xml']);
});
