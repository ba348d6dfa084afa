/* global axe, document, getComputedStyle */
const { source } = require('axe-core');
const { PASSWORD } = require('../helpers/repository');
const { basic, client } = require('../helpers/site');
const { inChromium } = require('./chromium');
const { ADMIN, CONTENT, library } = require('./library');

const LONG = 'Long'.repeat(30);

/** Each page: who opens it, its path, and what is typed before its form is sent. */
const PAGES = [
  [undefined, '/library/'],
  [undefined, '/library/courses/'],
  [undefined, '/subscribe/'],
  [undefined, '/subscribe/new?type=student'],
  [undefined, '/subscribe/new?type=student', { '#p-semester': '12' }],
  [
    undefined,
    '/subscribe/new?type=visitor',
    { '#p-name': LONG, '#id': 'new', '#password': PASSWORD, '#again': PASSWORD },
  ],
  ['student1', '/library/courses/'],
  ['student1', '/subscribe/account'],
  ['student1', '/admin/'],
  ...[
    '',
    'people',
    'person?id=student1',
    'credential?id=student1&at=0',
    'types',
    'ap-files',
    'decisions',
    'problems',
  ].map((page) => [ADMIN, `/admin/${page}`]),
  [ADMIN, '/admin/view-as?user=student1&path=courses/physics.xml'],
];

async function seriousFaults(page) {
  const { violations } = await page.evaluate(() => axe.run({ resultTypes: ['violations'] }));
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Tabs through the page, and gives the controls that never showed the focus. */
async function unreached(page) {
  const count = await page.evaluate(() => {
    globalThis.left = new Set(
      document.querySelectorAll('a, button, select, textarea, input:not([hidden], [type=hidden])'),
    );
    document.addEventListener('focusin', ({ target }) => {
      if (getComputedStyle(target).outlineStyle !== 'none') globalThis.left.delete(target);
    });
    // A date takes four presses, and a scrolling region one.
    return (
      globalThis.left.size +
      3 * document.querySelectorAll('[type=date]').length +
      document.querySelectorAll('[tabindex]').length
    );
  });
  for (let presses = 0; presses < count; presses++) await page.keyboard.press('Tab');
  return page.evaluate(() => Array.from(globalThis.left, ({ outerHTML }) => outerHTML));
}

inChromium((newPage) => {
  // One window for all, since opening one takes longer than checking a page.
  let url, page;
  const complaints = [];
  beforeAll(async () => {
    ({ url } = await library({
      types: CONTENT.types.replace(
        '<property name="courses"',
        '<property name="tongues" many="true" values="el|en"/>$&',
      ),
      catalog: `${CONTENT.catalog}<topic name="lost"><folder path="${LONG}"/></topic>`,
      policies: `${CONTENT.policies}<allow id="${LONG}" type="student" mode="read" topic="courses" when="subject.name = '${LONG}'"/>`,
      documents: { ...CONTENT.documents, [`courses/${LONG}.xml`]: '<a/>', 'courses/old/a.xml': '<a/>' },
    }));
    await client(url).get('/library/courses/physics.xml', 'student1').expect(200);
    page = await newPage();
    page.on(
      'console',
      (message) => /Content.Security/i.test(message.text()) && complaints.push(message.text()),
    );
  });

  const titleOf = ([username = 'anyone', path, typed]) => `${path}${typed ? ', sent,' : ''} for ${username}`;
  test.each(PAGES.map((one) => [titleOf(one), one]))(
    '%s passes axe, and works by keyboard and at 360 px',
    async (_, [username, path, typed]) => {
      await page.setExtraHTTPHeaders(username ? { Authorization: basic(username) } : {});
      await page.setViewportSize({ width: 1100, height: 800 });
      await page.emulateMedia({ colorScheme: 'light' });
      await page.goto(url + path);
      if (typed) {
        for (const [field, text] of Object.entries(typed)) await page.fill(field, text);
        await Promise.all([page.waitForEvent('load'), page.click('button')]);
      }
      expect(await page.locator('.who').innerText()).toContain(username ?? 'Log in');
      expect(complaints.splice(0)).toEqual([]);
      expect(await unreached(page)).toEqual([]);
      await page.evaluate(source);
      expect(await seriousFaults(page)).toEqual([]);

      await page.setViewportSize({ width: 360, height: 740 });
      await page.emulateMedia({ colorScheme: 'dark' });
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
      expect(await seriousFaults(page)).toEqual([]);
    },
  );
});
