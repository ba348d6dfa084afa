const { version } = require('../../package.json');
const { repository, temporaryFolder } = require('../helpers/repository');
const { cli, run } = require('./bin');

const ALLOW = '<allow id="all" type="anyone" mode="read" topic="open"/>';

test('--version', async () => {
  expect(await run(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test.each(['', 'init', 'serve', 'check', 'explain', 'access', 'ldap', 'ldap push', 'ldap pull'])(
  '"%s --help" has an example',
  async (command) => {
    const { code, stdout } = await run([...command.split(' ').filter(Boolean), '--help']);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\\n  \\$ xml-cbac ${command}`));
  },
);

test.each([
  [[], 'Usage:'],
  [['chek'], 'Did you mean check?'],
  [['check', 'extra'], 'too many arguments'],
  [['explain'], "missing required argument 'path'"],
  [['explain', 'a.xml', '--mode', 'append'], 'read, write'],
  [['explain', 'a.xml', '--date', '2027-02-30'], '2027-01-31'],
  [['explain', 'a.xml', '--user', ''], 'Give an id'],
  [['access', '--ip', '10.1'], '10.0.0.7'],
  [['serve', '--port', '70000'], '65535'],
  [['serve', '--host', ''], '127.0.0.1'],
  [['check'], 'xml-cbac init'],
  [['check', '--config', 'none.js'], 'does not exist'],
  [['ldap', 'push'], '--config'],
])('%j is a wrong call', async (args, said) => {
  const result = await run(['--json', ...args], { cwd: temporaryFolder() });
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(said) });
  expect(result.json.error.code).toBe('ERR_CBAC_OPTION');
});

describe('--config', () => {
  const explainWith = (name, source, ...more) => {
    const repo = repository({ policies: ALLOW, files: { [name]: source } });
    return run(['explain', 'open/a.xml', '--config', name, ...more], { cwd: repo.root });
  };

  test.each([
    ['a.cjs', "module.exports = { root: '.' }; setInterval(() => {}, 1000);"],
    ['a.mjs', "export default Promise.resolve({ root: '.' });"],
    [
      'a.js',
      "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = { root: '.' };",
    ],
  ])('reads %s', async (name, source) => {
    expect(await explainWith(name, source)).toMatchObject({ code: 0, stderr: '' });
  });

  test('gives way to --root', async () => {
    expect((await explainWith('a.js', "module.exports = { root: 'none' };", '--root', '.')).code).toBe(0);
  });

  test.each([
    ['module.exports = { rot: "." };', '"root"'],
    ['module.exports = () => {};', 'must export'],
    ['throw new Error("no secret set");', 'no secret set'],
  ])('refuses %s', async (source, said) => {
    expect(await explainWith('a.js', source)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(said),
    });
  });
});

test.each([['explain', 'open/a.xml'], ['access'], ['serve', '--port', '0']])(
  '%s exits with 1 on a faulty warehouse, and names the fault once',
  async (...args) => {
    const result = await cli(repository({ policies: ALLOW.replace('"open"', '"opne"') }))(...args, '--json');
    expect(result.code).toBe(1);
    expect(result.stderr.match(/unknown topic "opne"/g)).toHaveLength(1);
    expect(result.json.error).toMatchObject({ code: 'ERR_CBAC_WAREHOUSE', faults: [{ line: 1 }] });
  },
);

test.each([['check'], ['check', '--json'], ['access'], ['access', '--csv'], ['access', '--json']])(
  'a file name cannot steer the terminal through %s %s',
  async (...args) => {
    const repo = repository({ policies: ALLOW, documents: { 'open/\x1b[2J\x9b\u202e\nforged.xml': '<a>' } });
    const { stdout } = await cli(repo)(...args);
    expect(stdout).toContain('forged.xml');
    expect(stdout).not.toMatch(/[\x1b\x9b\u202e]|^forged/m);
  },
);
