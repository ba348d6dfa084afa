const crypto = require('node:crypto');
const { PASSWORD } = require('../helpers/repository');
const { basic } = require('../helpers/site');
const {
  ADMIN,
  application,
  CONTENT,
  errorsOf,
  inputsOf,
  library,
  linksOf,
  onBothStores,
  textOf,
} = require('../pages/library');
const { quickHashes } = require('./quick-hashes');

quickHashes();

const NEW = '/admin/new-person?type=student';
const RESET = '/admin/password?id=student1';
const ANOTHER = { password: 'another one', again: 'another one' };
const POLICIES = { policies: '<allow id="members" type="member" mode="read" topic="courses"/>' };
const opens = async ({ get }, ...login) =>
  (await get('/courses/physics.xml').set('Authorization', basic(...login))).status;

onBothStores((library) => {
  test('the console adds a person, who reads at once', async () => {
    const made = await library(POLICIES);
    expect(linksOf(await made.open('/admin/people', ADMIN))).toContain('/admin/new-person');
    const { status, headers } = await made.submit(NEW, application("o'x", { expires: '2999-01-31' }));
    expect(status).toBe(303);
    expect(textOf(await made.open(headers.location, ADMIN))).toMatch(/is added.*2999-01-31.*New Reader/);
    expect(await opens(made, "O'X")).toBe(200);
  });

  test('the console resets a password, and the old one ends at once', async () => {
    const made = await library(POLICIES);
    expect(linksOf(await made.open('/admin/person?id=student1', ADMIN))).toContain(RESET);
    expect(await opens(made, 'student1')).toBe(200);
    expect((await made.submit(RESET, ANOTHER)).status).toBe(303);
    expect([await opens(made, 'student1'), await opens(made, 'student1', 'another one')]).toEqual([401, 200]);
  });
});

test('a new person needs no password or credential; mistakes and a taken id keep what was typed', async () => {
  const { submit, record } = await library();
  expect((await submit('/admin/new-person?type=anyone', { id: 'bare1' })).status).toBe(303);
  expect(await record('bare1')).toMatchObject({ password: undefined, claims: [] });

  const wrong = await submit(NEW, { id: 'a b', expires: 'soon', password: 'tiny', again: 'tiny' });
  expect([wrong.status, Object.keys(errorsOf(wrong))]).toEqual([
    422,
    ['id', 'p-name', 'expires', 'password'],
  ]);
  expect(inputsOf(wrong)).toMatchObject({ id: 'a b', expires: 'soon', password: '' });
  const before = await record('student1');
  const taken = await submit(NEW, application('STUDENT1'));
  expect([taken.status, inputsOf(taken)['p-name'], await record('student1')]).toEqual([
    409,
    'New Reader',
    before,
  ]);
});

test('a reset needs two like passwords, and the record that its form was made from', async () => {
  const made = await library(POLICIES);
  expect(errorsOf(await made.submit(RESET, { ...ANOTHER, again: 'other' }))).toHaveProperty('again');
  const { version } = inputsOf(await made.open(RESET, ADMIN));
  await made.cbac.people.update('student1', { expires: '2999-01-31' });
  await made.post(RESET, { version, ...ANOTHER }, ADMIN).expect(409);
  expect(await opens(made, 'student1')).toBe(200);
});

test('these forms are for administrators, and not for their own record', async () => {
  const made = await library({ admins: [ADMIN, 'hosted1'], options: { identify: (req) => req.query.as } });
  for (const page of [NEW, RESET]) {
    await made.open(page, 'student1').expect(403);
    await made.post(page, application('new1'), 'student1').expect(403);
    await made.send(page, application('new1'), ADMIN).expect(403);
  }
  await made.open(`/admin/password?id=${ADMIN}`, ADMIN).expect(409);
  const own = await made.post(`${NEW}&as=hosted1`, application('HOSTED1'));
  expect([errorsOf(own).id, await made.record('hosted1')]).toEqual([
    expect.stringContaining('your own'),
    undefined,
  ]);
});

describe('a right that ends while a password is being hashed', () => {
  /** Runs `step` in the middle of hashing the new password. */
  function whileHashing(step) {
    const quick = crypto.scrypt.getMockImplementation();
    crypto.scrypt.mockImplementation((password, ...rest) => {
      if (password !== ANOTHER.password) return quick(password, ...rest);
      crypto.scrypt.mockImplementation(quick);
      step().then(() => quick(password, ...rest));
    });
  }

  test.each([
    [NEW, application('new1', ANOTHER), ADMIN],
    [RESET, ANOTHER, ADMIN],
    ['/subscribe/account', { current: PASSWORD, ...ANOTHER }, 'student1'],
  ])('stores nothing of %s', async (page, form, sender) => {
    const { cbac, open, post, record } = await library();
    const { version = '' } = inputsOf(await open(page, sender));
    const { password } = await record('student1');
    whileHashing(() => cbac.people.update(sender, { status: 'disabled' }));
    await post(page, { version, ...form }, sender).expect(401);
    expect([await record('new1'), (await record('student1')).password]).toEqual([undefined, password]);
  });

  test('stores no subscription of a type that was closed', async () => {
    const { cbac, repo, post, record } = await library();
    whileHashing(() => {
      const types = CONTENT.types.replace(' subscription="open"', '');
      repo.write(
        'warehouse/credential-types.xml',
        `<credential-types version="1">${types}</credential-types>`,
      );
      return cbac.reload();
    });
    await post('/subscribe/new?type=visitor', application('late1', ANOTHER)).expect(409);
    expect(await record('guest-late1')).toBeUndefined();
  });
});
