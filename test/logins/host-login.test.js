const { DOCUMENTS, USERS } = require('../helpers/repository');
const { basic, site, sleep } = require('../helpers/site');
const { skip } = require('./clock');

const [OPEN, CLOSED] = ['/open/a.xml', '/closed/s.xml'];
const policies = `
  <allow id="open" type="anyone" mode="read write" topic="open"/>
  <allow id="physics" type="student" mode="read" topic="closed" when="subject.department = 'physics'"/>
  <allow id="named" user="named" mode="read" topic="closed"/>`;
const student = (properties) => [{ type: 'student', properties }];
const PHYSICS = student({ department: 'physics' });

const identify = jest.fn();
let [shared, round] = [undefined, 0];
beforeAll(async () => (shared = await site({ policies, options: { identify } })));

/** The one site of this file, as it was at first. */
async function identifying(given) {
  identify.mockImplementation(given);
  shared.setUser('student1', USERS.student1);
  shared.write(`documents${OPEN}`, DOCUMENTS['open/a.xml']);
  shared.decisions.length = shared.problems.length = 0;
  // Past what is cached of people, and the time for which a problem is not repeated.
  skip(++round * 600_000);
  return shared;
}
const as = (identity) => identifying(() => identity);

describe('an id', () => {
  test.each([
    ['student1', 200, 'student1'],
    ['STUDENT1', 200, 'student1'],
    [{ id: 'student1' }, 200, 'student1'],
    ['student2', 403, 'student2'],
    ['named', 200, 'named'],
    ['Named', 403, 'Named'],
    ['../credentials/student1', 403, '../credentials/student1'],
    ['__proto__', 403, '__proto__'],
    [17, 403, '17'],
  ])('%j gets %i, as %s', async (identity, status, user) => {
    const app = await as(identity);
    expect([await app.status(CLOSED), await app.status(OPEN)]).toEqual([status, 200]);
    expect(app.decisions[0].user).toBe(user);
  });

  test('each of many slow look-ups gets its own answer', async () => {
    const app = await identifying((req) => sleep(Number(req.query.wait), req.query.id));
    const ids = Array.from({ length: 40 }, (_, at) => (at % 3 ? 'student1' : 'student2'));
    const statuses = await Promise.all(ids.map((id, at) => app.status(`${CLOSED}?id=${id}&wait=${40 - at}`)));
    expect(statuses).toEqual(ids.map((id) => (id === 'student1' ? 200 : 403)));
  });

  test('comes before a Basic header, right or wrong', async () => {
    const app = await as('student2');
    expect(await app.status(CLOSED, 'student1')).toBe(403);
    await app.get(OPEN).set('Authorization', basic('student1', 'wrong')).expect(200);
  });
});

test.each([undefined, null, false, ''])('%j leaves it to the next login', async (nothing) => {
  const app = await as(nothing);
  expect([await app.status(CLOSED), await app.status(CLOSED, 'student1')]).toEqual([401, 200]);
});

describe('stated credentials', () => {
  test.each([
    ['need no record', { id: 'new', credentials: PHYSICS }, 200],
    ['are tried in turn', { id: 'new', credentials: [{ type: 'secretary' }, ...PHYSICS] }, 200],
    ['replace a weaker record', { id: 'student2', credentials: PHYSICS }, 200],
    ['replace a stronger record', { id: 'student1', credentials: student({ department: 'art' }) }, 403],
    ['replace the record even when empty', { id: 'student1', credentials: [] }, 403],
  ])('%s', async (_, identity, status) => {
    expect(await (await as(identity)).status(CLOSED)).toBe(status);
  });

  test('take numbers, dates, lists and absent values, and are read afresh each time', async () => {
    const properties = { semester: 3, born: new Date('2004-05-06'), groups: ['a', 'b'], level: null };
    const app = await site({
      policies: `<allow id="a" type="student" mode="read" topic="closed"
        when="subject.semester = 3 and subject.born = '2004-05-06' and 'b' in subject.groups and not has subject.level"/>`,
      options: { identify: () => ({ id: 'new', credentials: student(properties) }) },
    });
    expect(await app.status(CLOSED)).toBe(200);
    properties.groups.pop();
    expect(await app.status(CLOSED)).toBe(403);
  });

  test.each([
    [[{ type: 'studnet' }], 'studnet'],
    [student({ departmnet: 'physics' }), 'departmnet'],
    [student({ semester: 9 }), 'semester'],
    [student({ department: ['physics', 'art'] }), 'department'],
    [student({ department: { name: 'physics' } }), 'department'],
    [student({ born: new Date(NaN) }), 'born'],
    [[{ type: 'student', department: 'physics' }], '{ type, properties }'],
    [[...PHYSICS, null], '{ type, properties }'],
    [PHYSICS[0], 'not a list'],
    [null, 'not a list'],
  ])('%j is 401 even for a public document, and a problem names %s', async (credentials, cause) => {
    const app = await as({ id: 'student1', credentials });
    const { text } = await app.get(OPEN).expect(401);
    expect(text).not.toContain(cause);
    expect(app.problems).toMatchObject([
      { code: 'ERR_CBAC_CREDENTIALS', message: expect.stringContaining(cause) },
    ]);
  });
});

describe.each([
  ['an id', (id) => id],
  ['stated credentials', (id) => ({ id, credentials: PHYSICS })],
])('the record counts with %s', (_, identityOf) => {
  test.each([
    [{ status: 'disabled' }, 403],
    [{ status: 'pending' }, 403],
    [{ expires: '2001-01-01' }, 403],
    [{ expires: '2999-01-01' }, 200],
    [{ password: undefined }, 200],
    [{ status: 'disabeld' }, 401],
    [{ password: 'clear text' }, 401],
  ])('%j gives %i for everything', async (attributes, status) => {
    const app = await as(identityOf('Student1'));
    app.setUser('student1', USERS.student1, attributes);
    const paths = [OPEN, CLOSED, '/open/', '/'];
    expect(await Promise.all(paths.map((path) => app.status(path)))).toEqual(paths.map(() => status));
    await app.delete(OPEN).expect(status === 200 ? 204 : status);
  });

  test.each(['<student>', '<student><semester>9</semester></student>'])(
    'the faulty record %s locks out that user alone',
    async (body) => {
      const app = await identifying((req) => identityOf(req.query.id));
      app.setUser('student1', body);
      expect([await app.status(`${OPEN}?id=student1`), await app.status(`${OPEN}?id=student2`)]).toEqual([
        401, 200,
      ]);
      expect(app.problems[0].faults[0].file).toBe(app.file('credentials/student1.xml'));
    },
  );

  test('disabling it shuts out someone who is already in', async () => {
    const app = await as(identityOf('student1'));
    expect(await app.status(CLOSED)).toBe(200);
    app.setUser('student1', USERS.student1, { status: 'disabled' });
    skip(2000);
    await app.get(CLOSED).expect(403);
  });
});
