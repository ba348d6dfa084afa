const express = require('express');
const session = require('express-session');
const { adminConsole, loginPages, subscriptionPages } = require('xml-cbac/pages');
const { PASSWORD } = require('../helpers/repository');
const { basic } = require('../helpers/site');
const { CLOSED, OPEN, SECRET, cookieOf, withForm } = require('../logins/form-site');

let app;
beforeAll(async () => {
  app = await withForm({
    before: (host) => host.set('trust proxy', 'loopback'),
    after(host, cbac) {
      host.use('/subscribe', subscriptionPages(cbac, { url: '/subscribe' }));
      host.use('/admin', adminConsole(cbac, { admins: ['secretary1'] }));
      host.get('/can', async (req, res) => res.json(await cbac.as(req).can('read', CLOSED)));
      host.get('/text', (req, res) =>
        cbac
          .as(req)
          .read(CLOSED)
          .catch(({ headers }) => res.json(headers)),
      );
      host.get('/own', cbac.protect('read', CLOSED), (req, res) => res.send('own'));
    },
  });
});

test('a refused browser goes to the form, and from it back to what it asked for', async () => {
  const wanted = `/library${CLOSED}?x=%2F`;
  const { location } = (await app.page(wanted).expect(302)).headers;
  expect(location).toBe(`/login?returnTo=${encodeURIComponent(wanted)}`);
  const form = await app
    .page(location)
    .expect(200)
    .expect('Cache-Control', /no-store/);
  expect(form.text).toContain(`name="returnTo" value="${wanted}"`);
  const answer = await app
    .submit(' STUDENT1 ', PASSWORD, { returnTo: wanted })
    .expect(303)
    .expect('Location', wanted);
  expect(answer.headers['set-cookie']).toEqual([
    expect.stringMatching(/^xml-cbac-\w+=[\w-]+; Path=\/; HttpOnly; SameSite=Lax$/),
  ]);
  await app
    .page(wanted)
    .set('Cookie', `a=b; ${cookieOf(answer)}; c`)
    .expect(200)
    .expect('Vary', /Cookie/);
  expect(app.decisions.at(-1).user).toBe('student1');
});

test('the guard, its calls and the pages know the cookie, and offer the way out', async () => {
  const [student, secretary] = [await app.logIn(), await app.logIn('secretary1')];
  await app.page('/can').expect('false');
  await app.page('/can').set('Cookie', student).expect('true');
  await app
    .page('/own')
    .set('Cookie', student)
    .expect('own')
    .expect('Vary', /Cookie/);
  await app.put('/closed/new.xml', undefined, '<new/>').set('Cookie', student).expect(201);
  await app.page('/admin/').set('Cookie', student).expect(403);
  const OUT = /<form[^>]* method="post" action="\/login\/out"/;
  for (const path of ['/library/', '/subscribe/account', '/admin/'])
    await app
      .page(path)
      .set('Cookie', secretary)
      .expect(200, OUT)
      .expect('Vary', /Cookie/);
  await app.page('/library/').expect(200, /href="\/login\?returnTo=%2Flibrary%2F">Log in/);
  expect((await app.page('/library/').set('Authorization', basic('student1'))).text).not.toMatch(OUT);
});

test('programs keep Basic, which comes before the cookie, and no browser is prompted', async () => {
  const cookie = await app.logIn();
  await app.get(CLOSED).expect('WWW-Authenticate', /^Basic/);
  await app.get(CLOSED, 'secretary1').set('Cookie', cookie).expect(403);
  for (const headers of [{ 'Sec-Fetch-Dest': 'style' }, { Accept: 'image/webp,*/*' }])
    await app.get(CLOSED).set(headers).expect(401).expect('WWW-Authenticate', 'Bearer');
  await app.page('/text').expect({ 'WWW-Authenticate': 'Bearer' });
});

