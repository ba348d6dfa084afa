const fs = require('node:fs');
const path = require('node:path');
const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
const opening = require('../../dist/cli/open');
const { PROJECT } = require('../helpers/docs');
const { repository, temporaryFolder } = require('../helpers/repository');
const { describeLdap, slapd, SUFFIX } = require('../helpers/slapd');
const { cli, start } = require('./bin');
const { runInProcess } = require('./in-process');
const { listening } = require('./shell');

const POLICIES = `
  <!-- A comment, which a round trip keeps. -->
  <allow id="students" type="student" mode="read" topic="open"/>
  <allow id="physics" type="student" mode="read" topic="open" when="subject.department = 'physics'"/>`;
const TESTS = '<tests>\n<expect user="student1" path="closed/s.xml" outcome="granted"/>\n</tests>';

function configOf(options) {
  const file = path.join(temporaryFolder(), 'config.js');
  const ldap = `require(${JSON.stringify(path.join(PROJECT, 'dist/ldap'))})`;
  fs.writeFileSync(
    file,
    `module.exports = { warehouse: ${ldap}.ldapWarehouse(${JSON.stringify(options)}) };`,
  );
  return file;
}

/** Runs commands in this process, with these stores as if --config had given them: Jest cannot import a module. */
function withStores(root, stores) {
  return (...args) => {
    jest.spyOn(opening, 'optionsOf').mockResolvedValue({ root, ...stores });
    return runInProcess([...args, '--root', root], { input: '', options: stores }).finally(() =>
      jest.restoreAllMocks(),
    );
  };
}

async function directory(content = { policies: POLICIES, files: { 'warehouse/tests/a.xml': TESTS } }) {
  const [repo, server] = [repository(content), await slapd()];
  const at = (root) => withStores(root, { warehouse: ldapWarehouse(server.options) });
  return { repo, server, config: configOf(server.options), at, command: at(repo.root) };
}

function filesOf(root) {
  const names = fs
    .readdirSync(root, { recursive: true })
    .filter((name) => /^(warehouse|credentials).*\.xml$/.test(name));
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(root, name), 'utf8')]));
}

describeLdap('the command line on LDAP', () => {
  test('push and pull lose nothing', async () => {
    const { repo, command, at } = await directory();
    const pushed = await command('ldap', 'push');
    expect(pushed).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Published.*4 files.\nPeople: 4 added/),
    });
    expect((await command('ldap', 'push', '--json')).json).toMatchObject({ published: false, warnings: [] });

    const copy = temporaryFolder();
    expect((await at(copy)('ldap', 'pull', '--json')).json.written).toHaveLength(8);
    expect(filesOf(copy)).toEqual(filesOf(repo.root));
  });

  test('a faulty warehouse is not pushed, and a pull overwrites an edit only with --force', async () => {
    const { repo, command } = await directory();
    await command('ldap', 'push');
    repo.setPolicies('<alow/>');
    expect(await command('ldap', 'push')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('"alow"'),
    });
    expect(await command('ldap', 'pull')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--force'),
    });
    expect(repo.read('warehouse/policies/main.xml')).toContain('alow');
    expect(await command('ldap', 'pull', '--force')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('1 file written'),
    });
    expect(repo.read('warehouse/policies/main.xml')).toContain(POLICIES);
  });

  test('check, explain, access and serve need no warehouse or credentials folder', async () => {
    const { repo, command, config } = await directory();
    await command('ldap', 'push');
    const onFolder = (await cli(repo)('access', '--json')).json;
    for (const name of ['warehouse', 'credentials']) fs.rmSync(repo.file(name), { recursive: true });

    const checked = await cli(repo)('check', '--json', '--config', config);
    expect(checked.code).toBe(1);
    expect(checked.json).toMatchObject({
      checked: { people: 4, policies: 2, tests: 1 },
      findings: [
        {
          kind: 'covered',
          file: expect.stringContaining(SUFFIX),
          line: 4,
          source: expect.stringContaining('id="physics"'),
        },
        { kind: 'failed-test', line: 2, source: expect.stringContaining('<expect'), actual: 'denied' },
      ],
    });
    expect((await command('explain', 'open/a.xml', '--user', 'student1', '--json')).json.outcome).toBe(
      'granted',
    );
    expect((await command('explain', 'open/a.xml', '--user', 'professor1')).code).toBe(1);
    expect(onFolder).toHaveLength(2);
    expect((await command('access', '--json')).json).toEqual(onFolder);

    const server = await listening(start(['serve', '--port', '0', '--root', repo.root, '--config', config]));
    expect(await server.status('/open/a.xml', 'student1')).toBe(200);
    expect(await server.status('/open/a.xml', 'professor1')).toBe(403);
    server.child.kill('SIGTERM');
    expect((await server.ended).code).toBe(0);
  });

  test('init writes a folder to push', async () => {
    const { repo, command, config } = await directory({ users: {} });
    fs.rmSync(repo.file('warehouse'), { recursive: true });
    expect((await command('ldap', 'push')).code).toBe(2);
    expect((await cli(repo)('init', '--json', '--config', config)).json.next[0]).toContain('ldap push');
    expect((await command('ldap', 'push')).code).toBe(0);
    expect((await command('check', '--strict')).code).toBe(0);
  });

  test('the people of an existing directory are checked and listed', async () => {
    const ldif = `dn: uid=reader1,${SUFFIX}\nobjectClass: account\nuid: reader1\n`;
    const users = ldapDirectory({ ...(await slapd({ ldif })).options, base: SUFFIX });
    const { root } = repository({ policies: '<allow id="one" user="reader1" mode="read" topic="open"/>' });
    const command = withStores(root, { users });
    expect((await command('check', '--json')).json).toMatchObject({
      checked: { people: 1 },
      findings: [],
    });
    expect((await command('access', '--json')).json).toMatchObject([{ user: 'reader1' }]);
  });

  test('with the server down, every command exits with 1', async () => {
    const { server, command } = await directory();
    await server.stop();
    for (const args of [
      'check',
      'access',
      'explain open/a.xml',
      'serve --port 0',
      'ldap push',
      'ldap pull',
    ]) {
      const { code, json } = await command(...args.split(' '), '--json');
      expect([args, code, json.error.code]).toEqual([args, 1, 'ERR_CBAC_UNAVAILABLE']);
    }
  });
});
