const { adminConsole } = require('xml-cbac/pages');
const { site } = require('../helpers/site');
const { ADMIN, CONTENT, library, linksOf, textOf } = require('./library');

test('an anonymous reader is told to log in or subscribe, and stays on the same page', async () => {
  const { open } = await library();
  const page = await open('/library/courses/physics.xml?v=2')
    .expect(401)
    .expect('WWW-Authenticate', /^Basic/);
  expect(textOf(page)).toContain('Please log in');
  expect(linksOf(page)).toEqual(expect.arrayContaining(['?v=2&login', '/subscribe/', '/library/']));
});

test('a refused reader is told to ask for access, and learns no policy or name', async () => {
  const { open } = await library({ policies: '<deny id="hush" type="student" mode="read" topic="*"/>' });
  const page = await open('/library/courses/physics.xml', 'student1').expect(403);
  expect(textOf(page)).toMatch(/Logged in as student1.*ask the library’s administrator/);
  expect(linksOf(page)).toContain('/subscribe/account');
  expect(page.text).not.toMatch(/hush|physics|courses/);
});

test('each other refusal has its own advice, and names no path of the server', async () => {
  const { open, root } = await library({
    options: { limits: { loginFailures: 1 } },
    documents: { ...CONTENT.documents, 'courses/torn.xml': '<SECRET>' },
  });
  for (const [path, user, status, words] of [
    ['/notices/absent.xml', undefined, 404, 'Nothing is here'],
    ['/%ff', undefined, 400, 'cannot be decoded'],
    ['/courses/torn.xml', 'student1', 500, 'tell the library’s administrator'],
    ['/', ['student1', 'wrong'], 401, 'password is wrong'],
    ['/', 'student1', 429, 'Wait a little'],
  ]) {
    const page = await open(`/library${path}`, user).expect(status);
    expect(textOf(page)).toContain(words);
    expect(page.text).not.toMatch(new RegExp(`SECRET|${root}`));
  }
});

test('with no warehouse, the library and the console say to come back', async () => {
  const { url } = await site({
    policies: '<allow',
    loads: false,
    after: (app, cbac) => app.use('/admin', adminConsole(cbac, { admins: [ADMIN] })),
  });
  for (const path of ['/library/', '/admin/']) {
    const answer = await fetch(url + path, { headers: { Accept: 'text/html' } });
    expect([answer.status, await answer.text()]).toEqual([
      503,
      expect.stringContaining('Not available just now'),
    ]);
  }
});

test('no link is offered that leads nowhere', async () => {
  const { open } = await library({ options: { basic: false }, policies: '', after() {} });
  expect(linksOf(await open('/library/courses/').expect(401))).toEqual([
    '#content',
    '/library/',
    '/library/',
  ]);
  expect(textOf(await open('/library/').expect(401))).not.toContain('Go to the start');
});

test('a refusal by the console leads back to the library', async () => {
  const page = await (await library()).open('/admin/', 'student1').expect(403);
  expect(page.text).toContain('<a href="/library/?login">Go to the start</a>');
});

test('with loginUrl, links and refusals lead to the host’s login and back', async () => {
  const { open } = await library({ options: { loginUrl: '/login?lang=el#form' } });
  expect(linksOf(await open('/library/notices/'))).toContain(
    '/login?lang=el&returnTo=%2Flibrary%2Fnotices%2F#form',
  );
  await open('/admin/people')
    .expect(302)
    .expect('Location', '/login?lang=el&returnTo=%2Fadmin%2Fpeople#form');
});

test('a client that does not ask for HTML gets JSON from the pages too', async () => {
  const { body } = await (
    await library()
  )
    .open('/admin/')
    .accept('*/*')
    .expect('Content-Type', /problem\+json/);
  expect(body).toMatchObject({ status: 401, title: 'Unauthorized' });
});
