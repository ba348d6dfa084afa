const { eventually, site } = require('../helpers/site');
const { hurry } = require('../helpers/timers');
const { beginUpload } = require('../helpers/uploads');

const SIZE = 500_000;
const BODY = `<r>${'x'.repeat(SIZE - 7)}</r>`;

async function start() {
  const library = await site({
    policies: '<allow id="write" type="member" mode="read write" topic="open"/>',
    options: { limits: { uploadBytes: SIZE, inFlightBytes: 2 * SIZE } },
  });
  let count = 0;
  const begin = (user, more) =>
    beginUpload(library.port, `/library/open/${count++}.xml`, { user, body: BODY, ...more });
  const waiting = (length) => eventually(() => expect(library.cbac.status().queues.uploads).toBe(length));
  return { ...library, begin, waiting };
}

test.each([false, true])('uploads past inFlightBytes wait their turn (chunked: %s)', async (chunked) => {
  const { begin, waiting } = await start();
  const uploads = ['student1', 'student1', 'student2', 'student2', 'professor1'].map((user) =>
    begin(user, { chunked }),
  );
  await waiting(3);
  const answers = await Promise.all(uploads.map(({ finish }) => finish()));
  expect(answers.map(({ status }) => status)).toEqual([201, 201, 201, 201, 201]);
});

test('one who stalls holds up nobody else, and two hold up no small write', async () => {
  const { begin, waiting, put } = await start();
  const stalled = [begin('student1'), begin('student1'), begin('student1')];
  await waiting(2);
  await put('/open/b.xml', 'student2', BODY).expect(201);
  stalled.push(begin('student2'), begin('student2'));
  await waiting(3);
  await put('/open/c.xml', 'professor1', '<r/>').expect(201);
  for (const { req } of stalled) req.destroy();
  await waiting(0);
  await put('/open/d.xml', 'student1', BODY).expect(201);
});

test('a wait that lasts ends in a refusal that names the limit', async () => {
  const { begin, waiting, put } = await start();
  const held = [begin('student1'), begin('student1')];
  await waiting(1);
  hurry(10_000, 20);
  const { body } = await put('/open/b.xml', 'student1', BODY).expect(503).expect('Retry-After', '5');
  expect(body).toMatchObject({ limit: 'inFlightBytes', detail: expect.stringContaining('inFlightBytes') });
  await Promise.all(held.map(({ finish }) => finish()));
});
