const express = require('express');
const session = require('express-session');
const request = require('supertest');
const { xmlCbac } = require('xml-cbac');
const { testIssuer } = require('xml-cbac/testing');
const { cleanUp } = require('../helpers/cleanup');
const { demoCopy, DEMO_PASSWORD } = require('../demo/copy');
const { example, runExample } = require('../helpers/docs');
const { listen } = require('../helpers/site');
const { hostPassport } = require('../identity/host');

const PAGE = 'docs/logins.md';
const COURSES = '/library/courses/physics_courses.xml';

/** Runs the example under `heading` in a new app, on a copy of the demo's repository, with `keys` as its key server. */
async function run(heading, { scope, before, keys } = {}) {
  const app = express();
  before?.(app);
  const onDemo = (options) => {
    const authorities = (options.authorities ?? []).map((authority) => ({ ...authority, keys }));
    const cbac = xmlCbac({ ...options, root: demoCopy(), authorities });
    cleanUp(() => cbac.close());
    return cbac;
  };
  await runExample(example(PAGE, heading, 'js'), { app, express, xmlCbac: onDemo, ...scope });
  return request.agent((await listen(app)).url);
}

test('Basic login', async () => {
  const client = await run('Basic login');
  await client
    .get(COURSES)
    .expect(401)
    .expect('WWW-Authenticate', /^Basic realm="X-Univ library"/);
  await client.get(COURSES).auth('STUDENT1', DEMO_PASSWORD).expect(200);
  await client.get(COURSES).auth('student4', DEMO_PASSWORD).expect(401);
  await client.get('/library/theses/harbour-ledgers.xml').expect(200);
  await client.get('/library/theses/harbour-ledgers.xml?login').expect(401);
});

test('the login form', async () => {
  const client = await run('The login form', {
    scope: { process: { env: { LOGIN_SECRET: 's'.repeat(32) } } },
  });
  const post = (url, form) => client.post(url).set('Sec-Fetch-Site', 'same-origin').type('form').send(form);
  const { headers } = await client.get(COURSES).accept('html').expect(302);
  await post(headers.location, { id: 'student1', password: DEMO_PASSWORD }).expect('Location', COURSES);
  await client.get(COURSES).expect(200);
  await post('/login/out', {}).expect(303);
  await client.get(COURSES).expect(401);
});

test('an existing login takes a browser there and back, and nowhere else', async () => {
  const client = await run('Your existing login', {
    scope: { session, secret: 's', passport: hostPassport() },
  });
  const logIn = (url) => client.post(url).type('form').send({ username: 'student1', password: 'host' });

  const { headers } = await client.get(COURSES).accept('html').expect(302);
  await logIn(headers.location).expect('Location', COURSES);
  await client.get(COURSES).expect(200);
  await logIn('/login?returnTo=//example.org/').expect('Location', '/library/');
});

test('credentials from a database', async () => {
  const person = { id: 'p9', name: 'Professor Nine', department: 'physics', courses: ['PHY101'] };
  const client = await run('What `identify` gives', {
    scope: { people: { find: async (id) => (id === person.id ? person : undefined) } },
    before: (app) =>
      app.use((req, res, next) => {
        req.user = req.query.as && { id: req.query.as };
        next();
      }),
  });
  await client.get(`${COURSES}?as=p9`).expect(200);
  await client.get(`${COURSES}?as=p8`).expect(401);
  const grade = (course) =>
    client
      .patch(`/library/courses/${course}.xml?as=p9`)
      .type('application/xml-patch+xml')
      .send('<diff><replace sel="(//grade)[1]/text()">7</replace></diff>');
  await grade('his110').expect(403);
  await grade('phy101').expect(204);
});

describe('a proxy in front', () => {
  const start = (env) => run('OpenID Connect or Shibboleth in front', { scope: { process: { env } } });
  const faculty = {
    'X-Remote-User': 'p9@example.edu',
    'X-Remote-Name': 'Professor Nine',
    'X-Remote-Department': 'physics',
    'X-Remote-Affiliation': 'member@example.edu;faculty@example.edu',
  };

  test('is believed only with its secret', async () => {
    const client = await start({ PROXY_SECRET: 'shared' });
    const get = (headers) => client.get(COURSES).set({ ...faculty, ...headers });
    await get({ 'X-Proxy-Secret': 'shared' }).expect(200);
    await get({}).expect(401);
    await get({ 'X-Proxy-Secret': 'guess' }).expect(401);
    await get({ 'X-Proxy-Secret': 'shared', 'X-Remote-User': '' }).expect(401);
    await get({ 'X-Proxy-Secret': 'shared', 'X-Remote-Affiliation': 'faculty@example.org' }).expect(403);
  });

  test('does not start with an empty secret', () =>
    expect(start({ PROXY_SECRET: '' })).rejects.toThrow('Set PROXY_SECRET'));
});

describe('tokens', () => {
  const issuer = testIssuer({ types: [] });
  const payload = JSON.parse(example(PAGE, 'Signed credentials', 'json'));

  async function start(heading) {
    const { url } = await listen((req, res) => res.end(JSON.stringify(issuer.authority.keys)));
    const client = await run(heading, { keys: url });
    return async (path, claims) => {
      const token = await issuer.token({ ...payload, ...claims });
      return (await client.get(path).auth(token, { type: 'bearer' })).status;
    };
  }

  test('with the claim "credentials"', async () => {
    const status = await start('Signed credentials');
    expect([await status('/library/cvs/professor1.xml'), await status(COURSES)]).toEqual([200, 403]);
  });

  test("with the issuer's own claims", async () => {
    const status = await start("An issuer's own claims");
    const claims = { name: 'Professor Nine', department: 'physics' };
    expect(await status(COURSES, { ...claims, groups: ['faculty'] })).toBe(200);
    expect(await status(COURSES, { ...claims, groups: 'ex-faculty' })).toBe(403);
  });
});
