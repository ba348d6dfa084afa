const session = require('express-session');
const helmet = require('helmet');
const { site } = require('../helpers/site');
const { inChromium } = require('../pages/chromium');

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const RUN = "document.documentElement.setAttribute('ran', 'yes')";
const FIGURE = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';

const documents = {
  'open/a.css': '@import "b.css"; r { color: rgb(0, 128, 0) }',
  'open/b.css': 'r { font-style: italic }',
  'open/figure.svg': FIGURE,
  'open/run.js': RUN,
  'open/styled.xml': `<?xml-stylesheet type="text/css" href="a.css"?><r>Text<private/><img ${XHTML} src="figure.svg" onload="${RUN}"/>
    <script ${XHTML}>${RUN}</script><script ${XHTML} src="run.js"/></r>`,
  'open/page.html': `<!doctype html><script>${RUN}</script><script src="run.js"></script><p>Text`,
  'open/active.svg': `<svg xmlns="http://www.w3.org/2000/svg" onload="${RUN}"><script>${RUN}</script></svg>`,
  'open/a.xsl': `<html ${XHTML} xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:version="1.0" ran="yes"/>`,
  'open/transformed.xml': '<?xml-stylesheet type="text/xsl" href="a.xsl"?><r/>',
};

inChromium((open) => {
  test.each(['student1', 'professor1'])(
    'behind a cookie login, %s gets styles and figures, and nothing runs',
    async (user) => {
      const { url } = await site({
        documents,
        policies: `<allow id="read" type="member" mode="read" topic="open"/>
        <deny id="private" type="student" mode="read" topic="open" part="//private"/>`,
        options: { basic: false, identify: (req) => req.session.user },
        before(app) {
          app.use(
            helmet(),
            session({
              secret: 'test',
              resave: false,
              saveUninitialized: false,
              cookie: { sameSite: 'strict' },
            }),
          );
          app.get('/login', (req, res) => res.send((req.session.user = user)));
        },
      });
      const page = await open();
      await page.goto(`${url}/login`);
      await page.goto(`${url}/library/open/styled.xml`);
      const looks = `((style) => [style.color, style.fontStyle, document.querySelector('img').naturalWidth])(getComputedStyle(document.documentElement))`;
      expect(await page.evaluate(looks)).toEqual(['rgb(0, 128, 0)', 'italic', 7]);
      for (const name of ['styled.xml', 'page.html', 'active.svg', 'transformed.xml']) {
        expect((await page.goto(`${url}/library/open/${name}`)).status()).toBe(200);
        expect([name, await page.evaluate(`document.documentElement?.getAttribute('ran') ?? null`)]).toEqual([
          name,
          null,
        ]);
      }
    },
  );
});
