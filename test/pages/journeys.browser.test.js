const { PASSWORD } = require('../helpers/repository');
const { eventually, listen } = require('../helpers/site');
const { inChromium } = require('./chromium');
const { ADMIN, CONTENT, inputsOf, library } = require('./library');

const SCRIPT = `document.documentElement.setAttribute('ran', 'yes'); fetch('/trap')`;
const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const ACTIVE = `<p>Readable</p><script>${SCRIPT}</script><img src="absent" onerror="${SCRIPT}"/>
  <meta http-equiv="refresh" content="0; url=/trap"/><form action="/trap"><button>Send</button></form>`;

const shows = (page, text) => page.getByText(text).first().waitFor();

/** Presses Tab until the control with this name has the focus. */
async function tabTo(page, role, name) {
  const wanted = page.getByRole(role, { name, exact: true }).first();
  await wanted.waitFor();
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press('Tab');
    if (await wanted.evaluate((element) => element.matches(':focus'))) return;
  }
  throw new Error(`The ${role} "${name}" cannot be reached by keyboard.`);
}

async function follow(page, role, name) {
  await tabTo(page, role, name);
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
}

inChromium((newPage) => {
  test('by keyboard and without JavaScript: subscribe, be approved, log in, browse, open a view', async () => {
    const { url } = await library();
    const reader = await newPage({ username: 'student5', password: PASSWORD, javaScriptEnabled: false });
    await reader.goto(`${url}/library/`);
    expect(await reader.getByRole('rowheader').allInnerTexts()).toEqual(['notices']);
    await follow(reader, 'link', 'Subscribe');
    await follow(reader, 'link', 'Subscribe as student');
    await tabTo(reader, 'textbox', 'Name');
    for (const text of ['Student Five', 'post', '2', 'PHY101', 'student5', PASSWORD, PASSWORD]) {
      await reader.keyboard.type(text);
      await reader.keyboard.press('Tab');
    }
    await reader.keyboard.press('Enter');
    await shows(reader, 'Your subscription is waiting');

    const admin = await newPage({ username: ADMIN, password: PASSWORD, javaScriptEnabled: false });
    await admin.goto(`${url}/admin/`);
    await shows(admin, 'postgraduate');
    await follow(admin, 'button', 'Approve student5');
    await shows(admin, 'The subscription is approved.');

    await follow(reader, 'link', 'Library');
    await follow(reader, 'link', 'Log in');
    await shows(reader, 'Logged in as student5');
    await follow(reader, 'link', 'courses');
    await shows(reader, 'Partial view');
    await follow(reader, 'link', 'physics.xml');
    await eventually(async () => expect(await reader.locator(':root').textContent()).toContain('Mechanics'));
    expect(await reader.content()).not.toContain('SECRET');
  }, 180_000);

  test('a login made deep in the library holds on the way up', async () => {
    const { url } = await library();
    const page = await newPage({ username: 'student1', password: PASSWORD });
    await page.goto(`${url}/library/courses/`);
    await follow(page, 'link', 'Documents');
    expect(await page.getByRole('rowheader').allInnerTexts()).toEqual(['courses', 'notices']);
  });

  test('a document is shown as a tree, with its own stylesheet if it names one', async () => {
    const { url } = await library({
      documents: {
        ...CONTENT.documents,
        'notices/styled.xml': '<?xml-stylesheet type="text/css" href="plain.css"?><notice>Styled</notice>',
        'notices/plain.css': 'notice{display:block;height:123px}',
      },
    });
    const page = await newPage({ username: 'student1', password: PASSWORD });
    for (const [path, text] of [
      ['notices/hours.xml', '<notice>Open daily</notice>'],
      ['courses/physics.xml', '<title>Mechanics</title>'],
    ]) {
      await page.goto(`${url}/library/${path}`);
      await eventually(async () => expect(await page.locator('.pretty-print').innerText()).toContain(text));
    }
    await page.goto(`${url}/library/notices/styled.xml`);
    expect((await page.locator(':root').boundingBox()).height).toBe(123);
  });

  test('a script, refresh or form in a document or a view does nothing, and its text is shown', async () => {
    const documents = {
      'notices/a.xml': `<notice><div ${XHTML}>${ACTIVE}</div></notice>`,
      'notices/a.html': `<!doctype html>${ACTIVE}`,
      'notices/a.svg': `<svg xmlns="http://www.w3.org/2000/svg"><foreignObject width="300" height="300"><div ${XHTML}>${ACTIVE}</div></foreignObject></svg>`,
      'courses/a.xml': `<course><grade/><div ${XHTML}>${ACTIVE}</div></course>`,
    };
    const { url, app } = await library({ documents });
    let trapped = 0;
    app.get('/trap', (req, res) => res.send(String(++trapped)));
    app.get('/unguarded.xml', (req, res) => res.type('xml').send(documents['notices/a.xml']));
    const page = await newPage({ username: 'student1', password: PASSWORD });
    for (const path of Object.keys(documents)) {
      await page.goto(`${url}/library/${path}`);
      await shows(page, 'Readable');
      const blocked = page.waitForEvent('console', (message) => /form submission/i.test(message.text()));
      await page.locator('button').click();
      await blocked;
      expect([path, await page.locator(':root').getAttribute('ran'), trapped]).toEqual([path, null, 0]);
    }
    // The same document is live when nothing guards it.
    await page.goto(`${url}/unguarded.xml`, { waitUntil: 'commit' });
    await eventually(() => expect(trapped).toBeGreaterThan(0));
  });

  test('a form on another origin cannot use the administrator’s login', async () => {
    const { url, open, record } = await library();
    const { version } = inputsOf(await open('/admin/', ADMIN));
    const other = await listen((req, res) =>
      res.setHeader('Content-Type', 'text/html')
        .end(`<form method="post" action="${url}/admin/subscription?id=student4">
        <input name="version" value="${version}"><button name="verdict" value="approve">Go</button></form>`),
    );
    const page = await newPage({ username: ADMIN, password: PASSWORD });
    await page.goto(`${url}/admin/`);
    await page.goto(other.url);
    await page.getByRole('button').click();
    await shows(page, 'nothing was changed');
    expect(await record('student4')).toMatchObject({ status: 'pending' });
  });
});
