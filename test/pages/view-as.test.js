const { ADMIN, CONTENT, errorsOf, library, onBothStores, textOf } = require('./library');

const PHYSICS = 'courses/physics.xml';

const viewAs = ({ open }, question) => open(`/admin/view-as?${new URLSearchParams(question)}`, ADMIN);

onBothStores((library) => {
  test('it gives the outcome, the policies and the view that the user would get', async () => {
    const made = await library();
    const text = textOf(await viewAs(made, { user: 'student1', path: PHYSICS }).expect(200));
    expect(text).toMatch(/Partial\..* members allow .* grades deny .*<title>Mechanics<\/title><\/course>/);
    expect(text).not.toContain('SECRET');
    const anonymous = textOf(await viewAs(made, { path: PHYSICS }));
    expect(anonymous).toContain('Denied.');
    expect(anonymous).not.toContain('Mechanics');
    expect(textOf(await viewAs(made, { user: 'student4', path: PHYSICS }))).toContain(
      'The account is pending',
    );
  });
});

test('showing content is recorded as the administrator’s read, and counts no policy', async () => {
  const made = await library();
  await viewAs(made, { user: 'student1', path: PHYSICS });
  expect(made.decisions).toMatchObject([{ user: ADMIN, path: PHYSICS, outcome: 'granted' }]);
  expect(textOf(await made.open('/admin/ap-files?type=secretary&q=members', ADMIN))).toMatch(/ 0$/);
});

test.each([
  ['nothing of it', '<deny id="own" type="secretary" mode="read" topic="courses"/>'],
  ['another part', '<deny id="own" type="secretary" mode="read" topic="courses" part="//title"/>'],
  [
    'it only on the supposed day',
    `<deny id="own" type="secretary" mode="read" topic="*" when="request.date &lt; '2999-01-01'"/>`,
  ],
  [
    'it only at the supposed address',
    `<deny id="own" type="secretary" mode="read" topic="*" when="not request.ip within ('192.0.2.0/24')"/>`,
  ],
])('content is withheld from an administrator who may read %s', async (_, deny) => {
  const made = await library({ policies: CONTENT.policies + deny });
  const text = textOf(
    await viewAs(made, { user: 'student1', path: PHYSICS, date: '2999-06-01', ip: '192.0.2.1' }),
  );
  expect(text).toMatch(/Partial\..*The content is not shown/);
  expect(text).not.toMatch(/Mechanics|SECRET/);
});

test('so are values that a condition takes from such content', async () => {
  const made = await library({
    catalog: `<property name="grade" select="//grade"/><property name="due" kind="date" select="//due"/>${CONTENT.catalog}`,
    policies: `<allow id="passed" type="student" mode="read" topic="courses"
      when="document.grade != 'fail' and document.due > request.date"/>`,
    documents: { [PHYSICS]: '<course><grade>SECRET</grade><due>2998-07-06</due></course>' },
  });
  const text = textOf(await viewAs(made, { user: 'student1', path: PHYSICS }));
  expect(text).toContain('document.grade is withheld');
  expect(text).not.toMatch(/secret\b|2998/i);
  const probe = await viewAs(made, { user: 'student1', path: PHYSICS, date: '2500-01-01' }).expect(422);
  expect(textOf(probe)).not.toMatch(/Granted|Denied/);
});

test('it shows each test of a condition with its values', async () => {
  const made = await library({
    policies: '<allow id="seniors" type="student" mode="write" topic="courses" when="subject.semester > 6"/>',
  });
  const text = textOf(await viewAs(made, { user: 'student1', path: PHYSICS, mode: 'write' }));
  expect(text).toMatch(/Denied\..*subject\.semester > 6 false subject\.semester is 3 Does not hold/);
});

test('odd files and questions get a plain answer', async () => {
  const made = await library({
    documents: {
      'notices/long.xml': `<a>${'é'.repeat(50_000)}END</a>`,
      'notices/picture.png': Buffer.from([0x89, 0x50, 0, 0xff]),
    },
  });
  const answer = async (path) => textOf(await viewAs(made, { path }).expect(200));
  expect(await answer('notices/long.xml')).toMatch(/Only the first 64 KiB are shown\. <a>é+$/);
  expect(await answer('notices/picture.png')).toContain('cannot be shown as text');
  expect(await answer('notices/absent.xml')).toContain('there is no such file');
  expect(await answer('/notices/')).toContain('The folder is listed.');
  expect(await answer('../credentials/student1.xml')).toMatch(/Denied\. The path lies outside/);
  const wrong = await viewAs(made, { user: 'a\nb', path: '', ip: 'here', date: '2027-02-30' }).expect(422);
  expect(Object.keys(errorsOf(wrong))).toEqual(['user', 'path', 'ip', 'date']);
});

test('a right to patch some parts is a partial write', async () => {
  const titles = '<allow id="titles" type="student" mode="write" topic="courses" part="//title"/>';
  const made = await library({ policies: CONTENT.policies + titles });
  const text = textOf(await viewAs(made, { user: 'student1', path: PHYSICS, mode: 'write' }).expect(200));
  expect(text).toMatch(/Partial\. Parts of it can be patched, by .*titles/);
  expect(text).not.toContain('Mechanics');
});
