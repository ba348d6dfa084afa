const fs = require('node:fs');
const { PASSWORD, USERS, hash, temporaryFolder } = require('../helpers/repository');
const { basic } = require('../helpers/site');
const { skip, skipWallClock } = require('./clock');
const { CLOSED, OPEN, cookieOf, withForm } = require('./form-site');

const HOUR_MS = 3_600_000;

test('a cookie shows nothing, and is nobody’s once any part of it is changed', async () => {
  const app = await withForm();
  const cookie = await app.logIn();
  const [name, sealed] = cookie.split('=');
  expect(Buffer.from(sealed, 'base64url').toString('latin1')).not.toMatch(/student1|scrypt/);
  const changed = [0, 20, 60, sealed.length - 1].map((at) =>
    [...sealed].with(at, sealed[at] === 'A' ? 'B' : 'A').join(''),
  );
  for (const value of [...changed, sealed.slice(0, 36), `${sealed}A`, '', '%']) {
    const spoilt = `${name}=${value}`;
    expect([await app.statusWith(spoilt), await app.statusWith(spoilt, OPEN)]).toEqual([401, 200]);
  }
  expect(await app.statusWith(`${name}=old; ${cookie}`)).toBe(200);
});

test('it is good on every process that has the secret, and a log-out ends it on all that share state', async () => {
  const first = await withForm();
  const { repo } = first;
  const [second, other] = [
    await withForm({ repo }),
    await withForm({ repo, login: { secret: 'x'.repeat(32) } }),
  ];
  const [cookie, phone] = [await first.logIn(), await first.logIn()];
  const renamed = `${(await other.logIn()).split('=')[0]}=${cookie.split('=')[1]}`;
  expect([await second.statusWith(cookie), await other.statusWith(renamed)]).toEqual([200, 401]);
  await first.logOut(cookie);
  for (const app of [first, second, await withForm({ repo })])
    expect([await app.statusWith(cookie), await app.statusWith(phone)]).toEqual([401, 200]);
});

test('a process that has the old record cached takes a cookie of the new password', async () => {
  const first = await withForm();
  const second = await withForm({ repo: first.repo });
  await second.get(CLOSED, 'student1').expect(200);
  first.setUser('student1', USERS.student1, { password: hash('new') });
  expect(await second.statusWith(await first.logIn('student1', 'new'))).toBe(200);
});

describe('when the record changes', () => {
  const password = hash(PASSWORD);
  let app;
  beforeAll(async () => (app = await withForm()));
  const set = (body, attributes) => {
    app.setUser('student1', body, { password, ...attributes });
    return app.cbac.reload();
  };

  test.each([
    [{ password: hash('new') }, 401],
    [{ password: undefined }, 401],
    [{ status: 'disabled' }, 401],
    [{ expires: '2001-01-01' }, 401],
    [{ status: 'half written' }, 200],
  ])('%j stops it; once that is undone it gets %i', async (attributes, status) => {
    await set(USERS.student1);
    const cookie = await app.logIn();
    await set(USERS.student1, attributes);
    expect(await app.statusWith(cookie)).toBe(401);
    await set(USERS.student1);
    expect(await app.statusWith(cookie)).toBe(status);
  });

  test('it has the credentials of now, and does not pass to a new holder of the id', async () => {
    await set(USERS.student1);
    const cookie = await app.logIn();
    await set('<secretary/>');
    expect(await app.statusWith(cookie)).toBe(403);
    fs.rmSync(app.file('credentials/student1.xml'));
    await app.cbac.reload();
    expect(await app.statusWith(cookie)).toBe(401);
    await set(USERS.student1, { password: hash(PASSWORD) });
    expect(await app.statusWith(cookie)).toBe(401);
  });
});

test('it lasts 12 hours, or maxAgeMs as that is now', async () => {
  const usual = await withForm();
  const brief = await withForm({ repo: usual.repo, login: { maxAgeMs: HOUR_MS } });
  const cookie = await usual.logIn();
  await brief.submit().expect('Set-Cookie', /; Max-Age=3600$/);
  skipWallClock(11.9 * HOUR_MS);
  expect([await usual.statusWith(cookie), await brief.statusWith(cookie)]).toEqual([200, 401]);
  skipWallClock(0.1 * HOUR_MS);
  expect(await usual.statusWith(cookie)).toBe(401);
});

test('a new login ends the one that the browser had, and old log-outs are cleared away', async () => {
  const app = await withForm();
  const old = await app.logIn();
  const next = cookieOf(await app.submit('student2').set('Cookie', old));
  expect([await app.statusWith(old), await app.statusWith(next)]).toEqual([401, 200]);
  const before = fs.readdirSync(app.file('state/logouts'));
  [skip, skipWallClock].forEach((forward) => forward(14 * HOUR_MS));
  await app.logOut(await app.logIn());
  const after = fs.readdirSync(app.file('state/logouts'));
  expect([before.length, after.length, after[0] === before[0]]).toEqual([1, 1, false]);
});

test('where state cannot be written a log-out holds here, and where it cannot be read nobody is let in', async () => {
  const state = temporaryFolder();
  const app = await withForm({ options: { state } });
  const [cookie, other] = [await app.logIn(), await app.logIn()];
  fs.writeFileSync(`${state}/logouts`, '');
  await app.logOut(cookie);
  expect([await app.statusWith(cookie), await app.statusWith(other)]).toEqual([401, 200]);
  expect(app.problems).toMatchObject([{ code: 'ERR_CBAC_STATE' }]);
  fs.rmSync(`${state}/logouts`);
  fs.symlinkSync('logouts', `${state}/logouts`);
  expect(await app.statusWith(other)).toBe(503);
});

test('the form and Basic share one count of failures', async () => {
  const app = await withForm({ options: { limits: { loginFailures: 2 } } });
  await app.submit('student1', 'wrong').expect(401);
  await app.get(CLOSED).set('Authorization', basic('student1', 'wrong')).expect(401);
  const refused = await app.submit().expect(429, /<form/).expect('Retry-After', /^\d+$/);
  expect(cookieOf(refused)).toBeUndefined();
  await app.get(CLOSED, 'student1').expect(429);
  await app.logIn('student2');
});
