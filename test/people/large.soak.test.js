const { cli } = require('../cli/bin');
const { empty } = require('../cli/roster');

const SMALL_HEAP = { env: { NODE_OPTIONS: '--max-old-space-size=256' } };
const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\r\n`).join('');

test.each([
  [
    'a roster',
    () =>
      `id,name,semester,courses\r\n${lines(299_999, (at) => `student${at}@example.edu,Σ${'x'.repeat(90)},1,A|B|C`)}`,
  ],
  ['an htpasswd file', () => lines(299_999, (at) => `student${at}@example.edu:$2y$05$${'a'.repeat(53)}`)],
])(
  '%s at the limits is read within a heap of 256 MB',
  async (_, content) => {
    const repo = empty();
    repo.write('people.txt', content());
    const flags = ['--type', 'student', '--dry-run'];
    expect(await cli(repo)('user', 'import', repo.file('people.txt'), ...flags, SMALL_HEAP)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('299,999 people'),
    });
  },
  300_000,
);
