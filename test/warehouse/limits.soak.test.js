const fs = require('node:fs');
const { cli } = require('../cli/bin');
const { policiesFile, repository } = require('../helpers/repository');

const SMALL_HEAP = { env: { NODE_OPTIONS: '--max-old-space-size=256' } };
const many = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('\n');
const policies = (count, when) =>
  policiesFile(
    many(count, (n) => `<allow id="p${n}" type="student" mode="read" topic="open" when="${when(n)}"/>`),
  );

test.each([
  ['policies', 'elements', () => policiesFile(many(3e6, () => '<a/>'))],
  ['policies', 'attributes', () => policiesFile(`<allow ${many(3e6, (n) => `a${n}=""`)}/>`)],
  ['policies', 'text', () => policiesFile('é'.repeat(30e6))],
  ['policies', 'policies', () => policies(250_000, () => 'has subject.id')],
  [
    'policies',
    'conditions',
    () => policies(100_000, (n) => `subject.department = 'd${n}' and subject.semester > 2`),
  ],
  [
    'tests',
    'tests',
    () => `<tests>${many(600_000, () => '<expect path="open/a.xml" outcome="denied"/>')}</tests>`,
  ],
])(
  'in a 256 MB heap, a file under %s with too many %s is refused by name',
  async (folder, _, make) => {
    const repo = repository({ files: { [`warehouse/${folder}/large.xml`]: make() } });
    const { code, json } = await cli(repo)('check', '--json', SMALL_HEAP);
    expect([code, json.findings]).toMatchObject([
      1,
      [
        {
          file: expect.stringContaining('large.xml'),
          message: expect.stringMatching(/the limit of \d+ MiB/),
        },
      ],
    ]);
  },
  300_000,
);

test('100,000 policies load in that heap', async () => {
  const repo = repository({
    files: { 'warehouse/policies/large.xml': policies(100_000, (n) => `subject.semester > ${n % 8}`) },
  });
  expect((await cli(repo)('access', '--path', 'open', '--json', SMALL_HEAP)).json).toMatchObject([
    { user: 'student1' },
  ]);
}, 300_000);

test('too many files are refused', async () => {
  const repo = repository({ files: { 'warehouse/policies/stray/0.txt': '' } });
  for (let n = 1; n <= 100_000; n++) fs.writeFileSync(repo.file(`warehouse/policies/stray/${n}.xml`), '');
  const { json } = await cli(repo)('check', '--json', SMALL_HEAP);
  expect(json.findings).toMatchObject([{ message: 'there are more files than the limit of 100,000' }]);
}, 300_000);
