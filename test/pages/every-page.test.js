const { createHash } = require('node:crypto');
const express = require('express');
const { adminConsole, subscriptionPages } = require('xml-cbac/pages');
const { credentials, PASSWORD } = require('../helpers/repository');
const {
  ADMIN,
  CONTENT,
  application,
  inputsOf,
  library,
  linksOf,
  onBothStores,
  textOf,
} = require('./library');

const MARKUP = `"'><img src=x onerror=alert(1)>{{style}}&amp;`;
const IN_XML = MARKUP.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');

/** Every page that can be reached from `starts`, by its URL. */
async function crawl({ open }, starts, user) {
  const pages = new Map();
  for (const url of (starts = new Set(starts))) {
    const page = await open(url, user).redirects(1);
    if (page.type !== 'text/html') continue;
    pages.set(url, page);
    const links = Array.from(page.text.matchAll(/<a [^>]*href="\/[^"]*"/g), ([text]) => linksOf({ text })[0]);
    // Decisions would grow with each page that is read.
    for (const link of links) if (!link.includes('&ip=')) starts.add(link);
  }
  return pages;
}

onBothStores((library) => {
  test('markup in names, values and descriptions is text on every page, under a strict policy', async () => {
    const person = `<student><name>${IN_XML}</name><courses>${IN_XML}</courses></student>`;
    const made = await library({
      options: { basic: { realm: '<img src=x>' } },
      types: CONTENT.types.replace('undergraduate|', `${IN_XML}|`),
      policies: `${CONTENT.policies}<allow id="described" type="student" mode="read" topic="courses" description="${IN_XML}"
        when="subject.name = '${IN_XML.replace("'", "''")}'"/>`,
      catalog: `${CONTENT.catalog}<topic name="lost"><folder path="${IN_XML}"/></topic>`,
      documents: { [`courses/${MARKUP}/${MARKUP}.xml`]: '<a><img src="x"/></a>', ...CONTENT.documents },
      users: { student1: person, [ADMIN]: person },
      files: { 'credentials/student4.xml': credentials('student4', person, { status: 'pending' }) },
    });
    const typed = encodeURIComponent(MARKUP);
    const showing = [
      ...[
        '/library/courses/',
        `/library/courses/${typed}/`,
        '/subscribe/account',
        '/subscribe/new?type=student',
      ],
      ...[
        '/admin/',
        '/admin/people',
        '/admin/person?id=student1',
        '/admin/types',
        '/admin/ap-files?type=student',
      ],
      ...[
        '/admin/decisions',
        '/admin/problems',
        `/admin/view-as?user=student1&path=courses/${typed}/${typed}.xml`,
      ],
    ];
    const echoing = [
      'people?q',
      'person?id',
      'ap-files?q',
      'ap-files?type',
      'decisions?q',
      'view-as?user',
      '?done',
    ];
    const pages = await crawl(made, [...showing, ...echoing.map((page) => `/admin/${page}=${typed}`)], ADMIN);
    pages.set(
      'mistakes',
      await made.post('/subscribe/new?type=student', {
        id: MARKUP,
        'p-semester': MARKUP,
        'p-courses': `</textarea>${MARKUP}`,
      }),
    );
    pages.set(
      'done',
      await made.post('/subscribe/new?type=visitor', application('new', { 'p-name': MARKUP })),
    );

    for (const url of [...showing, 'mistakes', 'done'])
      expect([url, textOf(pages.get(url))]).toEqual([url, expect.stringContaining(MARKUP)]);
    expect(inputsOf(pages.get('/admin/credential?id=student1&at=0'))['p-name']).toBe(MARKUP);
    for (const [url, { text, headers }] of pages) {
      expect([url, text.match(/<img|<script|"'>| style=|(src|href|action)="(https?:|\/\/)/g)]).toEqual([
        url,
        null,
      ]);
      const hash = createHash('sha256')
        .update(/<style>(.*)<\/style>/.exec(text)[1])
        .digest('base64');
      expect(headers).toMatchObject({
        'content-security-policy': `default-src 'none'; style-src 'sha256-${hash}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`,
        'cache-control': url.startsWith('/library') ? 'private, no-cache' : 'private, no-store',
        'x-content-type-options': 'nosniff',
      });
    }
    expect(made.errors).toEqual([]);
  });
});

describe('a post', () => {
  test('from another site changes nothing, though it carries a login', async () => {
    const { open, send, record, url, cbac } = await library();
    const { version } = inputsOf(await open('/admin/person?id=student4', ADMIN));
    const reordered = jest.fn();
    cbac.on('reorder', reordered);
    const form = { ...application('new'), version, verdict: 'approve', status: 'active', current: PASSWORD };
    const stored = () => Promise.all([ADMIN, 'student4', 'guest-new'].map(record));
    const before = await stored();
    const consolePosts = ['subscription', 'person', 'credential', 'ap-files'].map(
      (page) => `/admin/${page}?id=student4&at=0`,
    );
    for (const path of ['/subscribe/new?type=visitor', '/subscribe/account', ...consolePosts]) {
      for (const headers of [
        {},
        { 'Sec-Fetch-Site': 'cross-site' },
        { 'Sec-Fetch-Site': 'same-site', Origin: url },
        { Origin: 'null', Referer: `${url}/admin/` },
        { Origin: 'http://127.0.0.1:1' },
        { Origin: 'https://other.example', 'X-Forwarded-Host': 'other.example' },
        { Referer: `https://other.example/${url}` },
      ]) {
        await send(path, form, ADMIN)
          .set(headers)
          .expect(403, /nothing was changed/);
      }
    }
    expect(await stored()).toEqual(before);
    expect(reordered).not.toHaveBeenCalled();
  });

  test('from this site is known by Origin or Referer too, also behind a proxy', async () => {
    const { send, url } = await library({ before: (app) => app.set('trust proxy', 'loopback') });
    for (const headers of [
      { Origin: url },
      { Referer: `${url}/admin/` },
      { Origin: 'https://library.example', Host: 'library.example:443' },
      { Origin: 'https://library.example', 'X-Forwarded-Host': 'library.example' },
    ]) {
      await send('/admin/ap-files', {}, ADMIN).set(headers).expect(303);
    }
  });
});

test.each([
  ['the top', '', ''],
  ['a deep path', '/a/b.c', '/a/b.c'],
  ['a path with a parameter', '/:campus', '/north%20side'],
])('with no options, all links and redirects work under %s', async (_, pattern, prefix) => {
  const made = await library({
    after(app, cbac) {
      const inner = express.Router();
      inner
        .use('/join', subscriptionPages(cbac))
        .use('/staff', adminConsole(cbac, { admins: [ADMIN] }))
        .use(cbac);
      app.use(pattern || '/', inner);
    },
  });
  const pages = await crawl(
    made,
    ['/join', '/staff', '/'].map((path) => prefix + path),
    ADMIN,
  );
  for (const path of ['/join/new?type=student', '/join/account', '/staff/person?id=student4', '/courses/'])
    expect([...pages.keys()]).toContain(prefix + path);
  for (const [url, page] of pages) {
    expect([url, page.status]).toEqual([url, 200]);
    expect(linksOf(page).filter((link) => !link.startsWith(`${prefix}/`) && link !== '#content')).toEqual([]);
  }
  await made
    .post(`${prefix}/staff/ap-files`, {}, ADMIN)
    .expect('Location', `${prefix}/staff/ap-files?done=reordered`);
});

test('paths that are not theirs go on to the host', async () => {
  const { app, open } = await library();
  app.get('/admin/reports', (req, res) => res.send('the host’s'));
  await open('/admin/reports').expect(200, 'the host’s');
});

test('wrong options throw at once', async () => {
  const { cbac } = await library();
  expect(() => adminConsole(cbac)).toThrow('admins');
  expect(() => adminConsole(cbac, { admins: [] })).toThrow('one or more');
  expect(() => adminConsole(cbac, { admins: ADMIN })).toThrow('admins');
  expect(() => subscriptionPages({})).toThrow('what xmlCbac() returned');
  expect(() => subscriptionPages(cbac, { perhour: 1 })).toThrow('perHour');
  expect(() => subscriptionPages(cbac, { url: 'javascript:alert(1)' })).toThrow('url');
});
