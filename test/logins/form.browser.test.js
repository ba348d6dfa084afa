const axe = require('axe-core');
const { start } = require('../cli/bin');
const { listening } = require('../cli/shell');
const { PASSWORD, repository } = require('../helpers/repository');
const { listen } = require('../helpers/site');
const { inChromium } = require('../pages/chromium');

const policies = `
  <allow id="open" type="anyone" mode="read" topic="open"/>
  <allow id="students" type="student" mode="read" topic="closed"/>`;

inChromium((newPage) => {
  let url;
  beforeAll(async () => {
    const { root } = repository({ policies });
    ({ url } = await listening(start(['serve', '--site', '--port', '0', '--root', root])));
  });

  async function logIn(page, password = PASSWORD) {
    await page.getByLabel('User name').fill('student1');
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button', { name: 'Log in' }).click();
  }

  test('without JavaScript, a reader logs in, reads and logs out, and "Back" shows nothing', async () => {
    // The browser would answer a Basic prompt rightly, and then be logged in for good.
    const page = await newPage({ javaScriptEnabled: false, username: 'student1', password: PASSWORD });
    await page.goto(`${url}/closed/s.xml`);
    await logIn(page, 'wrong');
    expect(await page.getByRole('alert').textContent()).toContain('wrong');
    await logIn(page);
    await page.waitForURL(`${url}/closed/s.xml`);
    expect(await page.content()).toContain('SECRET');

    await page.getByRole('button', { name: 'Log out' }).click();
    expect(await page.getByRole('status').textContent()).toBe('You are logged out.');
    expect(await page.context().cookies()).toEqual([]);
    await page.goBack();
    expect(await page.content()).not.toContain('SECRET');
    await page.goto(`${url}/library/closed/s.xml`);
    expect(new URL(page.url()).pathname).toBe('/login');
  });

  test('scripts cannot see the cookie, another origin cannot log out, and axe finds nothing', async () => {
    const page = await newPage({ viewport: { width: 360, height: 700 } });
    const violations = async () => {
      await page.evaluate(axe.source);
      return (await page.evaluate('axe.run()')).violations.map(({ id }) => id);
    };
    await page.goto(`${url}/open/a.xml`);
    await page.getByRole('link', { name: 'Log in' }).click();
    await logIn(page, 'wrong');
    await page.getByRole('alert').waitFor();
    expect(await violations()).toEqual([]);
    await logIn(page);
    await page.waitForURL(`${url}/open/a.xml`);
    expect(await page.getByRole('button', { name: 'Log out' }).count()).toBe(1);
    expect(await page.evaluate('document.cookie')).toBe('');
    await page.goto(`${url}/login/out`);
    expect(await violations()).toEqual([]);

    const form = `<form method="post" action="${url}/login/out"><button>Go</button></form>`;
    const other = await listen((req, res) => res.setHeader('Content-Type', 'text/html').end(form));
    await page.goto(other.url);
    await page.getByRole('button').click();
    await page.getByText('nothing was changed').waitFor();
    await page.goto(`${url}/closed/s.xml`);
    expect(await page.content()).toContain('SECRET');
  });
});
