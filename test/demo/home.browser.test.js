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

  async function logIn(page, user) {
    await page.getByLabel('User name').fill(user);
    await page.getByLabel('Password').fill(DEMO_PASSWORD);
    await page.getByRole('button', { name: 'Log in' }).click();
  }

  async function expectSound(page, width) {
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate('axe.run()');
    expect(violations.map(({ id }) => id)).toEqual([]);
  }

  test.each([
    [1280, 'light', '7'],
    [360, 'dark', '6.5'],
  ])(
    'at %i px in %s colours it fits, axe finds no fault, and a professor gives a grade',
    async (width, colorScheme, grade) => {
      const page = await open({ viewport: { width, height: 800 }, colorScheme });
      await expectSound(page, width);
      await page.getByRole('link', { name: 'Give a grade' }).click();
      await logIn(page, 'professor1');
      await page.getByLabel('Grade of student1', { exact: true }).fill(grade);
      await page.getByRole('button', { name: 'Save the grade of student1' }).click();
      await page.getByText('The grade is saved.').waitFor();
      expect(demo.stored('courses/phy101.xml')).toContain(`"student1"><grade>${grade}</grade>`);
      await expectSound(page, width);
    },
  );

  test('its links lead to the reading room, by the login form where that is needed', async () => {
    const page = await open();
    await page.getByRole('link', { name: 'Read an abstract' }).click();
    await page.getByText('Thirty years').waitFor();
    expect(await page.content()).not.toContain('Eleven volumes');

    await page.goto(demo.url);
    await page.getByRole('link', { name: 'See only your own grade' }).click();
    await logIn(page, 'student1');
    await page.waitForURL('**/read/courses/mat102.xml');
    const course = await page.locator('main').textContent();
    expect(course).toContain('7.5');
    expect(course).not.toContain('9.0');
  });
});
