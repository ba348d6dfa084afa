jest.dontMock('node:worker_threads');

const { FairQueue } = require('../../dist/documents/fair-queue');
const { coreOf } = require('../../dist/library/core');
const { eventually, site } = require('../helpers/site');
const { beginUpload } = require('../helpers/uploads');

const ENDLESS = '//i[count(//i[count(//i) = 0]) = 0]';
const items = (count, padding = 0) => `<r>${'<i/>'.repeat(count)}${' '.repeat(padding)}<private/></r>`;

function start(options) {
  const names = [1, 2, 3, 4];
  return site({
    policies: `<allow id="read" type="member" mode="read" topic="open"/>
      <deny id="private" type="member" mode="read" topic="open" part="//private"/>
      <deny id="endless" user="student1" mode="read" topic="open" part="${ENDLESS}"/>`,
    documents: Object.fromEntries([
      ...names.map((n) => [`open/slow${n}.xml`, items(5000)]),
      ...names.map((n) => [`open/large${n}.xml`, items(5000, 2 ** 20)]),
      ['open/a.xml', items(1)],
    ]),
    options: { workers: 2, ...options },
  });
}

const leaveWaiting = (library, names, user = 'student1') =>
  names.map((name) => {
    const { req } = beginUpload(library.port, `/library/open/${name}.xml`, { user, method: 'GET', body: '' });
    return req.end();
  });
const queued = (library, length) =>
  eventually(() => expect(library.cbac.status().queues.documents).toBe(length));

test("someone's endless views leave a worker for other people's small ones", async () => {
  const library = await start({ limits: { parseMs: 600_000 } });
  leaveWaiting(library, ['slow1', 'slow2', 'slow3', 'slow4']);
  await queued(library, 2);
  await library.get('/open/a.xml', 'student2').expect(200).expect('Cbac-View', 'partial');
  expect(coreOf(library.cbac).pool.workers).toHaveLength(3);
  await queued(library, 2);
});

test("someone's endless views of large files leave a worker for other people's large ones", async () => {
  const library = await start({ limits: { parseMs: 600_000 } });
  leaveWaiting(library, ['large1', 'large2', 'large3']);
  await queued(library, 2);
  await library.get('/open/large4.xml', 'student2').expect(200).expect('Cbac-View', 'partial');
});

test('work that nobody waits for is dropped, but not if another has joined it', async () => {
  const library = await start({ workers: 1, limits: { parseMs: 600_000 } });
  const { pool } = coreOf(library.cbac);
  leaveWaiting(library, ['slow1']);
  await eventually(() => expect(pool.workers).toHaveLength(1));
  const leaving = [
    ...leaveWaiting(library, ['slow2', 'slow3']),
    ...leaveWaiting(library, ['large1'], 'student2'),
  ];
  await queued(library, 3);
  const joined = library.cbac.as({ user: 'professor1' }).read('open/large1.xml');
  for (const req of leaving) req.destroy();
  await eventually(async () =>
    expect(await new Promise((done) => library.server.getConnections((_, n) => done(n)))).toBe(1),
  );
  await pool.workers[0].terminate();
  expect((await joined).partial).toBe(true);
  await queued(library, 0);
});

test('a view that ran out of time is not tried again, until the file changes', async () => {
  const library = await start({ limits: { parseMs: 1500 } });
  const run = jest.spyOn(coreOf(library.cbac).pool, 'run');
  for (let turn = 0; turn < 3; turn++)
    expect((await library.get('/open/slow1.xml', 'student1').expect(500)).body.limit).toBe('parseMs');
  expect(run).toHaveBeenCalledTimes(1);
  library.write('documents/open/slow1.xml', items(1));
  await library.get('/open/slow1.xml', 'student1').expect(200);
});

test('askers take turns, and the one who fills the queue is turned away', () => {
  const queue = new FairQueue();
  for (const name of ['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1'])
    queue.push({ name, waiter: { who: name[0] } });
  expect(queue.shed().name).toBe('a4');
  const take = () =>
    queue.take(
      () => true,
      () => 0,
    )?.name;
  expect(Array.from({ length: 7 }, take)).toEqual(['a1', 'b1', 'c1', 'a2', 'b2', 'a3', undefined]);
});
