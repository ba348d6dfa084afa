const { testIssuer } = require('xml-cbac/testing');
const { cleanUp } = require('../helpers/cleanup');
const { eventually, listen } = require('../helpers/site');
const { keyPair, signed } = require('./signing');
const { CLAIMS, CLOSED, OPEN, moveClock, now, trusting } = require('./token-site');

const [old, next] = [testIssuer({ types: ['student'] }), testIssuer({ types: ['student'] })];

/** A site whose authority has its keys at a URL. `keys.answer` is what the key server does. */
async function withKeyServer() {
  const keys = {
    fetches: 0,
    publish(...issuers) {
      const body = JSON.stringify({ keys: issuers.flatMap(({ authority }) => authority.keys.keys) });
      keys.answer = (res) => res.end(body);
    },
  };
  keys.publish(old);
  const { server, url } = await listen((req, res) => {
    keys.fetches++;
    keys.answer(res);
  });
  keys.open = () => new Promise((resolve) => server.getConnections((_, count) => resolve(count)));
  keys.stop = () => server.close().closeAllConnections();
  const app = await trusting({ ...old.authority, keys: `${url}/jwks.json` });
  moveClock(0);
  return { app, keys };
}

test('keys are fetched on first need, once for many tokens', async () => {
  const { app, keys } = await withKeyServer();
  expect(await app.statusOf(old.token({ ...CLAIMS, iss: 'another' }))).toBe(401);
  expect(keys.fetches).toBe(0);
  const subs = ['a', 'b', 'c', 'd'];
  const statuses = await Promise.all(subs.map((sub) => app.statusOf(old.token({ ...CLAIMS, sub }))));
  expect([statuses, keys.fetches]).toEqual([[200, 200, 200, 200], 1]);
});

test('a new key is found, and a withdrawn one stops within five minutes', async () => {
  const { app, keys } = await withKeyServer();
  const [before, after] = [await old.token(CLAIMS), await next.token(CLAIMS)];
  expect([await app.statusOf(before), await app.statusOf(after)]).toEqual([200, 401]);

  keys.publish(old, next);
  moveClock(2);
  expect([await app.statusOf(before), await app.statusOf(after)]).toEqual([200, 200]);

  keys.publish(next);
  moveClock(239);
  // Verified again at the last moment at which the old keys are kept.
  expect(await app.statusOf(before)).toBe(200);
  moveClock(61);
  expect([await app.statusOf(before), await app.statusOf(after)]).toEqual([401, 200]);
});

test('tokens with unknown keys cause at most one fetch a second', async () => {
  const { app, keys } = await withKeyServer();
  for (let round = 0; round < 10; round++) expect(await app.statusOf(next.token(CLAIMS))).toBe(401);
  expect(keys.fetches).toBe(1);
});

test('with no key ids, each published key is tried', async () => {
  const pairs = [keyPair(), keyPair(), keyPair()];
  const keys = pairs.slice(0, 2).map(({ jwk }) => jwk);
  const app = await trusting({ ...old.authority, keys: { keys } });
  const claims = { ...CLAIMS, iss: old.authority.issuer, aud: old.authority.audience };
  const status = ({ privateKey }, exp) =>
    app.statusOf(signed({ alg: 'ES256' }, { ...claims, exp }, privateKey));
  expect(await Promise.all(pairs.map((pair) => status(pair, now() + 600)))).toEqual([200, 200, 401]);
  expect(await status(pairs[1], now() - 600)).toBe(401);
});

describe('a key server that fails gives 503, not 401', () => {
  let clock;
  beforeEach(() => {
    const spy = jest
      .spyOn(AbortSignal, 'timeout')
      .mockImplementation(() => (clock = new AbortController()).signal);
    cleanUp(() => spy.mockRestore());
  });
  const runOut = () => setTimeout(() => clock.abort(), 20);

  test.each(
    Object.entries({
      'an error': (res) => res.writeHead(500).end(),
      'a page': (res) => res.end('<html>'),
      'JSON with no keys': (res) => res.end('{}'),
      'a dropped connection': (res) => res.destroy(),
      'a redirect': (res) => res.writeHead(302, { location: '/elsewhere' }).end(),
      'an error whose body never ends': (res) => res.writeHead(502).write('Bad'),
      'a body of any size': (res) => res.write(Buffer.alloc(2 ** 21, ' ')),
      'a body that stalls': (res) => res.write('{"keys":', runOut),
      silence: runOut,
    }),
  )('%s; service resumes by itself', async (_, answer) => {
    const { app, keys } = await withKeyServer();
    keys.answer = answer;
    const { status, text } = await app.bearer(old.token(CLAIMS), OPEN);
    expect(status).toBe(503);
    expect(text).not.toContain('127.0.0.1');
    expect(app.problems).toMatchObject([{ code: 'ERR_CBAC_UNAVAILABLE' }]);
    await app.get(CLOSED, 'student1').expect(200);
    expect([await app.statusOf(next.token(CLAIMS)), keys.fetches]).toEqual([503, 1]);
    expect(AbortSignal.timeout).toHaveBeenCalledWith(5000);
    await eventually(async () => expect(await keys.open()).toBe(0));

    keys.publish(old);
    moveClock(2);
    expect(await app.statusOf(old.token(CLAIMS))).toBe(200);
  });

  test('once it is gone, fetched keys serve for four minutes and no longer', async () => {
    const { app, keys } = await withKeyServer();
    expect(await app.statusOf(old.token(CLAIMS))).toBe(200);
    keys.stop();
    moveClock(200);
    expect([await app.statusOf(old.token(CLAIMS)), await app.statusOf(next.token(CLAIMS))]).toEqual([
      200, 503,
    ]);
    moveClock(41);
    expect(await app.statusOf(old.token(CLAIMS))).toBe(503);
  });
});
