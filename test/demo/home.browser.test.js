const axe = require('axe-core');
const { chromium } = require('playwright-core');
const { cleanUp } = require('../helpers/cleanup');
const { describeWith, findProgram } = require('../helpers/needs');
const { DEMO_PASSWORD } = require('./copy');
const { runningDemo } = require('./running');

const executablePath = findProgram('chromium', 'chromium-browser');

describeWith('Chromium', executablePath)("the demo's home page", () => {
  let browser, demo;
  beforeAll(async () => {
    demo = await runningDemo();
    browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
    cleanUp(() => browser.close());
  });

  async function open(options) {
    const page = await browser.newPage(options);
    cleanUp(() => page.close());
    await page.goto(demo.url);
    return page;
  }

  test.each([
    [1280, 'light'],
    [360, 'dark'],
  ])('fits %i px in %s colours, and axe finds no fault', async (width, colorScheme) => {
    const page = await open({ viewport: { width, height: 800 }, colorScheme });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate('axe.run()');
    expect(violations.map(({ id }) => id)).toEqual([]);
  });

  test('its links log in where a login is needed, and show the view', async () => {
    const page = await open({ httpCredentials: { username: 'student1', password: DEMO_PASSWORD } });
    async function follow(name) {
      await page.goto(demo.url);
      await page.getByRole('link', { name }).click();
      await page.waitForURL(/\.xml/);
      return page.evaluate('document.documentElement.textContent');
    }
    const abstract = await follow('Read an abstract');
    expect(abstract).toContain('Thirty years');
    expect(abstract).not.toContain('Eleven volumes');

    const course = await follow('See only your own grade');
    expect(course).toContain('7.5');
    expect(course).not.toContain('9.0');
  });
});
