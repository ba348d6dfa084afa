const { ldapDirectory } = require('xml-cbac/ldap');
const { credentials, PASSWORD } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { describeLdap, SERVICE, slapd, SUFFIX } = require('../helpers/slapd');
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

const SETTLE = '/admin/subscription?id=student4';
const PERSON = '/admin/person?id=student1';

const peopleOn = (page) => linksOf(page).flatMap((url) => /^\/admin\/person\?id=(.*)/.exec(url)?.[1] ?? []);
/** Waits out the note that a slow machine is still reading records. */
const peopleAt = ({ open }, path) =>
  eventually(async () => {
    const page = await open(path, ADMIN).expect(200);
    expect(page.text).not.toContain('still being read');
    return peopleOn(page);
  });

onBothStores((library) => {
  test('a pending subscription is shown, and approved', async () => {
    const made = await library();
    expect(await peopleAt(made, '/admin')).toEqual(['student4']);
    const { headers } = await made.submit('/admin/', { verdict: 'approve' }, SETTLE);
    expect(textOf(await made.open(headers.location, ADMIN))).toMatch(/is approved.*Nobody is waiting/);
    expect(await made.status('/courses/physics.xml', 'student4')).toBe(200);
  });

  test('refusing removes a pending record, and no other', async () => {
    const { submit, record } = await library();
    expect((await submit('/admin/', { verdict: 'perhaps' }, SETTLE)).status).toBe(400);
    expect((await submit('/admin/', { verdict: 'refuse' }, SETTLE)).status).toBe(303);
    expect(await record('student4')).toBeUndefined();
    expect((await submit(PERSON, { verdict: 'refuse' }, '/admin/subscription?id=student1')).status).toBe(409);
    expect(await record('student1')).toMatchObject({ status: 'active' });
  });

  test('of an approval and a refusal at once, one takes effect', async () => {
    const { open, post, record } = await library();
    const { version } = inputsOf(await open('/admin/person?id=student4', ADMIN));
    const [approval, refusal] = await Promise.all(
      ['approve', 'refuse'].map((verdict) => post(SETTLE, { version, verdict }, ADMIN)),
    );
    expect([approval, refusal].filter(({ status }) => status === 303)).toHaveLength(1);
    expect((await record('student4'))?.status).toBe(approval.status === 303 ? 'active' : undefined);
  });

  test('people are found by id, type, value and status', async () => {
    const made = await library();
    const found = (query) => peopleAt(made, `/admin/people?${query}`);
    expect(await found('')).toEqual(['secretary1', 'student1', 'student4']);
    expect(await found('q=phy101+STUDENT')).toEqual(['student1']);
    expect(await found('status=pending')).toEqual(['student4']);
    expect(await found('q=*)(uid=*')).toEqual([]);
    for (const id of ['nobody', '*', '../warehouse/catalog', ''])
      await made.open(`/admin/person?id=${id}`, ADMIN).expect(404);
  });

  test('disabling or expiring someone shuts them out at once', async () => {
    const { submit, status } = await library();
    for (const [form, expected] of [
      [{ status: 'active' }, 200],
      [{ status: 'disabled' }, 401],
      [{ status: 'active', expires: '2001-01-01' }, 401],
      [{ status: 'active', expires: '' }, 200],
    ]) {
      expect((await submit(PERSON, form)).status).toBe(303);
      expect(await status('/courses/physics.xml', 'student1')).toBe(expected);
    }
    const wrong = await submit(PERSON, { status: 'king', expires: '2027-02-30' });
    expect(Object.keys(errorsOf(wrong))).toEqual(['status', 'expires']);
  });

  test('a credential is edited, added and removed', async () => {
    const { submit, get, open } = await library();
    const first = '/admin/credential?id=student1&type=student&at=0';
    expect(errorsOf(await submit(first, { 'p-name': 'One', 'p-semester': '0' }))).toHaveProperty(
      'p-semester',
    );
    await submit(first, { 'p-name': 'One', 'p-semester': '4' });
    await submit('/admin/credential?id=student1&type=secretary', { 'p-name': 'Clerk' });
    const account = textOf(await open('/subscribe/account', 'student1'));
    expect(account).toContain('Student Name One Semester 4 Secretary Name Clerk');
    expect((await get('/courses/physics.xml', 'student1')).text).not.toContain('SECRET');
    await submit(first, { remove: 'yes' });
    expect((await get('/courses/physics.xml', 'student1')).text).toContain('SECRET');
    await submit('/admin/credential?id=student1&at=0', { remove: 'yes' });
    await get('/courses/physics.xml', 'student1').expect(403);
  });

  test('a form made before someone else’s edit saves nothing', async () => {
    const { open, post, submit, record } = await library();
    const { version } = inputsOf(await open('/admin/person?id=student4', ADMIN));
    await submit('/admin/credential?id=student4&at=0', { 'p-name': 'Someone Else' });
    const before = await record('student4');
    for (const [path, form] of [
      [SETTLE, { verdict: 'approve' }],
      [SETTLE, { verdict: 'refuse' }],
      ['/admin/person?id=student4', { status: 'active' }],
      ['/admin/credential?id=student4&at=0', { 'p-name': 'Mine' }],
    ]) {
      await post(path, { version, ...form }, ADMIN).expect(409, /nothing was saved/);
    }
    expect(await record('student4')).toEqual(before);
  });
});

