const { once } = require('node:events');
const fs = require('node:fs');
const { parse } = require('csv-parse/sync');
const { DOCUMENTS, repository, USERS } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { cli, start } = require('./bin');

const POLICIES = `
  <allow id="public" type="anyone" mode="read" topic="open"/>
  <allow id="staff" type="secretary" mode="read write" topic="*"/>
  <allow id="physics" type="member" mode="read" topic="closed" when="subject.department = 'physics'"/>
  <deny id="secrets" type="student" mode="read" topic="closed" part="/s/text()"/>`;
const EVERYTHING = {
  catalog: '<topic name="all"><folder path="."/></topic>',
  policies: '<allow id="all" type="anyone" mode="read" topic="all"/>',
};
const brief = ({ json }) => json.map(({ path, user, mode, outcome }) => `${path} ${user} ${mode} ${outcome}`);

test('the rows are exactly what requests get', async () => {
  const documents = { ...DOCUMENTS, 'unfiled.xml': '<u/>' };
  const repo = repository({ policies: POLICIES, documents });
  repo.setUser('professor1', USERS.professor1, { status: 'disabled' });
  const rows = brief(await cli(repo)('access', '--json'));

  const { get, put } = await site({ repo });
  const expected = [];
  for (const [path, body] of Object.entries(documents)) {
    for (const user of [null, ...Object.keys(USERS)]) {
      const { ok, headers } = await get(`/${path}`, user);
      if (ok) expected.push(`${path} ${user} read ${headers['cbac-view'] ?? 'granted'}`);
      if ((await put(`/${path}`, user, body)).ok) expected.push(`${path} ${user} write granted`);
    }
  }
  expect(rows).toContain('closed/s.xml student1 read partial');
  expect(rows.toSorted()).toEqual(expected.toSorted());
});

test('the table answers who can see a folder', async () => {
  const result = await cli(repository({ policies: POLICIES }))(
    'access',
    '--path',
    'closed/',
    '--mode',
    'read',
  );
  expect(result).toMatchObject({ code: 0, stderr: '' });
  expect(result.stdout.split('\n')).toEqual([
    'path          user         mode   outcome  policies',
    'closed/s.xml  professor1   read   granted  physics',
    'closed/s.xml  secretary1   read   granted  staff',
    'closed/s.xml  student1     read   partial  physics secrets',
    '',
  ]);
});

test("--user and --path narrow it, and the id is the store's spelling", async () => {
  const access = cli(repository({ policies: POLICIES }));
  expect((await access('access', '--user', 'STUDENT2', '--path', 'open/a.xml', '--json')).json).toEqual([
    { path: 'open/a.xml', user: 'student2', mode: 'read', outcome: 'granted', policies: ['public'] },
  ]);
});

test.each([
  [[], 'No access.\n'],
  [['--json'], '[]\n'],
  [['--csv'], 'path,user,mode,outcome,policies\n'],
])('no access with %j', async (flags, stdout) => {
  expect(await cli(repository())('access', ...flags)).toMatchObject({ code: 0, stdout });
});

test.each([[['--path', 'payrol']], [['--path', '..']], [['--csv', '--json']]])(
  '%j is a wrong call',
  async (flags) => {
    expect((await cli(repository())('access', ...flags)).code).toBe(2);
  },
);

test('it says when the address matters, and takes one', async () => {
  const when = "request.ip within ('10.0.0.0/8') and request.date = '2090-01-01'";
  const access = cli(
    repository({
      users: {},
      policies: `<allow id="campus" type="anyone" mode="read" topic="open" when="${when}"/>`,
    }),
  );
  expect((await access('access')).stderr).toMatch(/"campus".*--ip/);
  const result = await access('access', '--ip', '10.0.0.7', '--date', '2090-01-01', '--json');
  expect([brief(result), result.stderr]).toEqual([['open/a.xml null read granted'], '']);
});

test("someone whom only a policy names is listed where the host's login can bring them", async () => {
  const repo = repository({
    policies: '<allow id="one" user="auditor1" mode="read" topic="closed"/>',
    files: { 'host.js': 'module.exports = { identify: () => undefined };' },
  });
  expect(brief(await cli(repo)('access', '--json'))).toEqual([]);
  const hosted = await cli(repo)('access', '--json', '--config', repo.file('host.js'));
  expect(brief(hosted)).toEqual(['closed/s.xml auditor1 read granted']);
});

test('a view that cannot be built is no access, with a warning', async () => {
  const repo = repository({ policies: POLICIES, documents: { 'closed/s.xml': '<s>' } });
  const result = await cli(repo)('access', '--user', 'student1', '--json');
  expect([result.json, result.stderr]).toEqual([[], expect.stringContaining('Cannot build a view')]);
});

test('links and hidden files add no rows', async () => {
  const repo = repository({
    ...EVERYTHING,
    users: {},
    documents: { 'a.xml': '<a/>', '.hidden/b.xml': '<b/>' },
  });
  fs.symlinkSync('.', repo.file('documents/loop'));
  fs.symlinkSync('../warehouse/catalog.xml', repo.file('documents/out.xml'));
  expect(brief(await cli(repo)('access', '--json'))).toEqual(['a.xml null read granted']);
});

test('no CSV cell can act as a formula, whichever separator a spreadsheet assumes', async () => {
  const names = ['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\t=1', '＝1', 'a;=1', 'a;"=1', 'a,"b"'];
  const documents = Object.fromEntries(names.map((name) => [name, 'text']));
  const repo = repository({ ...EVERYTHING, documents, users: { '-student1': '<student/>' } });
  const { stdout } = await cli(repo)('access', '--csv');
  const rows = parse(stdout);
  expect(rows).toHaveLength(1 + 2 * names.length);
  expect(rows).toContainEqual(["'=1+1", "'-student1", 'read', 'granted', 'all']);
  expect(rows).toContainEqual(['a,"b"', '(anonymous)', 'read', 'granted', 'all']);
  expect(
    [...rows.flat(), ...stdout.split(/[;\t\n]/)].filter((cell) => /^[\s"]*[=+\-@＝]/.test(cell)),
  ).toEqual([]);
});

test('a long list is whole, and a reader that stops early ends it quietly', async () => {
  const documents = Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`${n}.xml`, '<a/>']));
  const repo = repository({ ...EVERYTHING, documents });
  expect((await cli(repo)('access', '--json')).json).toHaveLength(5000);

  const { child, ended } = start(['access', '--json', '--root', repo.root]);
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});
