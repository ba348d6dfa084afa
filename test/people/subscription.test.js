const express = require('express');
const { PASSWORD } = require('../helpers/repository');
const {
  ADMIN,
  CONTENT,
  application,
  errorsOf,
  inputsOf,
  library,
  linksOf,
  onBothStores,
  textOf,
} = require('../pages/library');
const { quickHashes } = require('./quick-hashes');

quickHashes();

const STUDENT = '/subscribe/new?type=student';
const VISITOR = '/subscribe/new?type=visitor';

const valuesOf = ({ claims }) => claims.map(({ type, properties }) => [type, Object.fromEntries(properties)]);
const hostLogin = { identify: (req) => req.get('X-User') };

onBothStores((library) => {
  test('a student waits for approval, and then reads', async () => {
    const { post, record, status, submit } = await library({ files: {} });
    const form = application('student5', {
      'p-name': ' Φοιτητής 5 ',
      'p-semester': '2',
      'p-courses': 'A\r\n\r\nB\r\nA',
    });
    expect(textOf(await post(STUDENT, form).expect(201))).toContain('has yet to approve');
    const stored = await record('student5');
    expect(stored).toMatchObject({ status: 'pending', password: expect.stringMatching(/^\$scrypt\$/) });
    expect(valuesOf(stored)).toEqual([
      ['student', { name: ['Φοιτητής 5'], semester: ['2'], courses: ['A', 'B'] }],
    ]);
    expect(await status('/courses/physics.xml', 'student5')).toBe(401);

    await submit('/admin/', { verdict: 'approve' }, '/admin/subscription?id=student5');
    expect(await status('/courses/physics.xml', 'student5')).toBe(200);
  });

  test('a visitor is active at once, as a guest, whatever else the form claims', async () => {
    const { post, open, record } = await library();
    const done = await post(VISITOR, application(ADMIN, { type: 'secretary', expires: '2099-01-01' })).expect(
      201,
    );
    expect(textOf(done)).toContain('Your user name is guest-secretary1.');
    expect(linksOf(done)).toContain('/library/?login');
    expect(valuesOf(await record('guest-secretary1'))).toEqual([['visitor', { name: ['New Reader'] }]]);
    await open('/subscribe/account', 'guest-secretary1').expect(200);
    await open('/admin/', 'guest-secretary1').expect(403);
  });

  test('a taken id is refused in any letter case, and its record stays', async () => {
    const { post, record } = await library();
    for (const id of ['student1', 'STUDENT1', 'student4']) {
      const before = await record(id);
      expect(errorsOf(await post(STUDENT, application(id)).expect(409))).toEqual({
        id: expect.stringMatching(/taken/),
      });
      expect(await record(id)).toEqual(before);
    }
  });

  test('of several who race for an id through two nodes, one wins, and the record is theirs', async () => {
    const first = await library();
    const nodes = [first, await first.twin()];
    const answers = await Promise.all(
      ['racer', 'racer', 'Racer', 'RACER'].map((id, at) => {
        const password = `password ${at}`;
        return nodes[at % 2].post(VISITOR, { id, password, again: password, 'p-name': `Reader ${at}` });
      }),
    );
    const statuses = answers.map(({ status }) => status);
    expect(statuses.toSorted()).toEqual([201, 409, 409, 409]);
    const winner = statuses.indexOf(201);
    const account = await nodes[winner % 2].open('/subscribe/account', ['guest-racer', `password ${winner}`]);
    expect(textOf(account)).toContain(`Reader ${winner}`);
  });

  test('a user sees their credentials and changes their password', async () => {
    const { open, post, record } = await library();
    await open('/subscribe/account').expect(401);
    const account = await open('/subscribe/account', 'student1').expect(200);
    expect(textOf(account)).toContain('Student Name Student One Semester 3 Courses PHY101');
    expect(account.text).not.toContain('scrypt');

    const before = await record('student1');
    const form = { password: 'νέος: κωδικός', again: 'νέος: κωδικός' };
    const wrong = await post('/subscribe/account', { ...form, current: 'wrong' }, 'student1').expect(422);
    expect(errorsOf(wrong)).toEqual({ current: 'This is not your current password.' });
    await post('/subscribe/account', { ...form, current: PASSWORD }, 'student1').expect(200);
    await open('/subscribe/account', 'student1').expect(401);
    await open('/subscribe/account', ['student1', form.password]).expect(200);
    expect(valuesOf(await record('student1'))).toEqual(valuesOf(before));
  });

  test('characters that a record cannot hold are an error beside their field', async () => {
    const { post, record } = await library();
    for (const name of ['a\0b', 'a\x1bb', 'a\uffffb', 'x'.repeat(1001)]) {
      const answer = await post(VISITOR, application('odd', { 'p-name': name })).expect(422);
      expect(Object.keys(errorsOf(answer))).toEqual(['p-name']);
    }
    expect(await record('guest-odd')).toBeUndefined();
  });

  test('values that differ only by case or spacing can be stored', async () => {
    const { post, record } = await library();
    await post(STUDENT, application('student5', { 'p-courses': 'phy 101\nPHY 101\nphy  101' })).expect(201);
    expect(valuesOf(await record('student5'))[0][1].courses).toContain('phy 101');
  });
});

