const supertest = require('supertest');
const { subscriptionPages } = require('xml-cbac/pages');
const { describeWith } = require('../helpers/needs');
const { NGINX, nginx } = require('../helpers/nginx');
const { TYPES } = require('../helpers/repository');
const { basic, client, site } = require('../helpers/site');

const text = (word) => `<r>${`<p>${word}</p>`.repeat(100)}<private>SECRET</private></r>`;
const CONTENT = {
  types: `${TYPES}<type name="visitor" subscription="open"/>`,
  documents: { 'open/sub/a.xml': text('first'), 'closed/s.xml': '<s/>' },
  policies: `<allow id="read" type="member" mode="read" topic="open"/>
    <allow id="write" type="secretary" mode="write" topic="open"/>
    <deny id="private" type="student" mode="read" topic="open" part="//private"/>
    <allow id="campus" type="anyone" mode="read" topic="closed" when="request.ip within ('203.0.113.0/24', '2001:db8::/32')"/>`,
};

const behind = (trust, options) =>
  site({
    ...{ ...CONTENT, options },
    before: (app) => app.set('trust proxy', trust),
    after: (app, cbac) =>
      app.use('/subscribe', subscriptionPages(cbac, { url: '/subscribe', libraryUrl: '/library/' })),
  });
const linksIn = (html) => [...html.matchAll(/(?:href|action)="(\/[^"]*)"/g)].map(([, url]) => url);

test('a port after the address counts for nothing', async () => {
  const library = await behind('loopback', { limits: { loginFailures: 2 } });
  const from = (address) => library.get('/closed/s.xml').set('X-Forwarded-For', address);
  for (const address of [
    '203.0.113.9:4000',
    '[2001:db8::1]:4000',
    '[2001:db8::1]',
    '2001:db8::1',
    '[::ffff:203.0.113.9]:1',
  ])
    await from(address).expect(200);
  for (const address of ['198.51.100.9:4000', '[2001:db9::1]:4000', '203.0.113.9:x', 'unknown'])
    await from(address).expect(401);
  expect(library.decisions.slice(0, 2).map(({ ip }) => ip)).toEqual(['203.0.113.9', '2001:db8::1']);
  const guess = (port) =>
    from(`[2001:db8::7]:${port}`).set('Authorization', basic('student1', `guess ${port}`));
  expect([(await guess(1)).status, (await guess(2)).status, (await guess(3)).status]).toEqual([
    401, 401, 429,
  ]);
});

describe('X-Forwarded-Prefix', () => {
  const locationOf = async (library, prefix) =>
    (await library.get('/open/sub', 'student1').set('X-Forwarded-Prefix', prefix).expect(301)).headers
      .location;

  test('is believed only from a trusted proxy, and only if it is a plain path', async () => {
    for (const trust of [false, '192.0.2.1'])
      expect(await locationOf(await behind(trust), '/apps')).toBe('/library/open/sub/');
    const library = await behind('loopback');
    for (const [sent, prefix] of [
      ...[
        ['/apps/', '/apps'],
        ['/a, /b', '/a/b'],
        ['/caf%C3%A9', '/caf%C3%A9'],
        ['/', ''],
      ],
      ...[
        '//evil.example',
        '/\\evil.example',
        'https://evil.example',
        '/a/..',
        '/%2e%2e',
        '/a?b',
        '/a"b',
        'apps',
      ].map((odd) => [odd, '']),
    ])
      expect(await locationOf(library, sent)).toBe(`${prefix}/library/open/sub/`);
  });

  test('stands once in every link of every page', async () => {
    const library = await behind('loopback');
    const pages = [
      ['/library/open/sub/', 'student1'],
      ['/library/closed/s.xml', 'student1'],
      ['/subscribe/'],
      ['/subscribe/account', 'student1'],
      ['/subscribe/new?type=visitor'],
    ];
    for (const [path, user] of pages) {
      const headers = {
        'X-Forwarded-Prefix': '/apps',
        Accept: 'text/html',
        ...(user && { Authorization: basic(user) }),
      };
      const links = linksIn((await supertest(library.url).get(path).set(headers)).text);
      expect(links.length).toBeGreaterThan(0);
      expect([path, links.filter((link) => !/^\/apps\/(library|subscribe)\//.test(link))]).toEqual([
        path,
        [],
      ]);
    }
  });

  test.each([
    ['/login', '/apps/login'],
    ['/apps/login', '/apps/login'],
    ['https://id.example/login', 'https://id.example/login'],
  ])('leads to the loginUrl %s, and back', async (loginUrl, seen) => {
    const library = await behind('loopback', { loginUrl });
    await library
      .get('/open/sub/a.xml')
      .set({ 'X-Forwarded-Prefix': '/apps', Accept: 'text/html' })
      .expect('Location', `${seen}?returnTo=${encodeURIComponent('/apps/library/open/sub/a.xml')}`);
  });
});

test('an ETag that a compressing proxy has changed is still a condition', async () => {
  const library = await site(CONTENT);
  const put = (etag) => library.put('/open/sub/a.xml', 'secretary1', '<r/>').set('If-Match', etag);
  for (const changed of [
    (etag) => `W/${etag}`,
    (etag) => etag.replace(/"$/, '-gzip"'),
    (etag) => `"x", W/${etag.replace(/"$/, '-zstd"')}`,
  ]) {
    const etag = changed((await library.get('/open/sub/a.xml', 'secretary1')).headers.etag);
    await put(etag).expect(204);
    await put(etag).expect(412);
  }
});

describeWith('nginx', NGINX)('behind nginx, with gzip and a path prefix', () => {
  test('readers get their views, and a conditional write works once', async () => {
    const { port } = await behind('loopback');
    const url = await nginx(`gzip on; gzip_types application/xml text/xml; gzip_proxied any;
      location /apps/ {
        proxy_pass http://127.0.0.1:${port}/;
        proxy_set_header X-Forwarded-For $remote_addr:$remote_port;
        proxy_set_header X-Forwarded-Prefix /apps;
      }`);
    const outside = client(`${url}/apps/library`);
    const path = '/open/sub/a.xml';
    const view = await outside.get(path, 'student1').expect(200).expect('Content-Encoding', 'gzip');
    expect(view.text).not.toContain('SECRET');
    await outside.get(path, 'student1').set('If-None-Match', view.headers.etag).expect(304);
    await outside.get(path, 'student1').set('If-Match', view.headers.etag).expect(200);

    const { etag } = (await outside.get(path, 'secretary1').expect('ETag', /^W\//)).headers;
    await outside.put(path, 'secretary1', text('second')).set('If-Match', etag).expect(204);
    await outside.put(path, 'secretary1', text('third')).set('If-Match', etag).expect(412);
    await outside.delete(path, 'secretary1').set('If-Match', etag).expect(412);
    await outside.put('/open/b.xml', 'secretary1', '<r/>').expect('Location', '/apps/library/open/b.xml');
    await outside.get('/open', 'student1').expect('Location', '/apps/library/open/');
  });
});
