const fs = require('node:fs');
const { Budget } = require('../../dist/warehouse/limits');
const { cli } = require('../cli/bin');
const { policiesFile, repository } = require('../helpers/repository');
const { site } = require('../helpers/site');

const OPEN = '<allow id="open" type="anyone" mode="read" topic="open"/>';
const MiB = 1024 * 1024;
const sparse = (repo, name, bytes) => (repo.write(name, ''), fs.truncateSync(repo.file(name), bytes));

test('a file that is too large, or too many bytes in all, is refused unread', async () => {
  const library = await site({ policies: OPEN });
  sparse(library, 'warehouse/policies/dump.xml', 3000 * MiB);
  await expect(library.cbac.reload()).rejects.toThrow(
    /dump.xml: the file has 3,000 MiB, and the limit is 64 MiB/,
  );
  for (const name of ['dump', 'a', 'b', 'c', 'd'])
    sparse(library, `warehouse/policies/${name}.xml`, 60 * MiB);
  await expect(library.cbac.reload()).rejects.toThrow(/more than the limit of 256 MiB in all/);
  expect(await library.status('/open/a.xml')).toBe(200);
});

test('a stray file is known by its first tag, under policies and under tests', async () => {
  const stray = `<?xml version="1.0"?>\n<!-- <policies> -->\n<export>${'<row/>'.repeat(1000)}<torn`;
  for (const folder of ['policies', 'tests']) {
    const repo = repository({ files: { [`warehouse/${folder}/stray.xml`]: stray } });
    expect((await cli(repo)('check', '--json')).json.findings).toMatchObject([
      { line: 3, message: 'the root element is "export"' },
    ]);
  }
});

test('a flood of faults is cut short', async () => {
  const { cbac } = await site({ policies: '<row/>'.repeat(3000), loads: false });
  const { message, faults } = await cbac.ready.catch((error) => error);
  expect([message.split('\n')[0], faults.length]).toEqual(['The warehouse has more than 1000 faults:', 1000]);
});

test('a load that would not fit beside the warehouse in force is refused, with the limit', () => {
  expect(() => new Budget().spend(MiB, MiB)).not.toThrow();
  expect(() => new Budget(Infinity).spend(1)).toThrow(/and the one in force .* limit of [\d,]+ MiB/);
});

test('with a small heap, a few policies that would fill it are refused', async () => {
  const many = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');
  const repo = repository({
    catalog: many(2000, (n) => `<topic name="t${n}"/>`),
    files: {
      'warehouse/policies/all.xml': policiesFile(
        many(2000, (n) => `<allow id="p${n}" type="member" mode="read" topic="*"/>`),
      ),
    },
  });
  const { code, json } = await cli(repo)('check', '--json', {
    env: { NODE_OPTIONS: '--max-old-space-size=256' },
  });
  expect([code, json.findings]).toMatchObject([
    1,
    [{ message: expect.stringContaining('the limit of 205 MiB') }],
  ]);
});