test('only types that take subscribers are offered or accepted', async () => {
  const { open, post } = await library();
  expect(linksOf(await open('/subscribe')).filter((url) => url.includes('/new'))).toEqual([STUDENT, VISITOR]);
  for (const type of ['secretary', 'member', 'anyone', 'constructor', '']) {
    await open(`/subscribe/new?type=${type}`).expect(404);
    await post(`/subscribe/new?type=${type}`, application('newcomer')).expect(404);
  }
});

test('each kind of property gets its control, and is stored', async () => {
  const { open, post, record } = await library({
    types: `${CONTENT.types}<type name="reader" subscription="approve">
      <property name="born" kind="date"/><property name="fee" kind="decimal"/><property name="homeTown"/>
      <property name="alumnus" kind="boolean"/><property name="tongues" many="true" values="el|en|fr"/></type>`,
  });
  const { text } = await open('/subscribe/new?type=reader');
  for (const control of [
    /type="date" id="p-born"/,
    /<select id="p-alumnus"/,
    /checkbox" name="p-tongues"/,
    />Home town</,
  ])
    expect(text).toMatch(control);
  const given = {
    born: ['2001-02-03'],
    fee: ['2.5'],
    homeTown: ['Volos'],
    alumnus: ['false'],
    tongues: ['el', 'fr'],
  };
  const fields = Object.fromEntries(Object.entries(given).map(([name, values]) => [`p-${name}`, values]));
  await post('/subscribe/new?type=reader', application('reader1', fields)).expect(201);
  expect(valuesOf(await record('reader1'))).toEqual([['reader', given]]);
});

test('errors stand beside their fields, and all that was typed is kept but the password', async () => {
  const { post } = await library();
  const typed = {
    id: '../x',
    'p-name': '',
    'p-semester': '12',
    'p-level': 'postgraduate',
    'p-courses': 'A\nB',
  };
  const answer = await post(STUDENT, { ...typed, password: PASSWORD, again: 'other' }).expect(422);
  expect(errorsOf(answer)).toEqual({
    id: expect.stringContaining('../x'),
    again: 'The two passwords differ.',
    'p-name': 'This is needed.',
    'p-semester': expect.stringContaining('The most is 8'),
  });
  expect(inputsOf(answer)).toMatchObject({ id: '../x', 'p-semester': '12', password: '', again: '' });
  expect(answer.text).toContain('<option value="postgraduate" selected>');
  expect(answer.text).toContain('>A\nB</textarea>');
  expect(answer.text).not.toContain(PASSWORD);
});

