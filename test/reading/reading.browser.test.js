/* global axe, document, getComputedStyle */
const { source } = require('axe-core');
const { CATALOG, PASSWORD } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { inChromium } = require('../pages/chromium');
const { room } = require('./room');
const { DOCUMENTS, SAMPLES } = require('./samples');

const STYLESHEET = `<html xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <head><link rel="stylesheet" href="site.css"/><script>document.title = 'ran'</script></head>
  <body onload="document.title = 'ran'"><a href="{/doc/@to}">Go</a><a href="{/doc/@to}" target="other">Out</a>
  <a href="../tei.xml" target="_blank">Beside</a></body></html>`;

inChromium((open) => {
  let site;
  beforeAll(async () => {
    site = await room({
      catalog: `${CATALOG}<topic name="styled" extends="open" stylesheet="xsl/page.xsl"><folder path="open/styled"/></topic>`,
      documents: {
        ...DOCUMENTS,
        'xsl/page.xsl': STYLESHEET,
        'open/torn.xml': '<doc>',
        'open/styled/a.xml': `<doc to="javascript:void((opener||self).document.title='ran')"/>`,
        'open/styled/site.css': 'a{color:rgb(1,2,3)}',
      },
    });
    await eventually(async () =>
      expect((await site.page('/?q=tides')).text).not.toContain('still being built'),
    );
  });

  test.each([
    ['a phone, anonymously', { viewport: { width: 320, height: 640 } }, ''],
    [
      'a dark desktop, logged in',
      {
        viewport: { width: 1280, height: 800 },
        colorScheme: 'dark',
        username: 'professor1',
        password: PASSWORD,
      },
      'torn.xml?login',
    ],
  ])(
    'on %s, axe finds nothing and no page is too wide',
    async (_, options, first) => {
      const page = await open(options);
      const faults = [];
      for (const path of [
        first,
        ...Object.keys(SAMPLES),
        '?sort=date',
        '?q=knots',
        '?q=nowhere&topic=open',
      ]) {
        await page.goto(`${site.url}/read/open/${path}`);
        await page.evaluate(source);
        const found = await page.evaluate(async () => {
          for (const details of document.querySelectorAll('details')) details.open = true;
          const { violations } = await axe.run({ resultTypes: ['violations'] });
          const { scrollWidth, clientWidth } = document.documentElement;
          return [
            ...violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
            ...(scrollWidth > clientWidth ? ['too wide'] : []),
          ];
        });
        faults.push(...found.map((fault) => `${path}: ${fault}`));
      }
      expect(faults).toEqual([]);
    },
    240_000,
  );

  test('with no JavaScript, a reader searches, reads, logs in and prints', async () => {
    const page = await open({ javaScriptEnabled: false, username: 'professor1', password: PASSWORD });
    await page.goto(`${site.url}/read/`);
    await page.getByRole('searchbox').fill('"water rises"');
    await page.getByRole('button', { name: 'Search' }).click();
    await page.getByRole('link', { name: 'Tides of Mare' }).click();
    await page.waitForURL('**/jats.xml');
    expect((await page.getByAltText('Two humps').boundingBox()).width).toBeCloseTo(640, 0);
    expect(await page.getByText('CLASSIFIED').count()).toBe(0);
    await page.locator('.notice').getByRole('link', { name: 'Log in' }).click();
    await page.getByRole('navigation', { name: 'Contents' }).getByRole('link', { name: 'Sponsor' }).click();
    expect(await page.locator(':target').innerText()).toContain('CLASSIFIED');

    await page.emulateMedia({ media: 'print' });
    expect(await page.locator('body').innerText()).toMatch(/^TIDE NOTES/);
  });

  test("a stylesheet's page gets its CSS, and runs no script", async () => {
    const page = await open();
    await page.goto(`${site.url}/read/open/styled/a.xml`);
    await page.getByText('Go').click();
    await page.getByText('Out').click();
    const [popup] = await Promise.all([page.waitForEvent('popup'), page.getByText('Beside').click()]);
    await popup.waitForURL('**/tei.xml');
    expect(await page.getByText('Go').evaluate((link) => getComputedStyle(link).color)).toBe('rgb(1, 2, 3)');
    expect(await page.title()).toBe('');
  });
});
