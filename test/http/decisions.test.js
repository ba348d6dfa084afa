const express = require('express');
const { DOCUMENTS } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');

const OPEN = '<allow id="open" type="anyone" mode="read" topic="open"/>';

afterEach(() => jest.restoreAllMocks());

test('a decision is an event and res.locals.cbac, with no password in it', async () => {
  let local;
  const library = await site({
    policies: OPEN,
    before: (app) => app.use((req, res, next) => (res.on('finish', () => (local = res.locals.cbac)), next())),
  });
  await library.get('/open/a.xml', 'student1');
  const expected = {
    user: 'student1',
    ip: '127.0.0.1',
    mode: 'read',
    path: 'open/a.xml',
    topic: 'open',
    outcome: 'granted',
    policies: ['open'],
  };
  expect(library.decisions).toEqual([
    { ...expected, time: expect.stringMatching(/^\d{4}-.*Z$/), revision: expect.stringMatching(/^\w{12}$/) },
  ]);
  await eventually(() => expect(local).toBe(library.decisions[0]));
});

test.each([new Error('audit failed'), undefined, 'route'])(
  'nothing is served if a decision listener throws %s',
  async (thrown) => {
    const library = await site({
      policies: OPEN,
      after: (app, _, repo) => app.use('/library', express.static(repo.file('documents'))),
    });
    library.cbac.on('decision', () => {
      throw thrown;
    });
    await library.get('/open/a.xml').expect(500, 'host error');
  },
);

describe('request.date', () => {
  const embargo = {
    catalog:
      '<property name="embargo" kind="date"/><topic name="open"><folder path="open"><embargo>2030-07-01</embargo></folder></topic>',
    policies: `${OPEN}<deny id="embargo" type="anyone" mode="read" topic="open" when="document.embargo > request.date"/>`,
  };

  test.each([
    [undefined, '2030-07-01T00:00:00Z'],
    ['Europe/Athens', '2030-06-30T21:00:00Z'],
    ['Pacific/Pago_Pago', '2030-07-01T11:00:00Z'],
  ])('in the zone %s, an embargo and an account end at %s', async (timeZone, midnight) => {
    const library = await site({ ...embargo, options: { timeZone } });
    library.setUser('student1', '<student/>', { expires: '2030-06-30' });
    const now = jest.spyOn(Date, 'now').mockReturnValue(Date.parse(midnight) - 1000);
    expect([await library.status('/open/a.xml'), await library.status('/open/a.xml', 'student1')]).toEqual([
      401, 403,
    ]);
    now.mockReturnValue(Date.parse(midnight));
    expect([await library.status('/open/a.xml'), await library.status('/open/a.xml', 'student1')]).toEqual([
      200, 401,
    ]);
  });
});

describe('request.ip', () => {
  const policies = `<allow id="campus" type="anyone" mode="read" topic="open" when="request.ip within ('127.0.0.0/8', '10.0.0.0/8')"/>`;

  test('behind a proxy on campus with trust proxy off, it is unknown, and that is reported once', async () => {
    const library = await site({ policies });
    expect(await library.status('/open/a.xml')).toBe(200);
    for (const name of ['X-Forwarded-For', 'Forwarded', 'X-Real-IP'])
      await library.get('/open/a.xml').set(name, '10.0.0.1').expect(401);
    expect(library.problems).toMatchObject([{ code: 'ERR_CBAC_PROXY' }]);
  });

  test("with trust proxy on, it is the client's", async () => {
    const library = await site({ policies, before: (app) => app.set('trust proxy', 'loopback') });
    await library.get('/open/a.xml').set('X-Forwarded-For', '::ffff:10.0.0.1').expect(200);
    await library.get('/open/a.xml').set('X-Forwarded-For', '10.0.0.1, 203.0.113.9').expect(401);
    await library.get('/open/a.xml').set('X-Forwarded-For', 'unknown').expect(401);
  });
});

test('an allow needs true, and a deny fires on unknown, for any one credential', async () => {
  const library = await site({
    documents: DOCUMENTS,
    users: {
      unborn: '<student/>',
      both: '<student/><secretary/>',
      adult: '<student><born>2000-01-01</born></student><secretary/>',
    },
    policies: `<allow id="adults" type="student" mode="read" topic="open" when="not (subject.born > '2009-01-01')"/>
      <allow id="staff" type="secretary" mode="read" topic="closed"/>
      <deny id="minors" type="student" mode="read" topic="closed" when="subject.born > '2009-01-01'"/>`,
  });
  expect([
    await library.status('/open/a.xml', 'unborn'),
    await library.status('/open/a.xml', 'adult'),
  ]).toEqual([403, 200]);
  expect([
    await library.status('/closed/s.xml', 'both'),
    await library.status('/closed/s.xml', 'adult'),
  ]).toEqual([403, 200]);
});

test('explain names the deciding policy, and each failed test with its values', async () => {
  const library = await site({
    policies: `<allow id="physics" type="student" mode="read" topic="open" when="subject.department = 'physics' and subject.semester > 2"/>`,
  });
  expect(await library.cbac.explain({ user: 'student1', path: '/open/a.xml' })).toMatchObject({
    outcome: 'granted',
    policies: ['physics'],
    topic: 'open',
  });
  expect(await library.cbac.explain({ user: 'student2', path: 'open/a.xml' })).toMatchObject({
    outcome: 'denied',
    policies: [],
    considered: [
      {
        id: 'physics',
        result: false,
        tests: [
          {
            test: "subject.department = 'physics'",
            result: false,
            values: { 'subject.department': 'history' },
          },
          { test: 'subject.semester > 2', result: 'unknown', values: { 'subject.semester': null } },
        ],
      },
    ],
  });
  library.setUser('gone', '<student/>', { status: 'disabled' });
  expect((await library.cbac.explain({ user: 'gone', path: 'open/a.xml' })).reason).toMatch(/disabled/);
  expect(library.decisions).toEqual([]);
  expect((await library.raw('/open/a.xml', { headers: { authorization: basic('student2') } })).status).toBe(
    403,
  );
});