test('a wrong login keeps the name, as text, and sets nothing', async () => {
  const { text, headers } = await app.submit('"><b>', 'my guess', { returnTo: '/a"b' }).expect(401);
  expect([headers['set-cookie'], headers['www-authenticate']]).toEqual([undefined, 'Bearer']);
  expect(text).toContain('value="&quot;&gt;&lt;b&gt;"');
  expect(text).toContain('value="/a&quot;b"');
  expect(text).not.toContain('my guess');
  await app.submit('student1', '').expect(422, /Give your user name and your password/);
});

test.each([
  'https://example.org/',
  '//example.org',
  '/\\example.org',
  '/\t/example.org',
  'javascript:1',
  'a',
  '',
])('the way back %j is not followed', (returnTo) =>
  app.submit('student1', PASSWORD, { returnTo }).expect('Location', '/library/'),
);

test('another site can log nobody in or out', async () => {
  const cookie = await app.logIn();
  for (const headers of [
    { Origin: 'https://example.org' },
    { Origin: 'null' },
    { 'Sec-Fetch-Site': 'same-site' },
  ]) {
    expect(cookieOf(await app.submit().set(headers).expect(403))).toBeUndefined();
    await app.post('/login/out').set('Cookie', cookie).set(headers).expect(403);
  }
  await app
    .page('/login/out')
    .set('Cookie', cookie)
    .expect(200, /method="post" action="\/login\/out"/);
  expect(await app.statusWith(cookie)).toBe(200);
});

test('a log-out takes the cookie back, whatever else the request carries', async () => {
  const cookie = await app.logIn();
  const { headers } = await app.logOut(cookie).set('Authorization', basic('student1', 'wrong'));
  expect(headers['set-cookie']).toEqual([expect.stringMatching(/^xml-cbac-\w+=; Path=\/;.* Max-Age=0$/)]);
  await app.page(headers.location).expect(200, /You are logged out/);
  expect([await app.statusWith(cookie), await app.statusWith(cookie, OPEN)]).toEqual([401, 200]);
});

test('behind a TLS proxy the cookie is for this host alone, and URLs have the prefix', async () => {
  const proxy = { 'X-Forwarded-Proto': 'https', 'X-Forwarded-Prefix': '/x' };
  await app
    .page('/login')
    .set(proxy)
    .expect(/action="\/x\/login"/);
  const answer = await app.submit().set(proxy).expect('Location', '/x/library/');
  expect(answer.headers['set-cookie'][0]).toMatch(/^__Host-.*; Secure$/);
  const cookie = cookieOf(answer);
  await app
    .page('/library/')
    .set(proxy)
    .set('Cookie', cookie)
    .expect(/action="\/x\/login\/out"/);
  await app.get(CLOSED).set(proxy).set('Cookie', cookie.replace('__Host-', '')).expect(401);
  await app
    .logOut(cookie)
    .set(proxy)
    .expect('Location', '/x/login?out')
    .expect('Set-Cookie', /^__Host-.*Secure/);
});

test("it stands beside a host's parser and session, with Basic off, and a password can be changed", async () => {
  const other = await withForm({
    options: { basic: false },
    before: (host) =>
      host.use(
        express.urlencoded({ extended: true }),
        session({ secret: 's', resave: false, saveUninitialized: true }),
      ),
    after: (host, cbac) => host.use('/subscribe', subscriptionPages(cbac)),
  });
  const cookies = (await other.submit().expect(303)).headers['set-cookie'].map((one) => one.split(';')[0]);
  expect([cookies.length, await other.statusWith(cookies.join('; '))]).toEqual([2, 200]);
  await other
    .page('/subscribe/account')
    .set('Cookie', cookies.join('; '))
    .expect(/Change password/);
});

test.each([
  [{ url: '/login' }, /"secret"/],
  [{ url: '/login', secret: 'short' }, /32 characters/],
  [{ secret: SECRET }, /"url"/],
  [{ url: '/login', secret: SECRET, maxAgeMs: 0 }, /"maxAgeMs"/],
  [{ url: '/login', secret: SECRET }, /already/],
])('the options %j are refused', (options, message) =>
  expect(() => loginPages(app.cbac, options)).toThrow(message),
);