test('every page and form is for active administrators alone', async () => {
  const { open, post } = await library({
    admins: [ADMIN, 'student4', 'STUDENT1'],
    options: { identify: (req) => req.get('X-User') },
  });
  const pages = [
    '',
    'people',
    'person',
    'credential',
    'types',
    'ap-files',
    'view-as',
    'decisions',
    'problems',
  ];
  const requests = [
    ...pages.map((page) => () => open(`/admin/${page}?id=student1&at=0`)),
    ...['subscription', 'person', 'credential', 'ap-files'].map(
      (page) => () => post(`/admin/${page}?id=student1`, {}),
    ),
  ];
  for (const request of requests) {
    await request().expect(401);
    for (const user of ['student1', 'student4', 'stranger']) await request().set('X-User', user).expect(403);
  }
  for (const request of requests.slice(0, pages.length)) await request().set('X-User', ADMIN).expect(200);
});

test('administrators cannot change their own record, nor approve an administrator’s id', async () => {
  const { submit, post, record } = await library({ admins: [ADMIN, 'student4'] });
  await post(`/admin/person?id=${ADMIN.toUpperCase()}`, { status: 'disabled' }, ADMIN).expect(
    409,
    /your own record/,
  );
  await post(`/admin/credential?id=${ADMIN}&type=student`, {}, ADMIN).expect(409, /your own record/);
  expect((await submit('/admin/person?id=student4', { verdict: 'approve' }, SETTLE)).status).toBe(409);
  expect((await submit('/admin/person?id=student4', { status: 'active' })).status).toBe(422);
  expect(await record('student4')).toMatchObject({ status: 'pending' });
});

test('a pending id that a policy names comes with a warning', async () => {
  const { open } = await library({
    policies: `<allow id="by-user" user="student4" mode="read" topic="*"/>
      <allow id="by-condition" type="member" mode="read" topic="*" when="subject.id in ('student4', 'x')"/>
      <allow id="by-content" type="member" mode="read" topic="*" part="//*[@owner = $subject.id]"/>`,
  });
  const text = textOf(await open('/admin/person?id=student4', ADMIN));
  expect(text).toContain('Policies name this id: by-user, by-condition.');
  expect(text).toContain('inside documents (by-content)');
});

test('people come fifty to a page', async () => {
  const ids = Array.from({ length: 60 }, (_, at) => `reader${at + 1}`);
  const users = Object.fromEntries(ids.map((id) => [id, '<visitor><name>A Reader</name></visitor>']));
  const made = await library({ users: { ...CONTENT.users, ...users } });
  expect(await peopleAt(made, '/admin/people?q=reader')).toEqual(ids.slice(0, 50));
  expect(linksOf(await made.open('/admin/people?q=reader', ADMIN))).toContain(
    '/admin/people?q=reader&page=2',
  );
  for (const page of [2, 99])
    expect(await peopleAt(made, `/admin/people?q=reader&page=${page}`)).toEqual(ids.slice(50));
});

test('a faulty record shows why, and can be mended if it parses', async () => {
  const made = await library({
    files: {
      'credentials/torn.xml': '<credentials',
      'credentials/stale.xml': credentials(
        'stale',
        '<student><name>S</name><semester>12</semester></student>',
      ),
    },
  });
  expect(await peopleAt(made, '/admin/people?status=faulty')).toEqual(['stale', 'torn']);
  expect(textOf(await made.open('/admin/person?id=torn', ADMIN))).toMatch(
    /must be mended where it is stored.*torn\.xml/,
  );
  await made.submit('/admin/credential?id=stale&at=0', { 'p-name': 'S', 'p-semester': '8' });
  expect(await made.status('/courses/physics.xml', 'stale')).toBe(200);
});

describeLdap('with people in a directory', () => {
  test('they are shown, and nobody subscribes or is changed', async () => {
    const { url } = await slapd({
      ldif: [ADMIN, 'student1']
        .map(
          (id) =>
            `dn: uid=${id},${SUFFIX}\nobjectClass: inetOrgPerson\nuid: ${id}\ncn: Name of ${id}\nsn: x\nuserPassword: ${PASSWORD}\n`,
        )
        .join('\n'),
    });
    const mapped = ({ cn }) => [{ type: 'member', properties: { name: cn[0] } }];
    const users = ldapDirectory({ url, ...SERVICE, base: SUFFIX, credentials: mapped });
    const made = await library({ options: { users } });
    const { open, post } = made;
    expect(await peopleAt(made, '/admin/people?q=name')).toEqual([ADMIN, 'student1']);
    expect(textOf(await open('/subscribe/account', 'student1'))).toMatch(
      /Name of student1.*cannot be changed here/,
    );
    expect(linksOf(await open('/library/'))).not.toContain('/subscribe/');
    await open('/admin/', ADMIN).expect(200, /managed in the organisation’s directory/);
    await post(PERSON, { status: 'disabled' }, ADMIN).expect(409);
    await post('/subscribe/new?type=visitor', application('newcomer')).expect(404);
  });
});
