const fs = require('node:fs');
const { cli } = require('../cli/bin');
const { empty, importing, oneColumn } = require('../cli/roster');
const { credentials, PASSWORD, repository, USERS } = require('../helpers/repository');
const { basic, site } = require('../helpers/site');
const { quickHashes } = require('./quick-hashes');

quickHashes();

const ALLOW = '<allow id="all" type="member" mode="read" topic="open"/>';

test.each([
  ['48 MiB', () => Buffer.alloc(48 * 1024 * 1024 + 1, 'a')],
  ['300,000 lines', () => `id\n${'a\n'.repeat(300_000)}`],
  ['300,000 lines', () => 'a:b\r'.repeat(300_001)],
  ['2,000,000 lines, counting empty ones', () => `id\na${'\n'.repeat(2_000_001)}`],
  ['65,536 characters', () => `id,name\na${','.repeat(70_000)}\n`],
  ['65,536 characters', () => `id,name\na,"${`${'x'.repeat(999)}\n`.repeat(200)}"\n`],
])('an import past the limit of %s is refused by name', async (limit, content) => {
  const { code, faults, files } = await importing(content());
  expect({ code, faults, files }).toEqual({
    code: 1,
    faults: [expect.stringContaining(`limit of ${limit}`)],
    files: {},
  });
});

test('a roster with faults on every row gives the first thousand', async () => {
  const { json, faults } = await importing(oneColumn('semester', Array(3000).fill('x')));
  expect(json.error.message).toContain('over 1,000 faults');
  expect([faults.length, faults[0]]).toEqual([1000, expect.stringMatching(/^2: /)]);
});

test('rows far down a long roster keep their lines, and teach the reading of those above', async () => {
  const dates = ['01/02/2030', ...Array(6000).fill(''), '25/12/2030'];
  const { json } = await importing(oneColumn('bornOn', dates).replaceAll('\n', '\r\n'), ['--dry-run']);
  expect(json.added).toHaveLength(6002);
  expect(json.warnings[0]).toContain('2030-02-01, as line 6003 suggests');
});

test("htpasswd's other hashes are imported, and check names whoever still has one", async () => {
  const repo = empty();
  // What "openssl passwd" and "htpasswd -s" make of PASSWORD.
  const hashes = [
    '$apr1$FreJx2EC$3FzV8mW3DvmJTXrOtAh9k1',
    '{SHA}/KuS/jlxUFlZsIzQk7AVsVz2PMw=',
    '$5$Q72K0dPj9Kj8cFqX$ws1zAtcylU2NXljvLjUnrk.yyZnfn37CLjE5bvBQkp4',
    '$6$O2oD6pbRl8JKdhd3$EToun1auMr8149N1V.WU9kG3ks23i07brodJFHxEI4A/zQnyXvxetALDsDxBBE1iRD5d2.cOU2YvcFfBhKw8S0',
  ];
  const { json } = await importing(hashes.map((hash, at) => `old${at}:${hash}\n`).join(''), [], repo);
  expect(json.warnings).toEqual([expect.stringMatching(/^with a weak hash.*: old0, old1, old2, old3\.$/)]);
  const { get } = await site({ repo });
  for (const id of json.added) await get('/open/a.xml').set('Authorization', basic(id)).expect(200);

  await cli(repo)('user', 'passwd', 'old1', '--password-stdin', { input: PASSWORD });
  const { findings } = (await cli(repo)('check', '--json')).json;
  expect(findings.map(({ kind, message }) => `${kind} ${/"(.*)"/.exec(message)[1]}`)).toEqual(
    ['old0', 'old2', 'old3'].map((id) => `weak-password ${id}`),
  );
  expect(JSON.stringify(findings)).not.toMatch(/\$apr1\$|\$[56]\$/);
});

test('a credentials file past its limit locks its owner out, and none is written', async () => {
  const { repo, cbac, status, problems } = await site({ policies: ALLOW });
  repo.setUser('student1', `<student/><!--${' '.repeat(1024 * 1024)}-->`);
  repo.setUser('student2', '<student/>'.repeat(40_000));
  for (const id of ['student1', 'student2']) expect(await status('/open/a.xml', id)).toBe(401);
  expect(problems.map(({ message }) => message)).toEqual(
    Array(2).fill(expect.stringContaining('limit of 1 MiB')),
  );

  const groups = Array.from({ length: 20_000 }, (_, at) => `g${at}`);
  await expect(
    cbac.people.update('professor1', { credentials: [{ type: 'professor', properties: { groups } }] }),
  ).rejects.toMatchObject({ status: 413 });
  expect(await status('/open/a.xml', 'professor1')).toBe(200);
});

test('a credentials folder mounted as a ConfigMap is read through its updates, and never written', async () => {
  const repo = repository({ policies: ALLOW, users: {} });
  const publish = (dated, attributes) => {
    repo.write(`credentials/${dated}/student1.xml`, credentials('student1', USERS.student1, attributes));
    fs.symlinkSync(dated, repo.file('credentials/..data_tmp'));
    fs.renameSync(repo.file('credentials/..data_tmp'), repo.file('credentials/..data'));
  };
  publish('..2030_01_01');
  fs.symlinkSync('..data/student1.xml', repo.file('credentials/student1.xml'));
  const { cbac, status } = await site({ repo });
  expect([await status('/open/a.xml', 'student1'), (await cbac.people.list()).length]).toEqual([200, 1]);

  for (const args of [
    ['disable', 'student1'],
    ['remove', 'student1'],
    ['import', '-', '--type', 'student'],
  ]) {
    expect(await cli(repo)('user', ...args, { input: 'id\nnew1\n' })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: the credentials folder is a mounted ConfigMap/),
    });
  }
  publish('..2030_01_02', { status: 'disabled' });
  fs.rmSync(repo.file('credentials/..2030_01_01'), { recursive: true });
  await cbac.reload();
  expect(await status('/open/a.xml', 'student1')).toBe(401);
});
