// A right is judged when it is used, and not only when the request begins.
const fs = require('node:fs');
const { adminConsole } = require('xml-cbac/pages');
const { withLock } = require('../../dist/common/atomic');
const { coreOf } = require('../../dist/library/core');
const { catalogFile, hash, USERS } = require('../helpers/repository');
const { eventually, site, sleep } = require('../helpers/site');
const { beginUpload } = require('../helpers/uploads');

const WRITE = `<allow id="write" type="professor" mode="read write" topic="open" when="subject.department = 'physics'"/>`;
const OLD = '<a>open</a>';

const CHANGES = [
  ['is disabled', 401, (it) => it.setUser('professor1', USERS.professor1, { status: 'disabled' })],
  ['is removed', 401, (it) => fs.rmSync(it.file('credentials/professor1.xml'))],
  ['has a new password', 401, (it) => it.setUser('professor1', USERS.professor1, { password: hash('new') })],
  [
    'moves to another department',
    403,
    (it) => it.setUser('professor1', '<professor><department>art</department></professor>'),
  ],
  ['loses the policy', 403, (it) => it.setPolicies('')],
  [
    'is denied a part',
    403,
    (it) => it.setPolicies(`${WRITE}<deny id="d" type="member" mode="read" topic="*" part="/a/text()"/>`),
  ],
];

async function start() {
  let arrived;
  const begun = new Promise((resolve) => (arrived = resolve));
  const library = await site({
    policies: WRITE,
    // The first look at the body follows the first judgement.
    before: (app) =>
      app.use((req, res, next) => (req.on('newListener', (name) => name === 'data' && arrived()), next())),
    after: (app, cbac) => app.use('/admin', adminConsole(cbac, { admins: ['professor1'] })),
  });
  const upload = async (path, more) => {
    const sent = beginUpload(library.port, path, { user: 'professor1', body: '<a>new</a>', ...more });
    await begun;
    return sent;
  };
  return { ...library, upload };
}

test.each(CHANGES)('a PUT whose sender %s while it trickles stores nothing', async (_, status, change) => {
  const library = await start();
  const { finish } = await library.upload('/library/open/a.xml');
  change(library);
  await library.cbac.reload();
  expect([(await finish()).status, library.read('documents/open/a.xml')]).toEqual([status, OLD]);
});

test('it meets the schema that is in force when it ends, and an unrelated edit does not stop it', async () => {
  const library = await start();
  const first = await library.upload('/library/open/a.xml');
  library.setPolicies(`${WRITE}<allow id="other" type="student" mode="read" topic="closed"/>`);
  await library.cbac.reload();
  expect((await first.finish()).status).toBe(204);

  const second = await library.upload('/library/open/a.xml');
  library.write('documents/b.dtd', '<!ELEMENT b EMPTY>');
  library.write(
    'warehouse/catalog.xml',
    catalogFile('<topic name="open" schema="b.dtd"><folder path="open"/></topic><topic name="closed"/>'),
  );
  await library.cbac.reload();
  expect((await second.finish()).status).toBe(422);
});

describe.each(['put', 'delete'])('a %s that waits for the lock', (method) => {
  test.each(CHANGES)('changes nothing if its sender %s meanwhile', async (_, status, change) => {
    const library = await start();
    const found = jest.spyOn(coreOf(library.cbac).documents, 'find');
    const { answer } = await withLock(library.file('documents/open/a.xml'), async () => {
      const answer = library[method]('/open/a.xml', 'professor1', '<a>new</a>').then(({ status }) => status);
      await eventually(() => expect(found.mock.calls.length).toBeGreaterThanOrEqual(3));
      await sleep(20);
      change(library);
      await library.cbac.reload();
      return { answer };
    });
    expect([await answer, library.read('documents/open/a.xml')]).toEqual([status, OLD]);
  });
});

test('a console form whose sender is disabled while it trickles changes nothing', async () => {
  const library = await start();
  const reorders = [];
  library.cbac.on('reorder', (event) => reorders.push(event));
  const headers = { 'Content-Type': 'application/x-www-form-urlencoded', 'Sec-Fetch-Site': 'same-origin' };
  const { finish } = await library.upload('/admin/ap-files', {
    method: 'POST',
    body: 'type=member',
    headers,
  });
  library.setUser('professor1', USERS.professor1, { status: 'disabled' });
  await library.cbac.reload();
  expect([(await finish()).status, reorders]).toEqual([401, []]);
});
