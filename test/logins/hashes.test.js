const { execFileSync } = require('node:child_process');
const { isWeakHash, parseHash } = require('../../dist/common/password-hashes');
const { PasswordChecker } = require('../../dist/identity/passwords');
const { describeWith, findProgram } = require('../helpers/needs');
const { hash } = require('../helpers/repository');
const { basic, site } = require('../helpers/site');

const check = (password, stored) => new PasswordChecker(async () => stored).check(password, stored);
const sha256Crypt = (rounds) => `$5$rounds=${rounds}$salt$${'a'.repeat(43)}`;

describeWith('htpasswd and openssl', findProgram('htpasswd') && findProgram('openssl'))('other tools', () => {
  const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' }).trim();
  const htpasswd = (flags, password) => run('htpasswd', '-nb', ...flags.split(' '), 'u', password).slice(2);
  // Either side of each digest's length.
  const passwords = [
    'x',
    'κωδικός: 1',
    ...[16, 17, 32, 33, 64, 65, 200].map((n) => 'pass'.padEnd(n, 'word')),
  ];

  test.each(['-m', '-s', '-2 -r 1000', '-5 -r 1001'])('htpasswd %s', async (flags) => {
    for (const password of passwords) {
      const stored = htpasswd(flags, password);
      expect([isWeakHash(stored), await check(password, stored)]).toEqual([true, true]);
      expect(await check(`${password}x`, stored)).toBe(false);
    }
  });

  test.each(['-1', '-apr1', '-5', '-6'])('openssl passwd %s, with a short salt', async (flag) => {
    expect(await check('secret', run('openssl', 'passwd', flag, '-salt', 'a_b', 'secret'))).toBe(true);
  });

  test('people of every scheme log in side by side', async () => {
    const app = await site({ policies: '<allow id="a" type="student" mode="read" topic="open"/>' });
    const ids = ['m', 's', '2', '5', 'B'];
    for (const id of ids) app.setUser(id, '<student/>', { password: htpasswd(`-${id}`, `of ${id}`) });
    const as = (id, password) => app.get('/open/a.xml').set('Authorization', basic(id, password));
    for (const id of ids) {
      await as(id, `of ${id}`).expect(200);
      await as(id, 'of another').expect(401);
    }
  });
});

test('scrypt, bcrypt and what is no hash are not weak', () => {
  expect([hash('a'), `$2y$10$${'a'.repeat(53)}`, 'secret'].map(isWeakHash)).toEqual([false, false, false]);
});

test.each([
  sha256Crypt(999),
  sha256Crypt(1_000_001),
  `$apr1$rounds=1000$salt$${'a'.repeat(22)}`,
  `$apr1$ninechars$${'a'.repeat(22)}`,
  `$6$salt$${'a'.repeat(43)}`,
  `$7$salt$${'a'.repeat(43)}`,
  '{SHA}c2hvcnQ=',
  'rqXexS6ZhobKA',
])('%s is no usable hash', (text) => expect(parseHash(text)).toBeUndefined());

test('other work goes on during many rounds, and a huge password takes none', async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  await check('guess', sha256Crypt(30_000));
  const during = turns;
  await check('x'.repeat(10_000), sha256Crypt(1_000_000));
  clearInterval(timer);
  expect([during > 1, turns]).toEqual([true, during]);
});
