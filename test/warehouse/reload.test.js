const fs = require('node:fs');
const { coreOf } = require('../../dist/library/core');
const { pollEvery } = require('../helpers/model');
const { policiesFile, repository } = require('../helpers/repository');
const { eventually, site, sleep } = require('../helpers/site');

pollEvery(20);

const OPEN = '<allow id="open" type="anyone" mode="read" topic="open"/>';
const CLOSED = '<allow id="closed" type="anyone" mode="read" topic="closed"/>';
const gives = (library, path, status) =>
  eventually(async () => expect(await library.status(path)).toBe(status));

test('an edit, a rename over and a deletion take effect by themselves', async () => {
  const library = await site({ policies: OPEN });
  const reloads = [];
  library.cbac.on('reload', ({ revision }) => reloads.push(revision));

  library.setPolicies(CLOSED);
  await gives(library, '/open/a.xml', 401);
  library.write('new.xml', policiesFile(OPEN));
  fs.renameSync(library.file('new.xml'), library.file('warehouse/policies/main.xml'));
  await gives(library, '/open/a.xml', 200);
  fs.rmSync(library.file('warehouse/policies/main.xml'));
  await gives(library, '/open/a.xml', 401);

  await eventually(() => expect(reloads).toHaveLength(3));
  expect(new Set(reloads).size).toBe(3);
  expect(library.decisions.at(-1).revision).toBe(reloads[2]);
});

test('a swapped symlink brings in the other warehouse whole', async () => {
  const [repo, other] = [repository({ policies: OPEN }), repository({ policies: CLOSED })];
  fs.symlinkSync(repo.file('warehouse'), repo.file('current'));
  const library = await site({ repo, options: { warehouse: repo.file('current') } });
  fs.symlinkSync(other.file('warehouse'), repo.file('next'));
  fs.renameSync(repo.file('next'), repo.file('current'));
  await gives(library, '/closed/s.xml', 200);
  expect(await library.status('/open/a.xml')).toBe(401);
});

test('a symlink swapped away and back in mid-read does not leave the other warehouse in force', async () => {
  const [repo, other] = [repository({ policies: OPEN }), repository({ policies: CLOSED })];
  const point = (to) => {
    fs.symlinkSync(to.file('warehouse'), repo.file('next'));
    fs.renameSync(repo.file('next'), repo.file('current'));
  };
  point(repo);
  const library = await site({ repo, options: { warehouse: repo.file('current') } });
  await sleep(50);
  const { store } = coreOf(library.cbac).warehouse.options;
  const read = store.read.bind(store);
  jest.spyOn(store, 'read').mockImplementationOnce(() => {
    point(other);
    return read().finally(() => point(repo));
  });
  await library.cbac.reload();
  expect([await library.status('/open/a.xml'), await library.status('/closed/s.xml')]).toEqual([200, 401]);
});

test('a faulty edit leaves the last good warehouse in force, and is reported once', async () => {
  const library = await site({ policies: OPEN });
  library.setPolicies(`${CLOSED}<deny/>`);
  await eventually(() => expect(library.problems).toMatchObject([{ code: 'ERR_CBAC_WAREHOUSE' }]));
  await expect(library.cbac.reload()).rejects.toMatchObject({ code: 'ERR_CBAC_WAREHOUSE' });
  await sleep(150);
  expect([await library.status('/open/a.xml'), await library.status('/closed/s.xml')]).toEqual([200, 401]);
  expect(library.problems).toHaveLength(1);

  library.setPolicies(CLOSED);
  await gives(library, '/closed/s.xml', 200);
});

test('with no good warehouse yet, requests get 503 until it is mended', async () => {
  const library = await site({ policies: '<alow/>', loads: false });
  const { status, text } = await library.get('/open/a.xml');
  expect(status).toBe(503);
  expect(text).not.toMatch(/alow|main\.xml/);
  await expect(library.cbac.explain({ path: 'open/a.xml' })).rejects.toMatchObject({ status: 503 });
  library.setPolicies(OPEN);
  await gives(library, '/open/a.xml', 200);
});

test('a request that comes before the first load waits for it', async () => {
  const library = await site({
    policies: `${OPEN}<deny id="d" type="student" mode="read" topic="open" part="//b"/>`,
    loads: false,
  });
  expect(await library.status('/open/a.xml')).toBe(200);
});

test('a missing warehouse, and a link to a missing policy file, are faults', async () => {
  const library = await site({ policies: OPEN });
  fs.symlinkSync('gone.xml', library.file('warehouse/policies/denies.xml'));
  await expect(library.cbac.reload()).rejects.toThrow(/link to nothing/);
  fs.rmSync(library.file('warehouse'), { recursive: true });
  await expect(library.cbac.reload()).rejects.toThrow(/catalog.xml is missing/);
  expect(await library.status('/open/a.xml')).toBe(200);
});

test('a change of types applies to people who are already cached', async () => {
  const library = await site({ policies: '<allow id="m" type="member" mode="read" topic="open"/>' });
  expect(await library.status('/open/a.xml', 'student1')).toBe(200);
  library.write(
    'warehouse/credential-types.xml',
    library.read('warehouse/credential-types.xml').replace('max="8"', 'max="2"'),
  );
  await eventually(async () => expect(await library.status('/open/a.xml', 'student1')).toBe(401));
  expect(await library.status('/open/a.xml', 'student2')).toBe(200);
});

test('ready, read again after a faulty warehouse was mended, resolves at once', async () => {
  const library = await site({ policies: '<alow/>', loads: false });
  const { warehouse } = coreOf(library.cbac);
  for (let n = 0; n < 2; n++) await expect(library.cbac.ready).rejects.toThrow('alow');
  expect([warehouse.loadedAt, warehouse.confirmedAt, library.problems.length]).toEqual([
    undefined,
    undefined,
    1,
  ]);
  library.setPolicies(OPEN);
  await library.cbac.ready;
  expect(await library.status('/open/a.xml')).toBe(200);
  await eventually(() => expect(warehouse.confirmedAt).toBeGreaterThan(warehouse.loadedAt + 20));
});

test('a warehouse that is mounted as a Kubernetes ConfigMap loads, and follows an update', async () => {
  const repo = repository({ policies: OPEN });
  const publish = (dated) => {
    fs.cpSync(repo.file('warehouse'), repo.file(`mount/${dated}`), { recursive: true });
    fs.symlinkSync(dated, repo.file('mount/..data_tmp'));
    fs.renameSync(repo.file('mount/..data_tmp'), repo.file('mount/..data'));
  };
  publish('..2030_01_01_00_00_00.1');
  for (const name of fs.readdirSync(repo.file('warehouse')))
    fs.symlinkSync(`..data/${name}`, repo.file(`mount/${name}`));
  const library = await site({ repo, options: { warehouse: repo.file('mount') } });
  expect([await library.status('/open/a.xml'), library.problems]).toEqual([200, []]);
  repo.setPolicies(CLOSED);
  publish('..2030_01_02_00_00_00.2');
  await gives(library, '/closed/s.xml', 200);
});