test.each([
  ['a guest’s id', { id: 'Guest-1' }, 'id'],
  ['an id with a dot first', { id: '.hidden' }, 'id'],
  ['a long id', { id: 'x'.repeat(129) }, 'id'],
  ['a short password', { password: 'short', again: 'short' }, 'password'],
  ['a value outside the list', { 'p-level': 'rector' }, 'p-level'],
  ['two values for one', { 'p-name': ['One', 'Two'] }, 'p-name'],
])('%s is refused', async (_, fields, name) => {
  const { post } = await library();
  expect(Object.keys(errorsOf(await post(STUDENT, application('student5', fields)).expect(422)))).toEqual([
    name,
  ]);
});

test('ids of administrators, reserved ids, faulty records and guests that a policy names count as taken', async () => {
  const { post, read } = await library({
    admins: ['librarian'],
    subscription: { reserved: ['root'] },
    policies: '<allow id="named" user="guest-vip" mode="read" topic="*"/>',
    files: { 'credentials/broken.xml': '<credentials' },
  });
  for (const id of ['Librarian', 'root', 'broken']) await post(STUDENT, application(id)).expect(409);
  await post(VISITOR, application('vip')).expect(409);
  expect(read('credentials/broken.xml')).toBe('<credentials');
});

test('an address may try perHour times; a mistake in the form costs nothing', async () => {
  const { post, record } = await library({
    subscription: { perHour: 2 },
    before: (app) => app.set('trust proxy', 'loopback'),
  });
  const from = (ip, id, more) => post(STUDENT, application(id, more)).set('X-Forwarded-For', ip);
  await from('2001:db8::1', 'student5', { again: '' }).expect(422);
  await from('2001:db8::1', 'student1').expect(409);
  await from('2001:db8::2', 'student1').expect(409);
  const refused = await from('2001:db8::3', 'student5').expect(429);
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(3000);
  expect(textOf(refused)).toContain('the limit is 2 an hour');
  expect(inputsOf(refused)).toMatchObject({ id: 'student5', 'p-name': 'New Reader' });
  expect(await record('student5')).toBeUndefined();
  await from('192.0.2.1', 'student5').expect(201);
});

test('guesses at the current password count as failed logins', async () => {
  const { post } = await library({ options: { limits: { loginFailures: 2 } } });
  const guess = (current) => post('/subscribe/account', { ...application(), current }, 'student1');
  await guess('one').expect(422);
  await guess('two').expect(422);
  await guess(PASSWORD).expect(429);
});

test('beside a host’s login, people subscribe under that id and choose no password', async () => {
  const { open, post, record } = await library({ options: hostLogin });
  await post(STUDENT, application('student6')).expect(401);
  await post(STUDENT, application('student6')).set('X-User', 'student1').expect(403);
  expect(inputsOf(await open(STUDENT).set('X-User', 'student5'))).not.toHaveProperty('password');
  await post(STUDENT, application('student6')).set('X-User', 'student5').expect(201);
  expect(await record('student5')).toMatchObject({ status: 'pending', password: undefined });
  expect(await record('student6')).toBeUndefined();
  expect(textOf(await open('/subscribe/account').set('X-User', 'student5'))).toContain(
    'Your account is pending',
  );
  await post('/subscribe/account', application()).set('X-User', 'student5').expect(409);
});

test.each([
  ['urlencoded()', express.urlencoded({ extended: false })],
  ['extended urlencoded()', express.urlencoded({ extended: true })],
  ['json()', express.json()],
  ['raw()', express.raw({ type: '*/*' })],
])('forms are read behind the host’s express.%s', async (_, parser) => {
  const { post } = await library({ before: (app) => app.use(parser) });
  const answer = await post(STUDENT, application('student1', { 'p-courses': ['A', 'B'] })).expect(409);
  expect(answer.text).toContain('>A\nB</textarea>');
});

test('a body that is no form, or too large, is refused by name', async () => {
  const { post } = await library();
  await post(STUDENT, '{}').type('json').expect(415);
  await post(STUDENT, { id: 'x'.repeat(110_000) }).expect(413, /larger than/);
});
