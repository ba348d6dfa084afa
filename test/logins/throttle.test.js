const crypto = require('node:crypto');
const { Throttle } = require('../../dist/identity/throttle');
const { cleanUp } = require('../helpers/cleanup');
const { PASSWORD } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');

const policies = '<allow id="members" type="member" mode="read" topic="closed"/>';
const proxied = (app) => app.set('trust proxy', 'loopback');

function attempts(library) {
  return (user, password, from = '192.0.2.1') =>
    library.raw('/closed/s.xml', {
      headers: { authorization: basic(user, password), 'x-forwarded-for': from },
    });
}

test('the tenth failure for one id from one address shuts that pair out, right password included', async () => {
  const attempt = attempts(await site({ policies, before: proxied }));
  for (let time = 0; time < 9; time++)
    expect((await attempt(time % 2 ? 'student1' : 'STUDENT1', `wrong${time}`)).status).toBe(401);
  expect((await attempt('student1')).status).toBe(200);
  expect((await attempt('student1', 'wrong')).status).toBe(401);

  const { status, headers, text } = await attempt('student1');
  expect(status).toBe(429);
  expect(Number(headers['retry-after'])).toBeGreaterThan(0);
  expect(text).toContain('loginFailures');
  expect((await attempt('student1', PASSWORD, '192.0.2.2')).status).toBe(200);
  expect((await attempt('student2')).status).toBe(200);
});

test('the hundredth failure from one address shuts out all but logins already verified', async () => {
  const attempt = attempts(await site({ policies, before: proxied }));
  for (let time = 0; time < 99; time++) expect((await attempt(`guess${time}`)).status).toBe(401);
  expect((await attempt('student1')).status).toBe(200);
  expect((await attempt('guess')).status).toBe(401);

  expect(await attempt('student2')).toMatchObject({
    status: 429,
    text: expect.stringContaining('addressFailures'),
  });
  expect((await attempt('student1')).status).toBe(200);
  expect((await attempt('student2', PASSWORD, '192.0.2.2')).status).toBe(200);
});

test('guesses sent all at once, or from one IPv6 network, are limited too', async () => {
  const attempt = attempts(
    await site({ policies, before: proxied, options: { limits: { loginFailures: 3 } } }),
  );
  const answers = await Promise.all(
    Array.from({ length: 30 }, (_, at) => attempt('student1', `wrong${at}`, `2001:db8::${at + 1}`)),
  );
  expect(answers.filter(({ status }) => status === 401)).toHaveLength(3);
  expect(answers.filter(({ status }) => status === 429)).toHaveLength(27);
});

test('a flood of wrong passwords holds up neither readers nor logins from elsewhere', async () => {
  const library = await site({ policies, before: proxied });
  const attempt = attempts(library);
  await attempt('student1');
  // Each hash of a guess ends only when the test lets it.
  const [scrypt, held] = [crypto.scrypt, []];
  const spy = jest
    .spyOn(crypto, 'scrypt')
    .mockImplementation((...args) => (args[0] === 'guess' ? held.push(args) : scrypt(...args)));
  cleanUp(() => spy.mockRestore());
  const waiting = (count) => eventually(() => expect(library.cbac.status().queues.logins).toBe(count));
  const flood = Array.from({ length: 30 }, (_, at) => attempt(`guess${at}`, 'guess'));
  await waiting(30);
  for (let time = 0; time < 5; time++) expect((await attempt('student1')).status).toBe(200);

  const elsewhere = attempt('student2', PASSWORD, '192.0.2.2');
  await waiting(31);
  scrypt(...held.shift());
  expect((await elsewhere).status).toBe(200);
  await waiting(29);
  spy.mockRestore();
  for (const args of held) scrypt(...args);
  await Promise.all(flood);
});

test('failures are forgotten after a minute', async () => {
  const throttle = new Throttle({ loginFailures: 1, addressFailures: 1 });
  await throttle.attempt('a', '192.0.2.1', async () => undefined);
  await expect(throttle.attempt('a', '192.0.2.1', async () => 'in')).rejects.toMatchObject({
    kind: 'throttled',
  });
  const later = performance.now() + 60_001;
  const clock = jest.spyOn(performance, 'now').mockReturnValue(later);
  await new Promise((resolve) => setTimeout(resolve, 10));
  await expect(throttle.attempt('a', '192.0.2.1', async () => 'in')).resolves.toBe('in');
  clock.mockRestore();
});
