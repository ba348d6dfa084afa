const fs = require('node:fs');
const { IdleJob } = require('../../dist/warehouse/idle-job');
const { repository } = require('../helpers/repository');
const { eventually, site } = require('../helpers/site');

const POLICIES = `
  <allow id="physics" type="student" mode="read" topic="open" when="subject.department = 'physics'"/>
  <allow id="history" type="member" mode="read" topic="open" when="subject.department = 'history'"/>
  <allow id="one-file" type="student" mode="read" document="open/b.xml"/>
  <allow id="registrar" user="secretary1" mode="read write" topic="*"/>
  <deny id="barred" type="anyone" mode="read" topic="closed" when="subject is student"/>`;
const documents = { 'open/a.xml': '<a/>', 'open/b.xml': '<b/>', 'closed/s.xml': '<s/>' };
const content = { policies: POLICIES, documents };

const counts = (library, type = 'student') =>
  [...library.read(`state/ap/${type}.xml`).matchAll(/id="(.*?)" frequency="(\d+)"/g)].map(
    ([, id, count]) => `${id} ${count}`,
  );

async function visit(library, user, times, path = '/open/a.xml') {
  for (let time = 0; time < times; time++) await library.get(path, user);
}

test('each type has an AP file, by topic, specific before general, with what it inherits', async () => {
  const library = await site(content);
  expect(fs.readdirSync(library.file('state/ap')).sort()).toEqual([
    'anyone.xml',
    'member.xml',
    'professor.xml',
    'secretary.xml',
    'student.xml',
  ]);
  expect(library.read('state/ap/student.xml')).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<access-policies version="1" type="student">
  <topic name="open">
    <specific>
      <allow id="one-file" frequency="0" mode="read" document="open/b.xml"/>
    </specific>
    <general>
      <allow id="physics" frequency="0" mode="read" topic="open" when="subject.department = 'physics'"/>
      <allow id="history" frequency="0" inherited-from="member" mode="read" topic="open" when="subject.department = 'history'"/>
      <allow id="registrar" frequency="0" inherited-from="anyone" user="secretary1" mode="read write" topic="*"/>
    </general>
  </topic>
  <topic name="closed">
    <specific>
    </specific>
    <general>
      <allow id="registrar" frequency="0" inherited-from="anyone" user="secretary1" mode="read write" topic="*"/>
      <deny id="barred" frequency="0" inherited-from="anyone" mode="read" topic="closed" when="subject is student"/>
    </general>
  </topic>
</access-policies>
`);
  expect(counts(library, 'anyone')).toEqual(['registrar 0', 'registrar 0', 'barred 0']);
  expect(library.read('state/credentials.dtd')).toContain(
    '<!ELEMENT student (department | groups | level | semester | born)*>',
  );
});

test('when idle, the most used policy goes first; counts and order survive a reload and a restart', async () => {
  const library = await site({ ...content, options: { reorder: { intervalMs: 50, idleMs: 20 } } });
  await visit(library, 'student1', 1);
  await visit(library, 'student2', 3);
  await visit(library, 'student2', 2, '/open/b.xml');
  await visit(library, 'student2', 1, '/closed/s.xml');
  const expected = ['one-file 2', 'history 3', 'physics 1', 'registrar 0', 'barred 1', 'registrar 0'];
  await eventually(() => expect(counts(library)).toEqual(expected));
  expect(counts(library, 'member')).toContain('history 0');

  await library.cbac.reload();
  await library.cbac.close();
  const again = await site({ repo: library.repo });
  expect(counts(again)).toEqual(expected);
  const { considered } = await again.cbac.explain({ user: 'student1', path: 'open/a.xml' });
  expect(considered.map(({ id }) => id)).toEqual(['history', 'physics', 'registrar']);
});

test('requests scan in the order of the AP file', async () => {
  const library = await site({
    policies: `${POLICIES}<allow id="all" type="member" mode="read" topic="open"/>`,
    documents,
  });
  library.setUser('student3', '<student/>');
  await visit(library, 'student1', 1);
  expect(library.decisions.at(-1).policies).toEqual(['physics']);
  await visit(library, 'student3', 2);
  await library.cbac.reorder();
  await visit(library, 'student1', 1);
  expect(library.decisions.at(-1).policies).toEqual(['all']);
});

test.each([
  ['frequency', ['physics', 'history']],
  ['decay', ['history', 'physics']],
  ['recency', ['physics', 'history']],
])(
  '%s, after heavy old use of one policy, light new use of another, and one last request',
  async (strategy, order) => {
    const repo = repository(content);
    const options = { reorder: { strategy } };
    const first = await site({ repo, options });
    await visit(first, 'student1', 12);
    for (let round = 0; round < 4; round++) await first.cbac.reorder();
    await visit(first, 'student2', 3);
    await visit(first, 'student1', 1);
    await first.cbac.close();

    const second = await site({ repo, options });
    await second.cbac.reorder();
    expect(
      counts(second)
        .slice(1, 3)
        .map((entry) => entry.split(' ')[0]),
    ).toEqual(order);
  },
);

test('recency puts the last used first, however rare', async () => {
  const library = await site({ ...content, options: { reorder: { strategy: 'recency' } } });
  await visit(library, 'student1', 5);
  await visit(library, 'student2', 1);
  await library.cbac.reorder();
  expect(counts(library).slice(1, 3)).toEqual(['history 1', 'physics 5']);
});

test('explain and listings count nothing; with reordering off, close still saves', async () => {
  const library = await site({ ...content, options: { reorder: false } });
  await library.cbac.explain({ user: 'student1', path: 'open/a.xml' });
  await library.get('/open/', 'student1').expect(200);
  await visit(library, 'student2', 1);
  await library.cbac.close();
  expect(counts(library).slice(0, 3)).toEqual(['one-file 0', 'physics 0', 'history 1']);
});

test('guards that share a state folder add their counts up', async () => {
  const repo = repository(content);
  const guards = [await site({ repo }), await site({ repo })];
  for (let round = 0; round < 3; round++) {
    await Promise.all(guards.map((guard) => visit(guard, 'student1', 2)));
    await Promise.all(guards.map(({ cbac }) => cbac.reorder()));
  }
  expect(counts(repo)).toContain('physics 12');
});

test.each([
  [
    'edited',
    '<access-policies version="1"><topic name="closed"><general><allow id="x" frequency="9" mode="read" topic="closed"/></general></topic></access-policies>',
  ],
  [
    'absurd',
    '<access-policies><topic name="open"><general><allow id="physics" frequency="-1e999"/></general></topic></access-policies>',
  ],
  ['torn', '<access-policies version="1"><topic na'],
])('an AP file that is %s grants nothing, and is written afresh', async (_, text) => {
  const library = await site({
    ...content,
    files: { 'state/ap/student.xml': text, 'state/ap/anyone.xml': text, 'state/ap/gone.xml': text },
  });
  expect([await library.status('/closed/s.xml', 'student1'), await library.status('/closed/s.xml')]).toEqual([
    403, 401,
  ]);
  expect(counts(library)).toContain('physics 0');
  expect(fs.existsSync(library.file('state/ap/gone.xml'))).toBe(false);
});

test('the state folder is safe to delete', async () => {
  const library = await site(content);
  await visit(library, 'student1', 2);
  fs.rmSync(library.file('state'), { recursive: true });
  await library.cbac.reorder();
  expect(counts(library)).toContain('physics 2');
});

test('if the state cannot be written, counts stay in memory, and that is reported once', async () => {
  const library = await site({ ...content, files: { state: 'a file in the way' } });
  await visit(library, 'student2', 2);
  await library.cbac.reorder();
  await library.cbac.reorder();
  expect(library.problems).toMatchObject([{ code: 'ERR_CBAC_STATE' }]);
  const { considered } = await library.cbac.explain({ user: 'student1', path: 'open/a.xml' });
  expect(considered[0].id).toBe('history');

  fs.rmSync(library.file('state'));
  await library.cbac.reorder();
  expect(counts(library)).toContain('history 2');
});

describe('the idle job', () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test('waits until nothing has been in flight for idleMs, but no more than fifteen intervals', async () => {
    const work = jest.fn(async () => {});
    const job = new IdleJob({ intervalMs: 100, idleMs: 250 }, work);
    job.begin();
    await jest.advanceTimersByTimeAsync(1499);
    expect(work).toHaveBeenCalledTimes(0);
    await jest.advanceTimersByTimeAsync(1);
    expect(work).toHaveBeenCalledTimes(1);
    job.end();
    await jest.advanceTimersByTimeAsync(200);
    expect(work).toHaveBeenCalledTimes(1);
    await jest.advanceTimersByTimeAsync(100);
    expect(work).toHaveBeenCalledTimes(2);
    job.stop();
  });
});
