const request = require('supertest');
const { basic, site } = require('../helpers/site');

const [OPEN, CLOSED] = ['/open/a.xml', '/closed/s.xml'];
const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';
const policies = `
  <allow id="open" type="anyone" mode="read" topic="open"/>
  <allow id="students" type="student" mode="read" topic="closed"/>`;

describe('loginUrl', () => {
  const start = (loginUrl = '/login') => site({ policies, options: { loginUrl } });

  test.each([CLOSED, '/closed/', '/closed/missing.xml', `${OPEN}?login`, '/closed/a%20b%26.xml?x=1&y=%2F'])(
    'an anonymous browser at %s is sent there, with the way back',
    async (path) => {
      const app = await start();
      const { headers } = await app
        .get(path)
        .accept(BROWSER)
        .expect(302)
        .expect('Cache-Control', /private/);
      const target = new URL(headers.location, app.url);
      expect([target.pathname, ...target.searchParams]).toEqual(['/login', ['returnTo', `/library${path}`]]);
      expect(headers['www-authenticate']).toBeUndefined();
    },
  );

  test('it keeps its own query and fragment', async () => {
    const app = await start('https://sso.example.edu/in?app=1#form');
    const location = 'https://sso.example.edu/in?app=1&returnTo=%2Flibrary%2Fclosed%2Fs.xml#form';
    await app.get(CLOSED).accept(BROWSER).expect('Location', location);
  });

  test('the way back never names another host', async () => {
    const app = await site({ options: { loginUrl: '/login' }, after: (host, cbac) => host.use(cbac) });
    const { headers } = await request(app.url).get('//example.org/a.xml').accept(BROWSER);
    expect(headers.location).toBe('/login?returnTo=%2Fexample.org%2Fa.xml');
  });

  test('nobody else is sent there', async () => {
    const app = await start();
    await app.get(CLOSED).expect(401);
    await app.get(CLOSED).accept('*/*').expect(401);
    await app.get(OPEN).accept(BROWSER).expect(200);
    await app.get(CLOSED, 'professor1').accept(BROWSER).expect(403);
    await app.get(CLOSED).accept(BROWSER).set('Authorization', basic('student1', 'wrong')).expect(401);
    await app.put(CLOSED, undefined, '<s/>').accept(BROWSER).expect(401);
  });

  test('faulty credentials from the host do not loop through its login', async () => {
    const identify = () => ({ id: 'a', credentials: [{ type: 'unknown' }] });
    const app = await site({ policies, options: { loginUrl: '/login', identify } });
    await app.get(CLOSED).accept(BROWSER).expect(401);
  });
});

describe('basic: false', () => {
  test('a password opens nothing, and no browser is prompted for one', async () => {
    const app = await site({ policies, options: { basic: false } });
    await app.get(CLOSED, 'student1').expect(401).expect('WWW-Authenticate', 'Bearer');
    await app.get(`${OPEN}?login`).accept(BROWSER).expect(401).expect('WWW-Authenticate', 'Bearer');
  });

  test("a Basic header is the host's affair", async () => {
    const app = await site({ policies, options: { basic: false } });
    await app.get(OPEN).set('Authorization', basic('staging', 'gate')).expect(200);
    expect(app.decisions).toMatchObject([{ user: null }]);
  });

  test('records still give the credentials for identify', async () => {
    const app = await site({ policies, options: { basic: false, identify: () => 'student1' } });
    await app.get(CLOSED).expect(200);
  });
});
