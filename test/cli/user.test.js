const fs = require('node:fs');
const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
const { credentials, PASSWORD, repository, TYPES, USERS } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { describeLdap, push, slapd, SUFFIX } = require('../helpers/slapd');
const { quickHashes } = require('../people/quick-hashes');
const { cli, run } = require('./bin');

const CONTENT = {
  types: `${TYPES}<type name="visitor"><property name="name"/><property name="town"/></type>`,
  policies: `<allow id="physics" type="member" mode="read" topic="open" when="subject.department = 'physics'"/>
    <allow id="chair" user="waiting1" mode="read" topic="closed"/>`,
  files: { 'credentials/waiting1.xml': credentials('waiting1', USERS.student1, { status: 'pending' }) },
};
const PHYSICS = ['--type', 'student', '--set', 'department=physics'];
const BCRYPT = '$2y$05$yGjgpN.Rv6st/6NehpDZLOIiOKEsSYyxoM2CQfmSF.wIEeCdw1ZrG'; // htpasswd -B of PASSWORD

quickHashes();

let [server, libraries] = [undefined, 0];

async function pushed(repo) {
  const options = { ...server.options, base: `ou=library${++libraries},${SUFFIX}` };
  await push(repo, options);
  fs.rmSync(repo.file('credentials'), { recursive: true });
  fs.rmSync(repo.file('warehouse'), { recursive: true });
  return options;
}

function userCommand(repo, options) {
  return (...args) => {
    const how = typeof args.at(-1) === 'object' ? args.pop() : {};
    return cli(repo)('user', ...args, { ...how, options });
  };
}

/** `user` runs a command, and `opens` gives the status of a request to a server that starts afresh. */
async function library(onLdap) {
  const repo = repository(CONTENT);
  const ldap = onLdap ? await pushed(repo) : undefined;
  const user = userCommand(repo, ldap && { warehouse: ldapWarehouse(ldap) });
  const opens = async (id, password) => {
    const { get } = await site({ repo, options: ldap && { warehouse: ldapWarehouse(ldap) } });
    return (await get('/open/a.xml').set('Authorization', basic(id, password))).status;
  };
  const shown = async (id) => (await user('list', id, '--json')).json.users[0];
  return { repo, user, opens, shown };
}

function everyCommand(onLdap) {
  test('add gives a person who can log in with the piped password', async () => {
    const { user, opens } = await library(onLdap);
    const added = await user('add', 'New1', ...PHYSICS, '--password-stdin', '--json', {
      input: ' κωδικός: 1 \r\n',
    });
    expect([added.code, added.json]).toEqual([0, { added: ['New1'] }]);
    expect([await opens('new1', ' κωδικός: 1 '), await opens('new1', 'κωδικός: 1')]).toEqual([200, 401]);
  });

  test('add refuses a taken id, and --update keeps all that is not given', async () => {
    const { user, opens, shown } = await library(onLdap);
    const taken = await user('add', 'STUDENT1', '--type', 'secretary');
    expect([taken.code, taken.stderr]).toEqual([1, expect.stringContaining('"student1" exists already')]);
    await user('add', 'student1', '--update', '--type', 'secretary', '--expires', '2999-01-31');
    const sets = ['semester=', 'groups=<a>&', 'groups=b=c'].flatMap((one) => ['--set', one]);
    const updated = await user('add', 'STUDENT1', '--update', '--type', 'student', ...sets, '--json');
    expect(updated.json).toEqual({ updated: ['student1'] });
    expect(await shown('student1')).toEqual({
      ...{ id: 'student1', status: 'active', expires: '2999-01-31', hasPassword: true, faults: [] },
      credentials: [
        { type: 'student', properties: { department: ['physics'], groups: ['<a>&', 'b=c'] } },
        { type: 'secretary', properties: {} },
      ],
    });
    expect(await opens('student1')).toBe(200);
  });

  test('passwd replaces the password', async () => {
    const { user, opens } = await library(onLdap);
    const { json } = await user('passwd', 'Student1', '--password-stdin', '--json', {
      input: 'another one\n',
    });
    expect(json).toEqual({ updated: ['student1'] });
    expect([await opens('student1', 'another one'), await opens('student1')]).toEqual([200, 401]);
  });

  test('disable shuts people out, and approve lets them and the pending in', async () => {
    const { user, opens } = await library(onLdap);
    expect((await user('disable', 'student1', '--json')).json).toEqual({
      updated: ['student1'],
      unchanged: [],
    });
    expect([await opens('student1'), await opens('waiting1')]).toEqual([401, 401]);
    const approved = await user('approve', 'student1', 'waiting1', 'student2', '--json');
    expect(approved.json).toEqual({ updated: ['student1', 'waiting1'], unchanged: ['student2'] });
    expect(approved.stderr).toContain('policies name waiting1 (chair)');
    expect([await opens('student1'), await opens('waiting1')]).toEqual([200, 200]);
  });

  test('revoke takes one credential away', async () => {
    const { user, opens, shown } = await library(onLdap);
    await user('add', 'student1', '--update', '--type', 'secretary');
    expect(await user('revoke', 'student1', '--type', 'professor')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Their credentials: student, secretary.'),
    });
    expect((await user('revoke', 'STUDENT1', '--type', 'student', '--json')).json).toEqual({
      updated: ['student1'],
    });
    expect(await shown('student1')).toMatchObject({
      hasPassword: true,
      credentials: [{ type: 'secretary' }],
    });
    expect(await opens('student1')).toBe(403);
  });

  test('an id may hold an apostrophe', async () => {
    const { user, opens } = await library(onLdap);
    const { stderr } = await user('add', "o'x@example.edu", ...PHYSICS);
    expect(stderr).toContain(`user passwd 'o'\\''x@example.edu'`);
    await user('import', '-', ...PHYSICS, { input: `id,password\nO’X@example.edu,${BCRYPT}\n` });
    expect(await opens("o'x@example.edu")).toBe(200);
    expect((await user('remove', "O'x@example.edu")).code).toBe(0);
    expect((await user('add', "'007", ...PHYSICS)).code).toBe(2);
  });

  test('remove deletes all who are named, or none', async () => {
    const { user, opens } = await library(onLdap);
    const typo = await user('remove', 'student1', 'studnet2');
    expect([typo.code, typo.stderr]).toEqual([
      1,
      'error: there is no user "studnet2". Did you mean "student2"?\n',
    ]);
    const { json } = await user('remove', 'Student1', 'student2', '--json');
    expect(json).toEqual({ removed: ['student1', 'student2'] });
    expect(await opens('student1')).toBe(401);
  });

  test('list narrows by type and status, and shows no hash', async () => {
    const { user } = await library(onLdap);
    const ids = async (...flags) => (await user('list', '--json', ...flags)).json.users.map(({ id }) => id);
    await user(
      'add',
      'student10',
      '--type',
      'visitor',
      '--set',
      'name=a',
      '--set',
      'town=b',
      '--expires',
      '2001-01-01',
    );
    expect(await ids()).toEqual([
      'professor1',
      'secretary1',
      'student1',
      'student2',
      'student10',
      'waiting1',
    ]);
    expect(await ids('--type', 'member', '--status', 'pending')).toEqual(['waiting1']);
    expect(await ids('--type', 'visitor')).toEqual(['student10']);
    const { stdout } = await user('list');
    expect(stdout).toMatch(/^student1 +active +- +set +student\(department=physics, semester=3\)$/m);
    expect(stdout).toMatch(/^student10 +expired +2001-01-01 +- +visitor/m);
    expect(stdout + (await user('list', '--json')).stdout).not.toContain('$scrypt');
  });

  test('import updates people, and keeps their passwords, other credentials and status', async () => {
    const { user, opens, shown } = await library(onLdap);
    await user('disable', 'professor1');
    const input =
      'id,department,status\nnew1,physics,\nSTUDENT2,physics,\nprofessor1,,\nwaiting1,physics,active\n';
    const importing = async (...flags) =>
      (await user('import', '-', '--type', 'student', '--json', ...flags, { input })).json;
    const outcome = { added: ['new1'], updated: ['student2', 'professor1'], unchanged: ['waiting1'] };
    expect(await importing('--dry-run')).toMatchObject({ ...outcome, dryRun: true });
    expect(await importing()).toMatchObject({ ...outcome, dryRun: false });
    expect(await importing()).toMatchObject({ added: [], updated: [] });
    expect([await opens('student2'), await opens('waiting1')]).toEqual([200, 401]);
    expect(await shown('professor1')).toMatchObject({
      ...{ status: 'disabled', hasPassword: true },
      credentials: [{ type: 'professor', properties: { department: ['physics'] } }, { type: 'student' }],
    });
  });

  test('import takes an htpasswd file, and replaces a password only when told to', async () => {
    const { user, opens } = await library(onLdap);
    await user('passwd', 'student1', '--password-stdin', { input: 'another one' });
    const input = `# staff, 2030\r\n\r\nnew1:${BCRYPT}:a comment\r\nstudent1:${BCRYPT}\r\n`;
    const { json } = await user('import', '-', ...PHYSICS, '--json', { input });
    expect(json).toMatchObject({
      added: ['new1'],
      warnings: [expect.stringMatching(/^kept their.*: student1\.$/)],
    });
    expect([await opens('new1'), await opens('student1')]).toEqual([200, 401]);
    await user('import', '-', '--replace-passwords', { input });
    expect(await opens('student1')).toBe(200);
  });
}

describe('on a folder', () => everyCommand(false));
describeLdap('on an ldapWarehouse', () => {
  beforeAll(async () => (server = await slapd()));
  everyCommand(true);
});

describeLdap('on an ldapDirectory', () => {
  test('people are listed, and every change is refused', async () => {
    const repo = repository();
    const { options } = await slapd({
      ldif: `dn: uid=staff1,${SUFFIX}\nobjectClass: account\nuid: staff1\n`,
    });
    const user = userCommand(repo, { users: ldapDirectory({ ...options, base: SUFFIX }) });
    expect((await user('list', '--json')).json.users).toMatchObject([{ id: 'staff1', status: 'active' }]);
    for (const command of ['add', 'passwd', 'approve', 'disable', 'remove', 'import']) {
      expect(await user(command, 'staff1')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('only read'),
      });
    }
  });
});

test.each(
  [
    [['add', '../new1', '--type', 'student'], 'cannot be a user id'],
    [['add', 'new1'], 'The types are: anyone, member'],
    [['add', 'new1', '--type', 'studnet'], 'Did you mean "student"?'],
    [['add', 'new1', '--type', 'visitor'], '--set name=… --set town=…'],
    [['add', 'new1', '--type', 'student', '--set', 'semster=1'], 'Did you mean "semester"?'],
    [['add', 'new1', '--type', 'student', '--set', 'semester=9'], 'too high'],
    [['add', 'new1', '--type', 'student', '--set', 'semester'], 'takes name=value'],
    [['add', 'new1', '--type', 'student', '--expires', '1/2/2030'], 'not a valid date'],
    [['add', 'new1', '--type', 'student', '--password', 'x'], 'unknown option'],
    [['add', 'new1', '--type', 'student', '--password-stdin'], 'the password is empty', '\n'],
    [['passwd', 'student1', '--password-stdin'], 'line break', 'first line\nsecond line\n'],
    [['passwd', 'student1', '--password-stdin'], 'at most 256 characters', 'x'.repeat(1e6)],
    [['revoke', 'student1'], '--type'],
    [['passwd', 'student1'], '--password-stdin', 'not asked for'],
    [['list', '--status', 'asleep'], 'Allowed choices'],
    [['import', 'absent.csv', '--type', 'student'], 'there is no file "absent.csv"'],
    [['import', '-'], 'a roster needs --type', 'id\nnew1\n'],
    [['import', '-', '--type', 'student', '--encoding', 'base64'], 'is not known'],
    [['import', '-', '--type', 'student', '--column', 'a=semster'], 'Did you mean "semester"?', 'id\nnew1\n'],
  ].map(([args, message, input = '']) => [args, message, input]),
)('user %j is a wrong call', async (args, message, input) => {
  const { repo, user } = await library();
  const stored = () => [fs.readdirSync(repo.file('credentials')), repo.read('credentials/student1.xml')];
  const before = stored();
  expect(await user(...args, { input })).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(stored()).toEqual(before);
});

test.each(['add', 'passwd', 'approve', 'disable', 'revoke', 'remove', 'list', 'import'])(
  'user %s --help has an example',
  async (name) => {
    expect(await run(['user', name, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`$ xml-cbac user ${name} `),
    });
  },
);

test('passwd mends a file that holds clear text, and keeps its comments', async () => {
  const { repo, user, opens, shown } = await library();
  repo.setUser('student1', `<!-- on loan -->${USERS.student1}`, { password: 'clear as day' });
  expect(await shown('student1')).toMatchObject({
    status: 'faulty',
    faults: [{ hint: expect.stringContaining('user passwd student1') }],
  });
  await user('passwd', 'student1', '--password-stdin', { input: PASSWORD });
  expect(await opens('student1')).toBe(200);
  expect(repo.read('credentials/student1.xml')).toContain('<!-- on loan -->');
});

test('revoke asks which of several is meant, and mends a record whose type is gone', async () => {
  const { repo, user, shown } = await library();
  repo.setUser('student1', `${USERS.student1}${USERS.student2}<alumnus/>`);
  const revoke = (...flags) => user('revoke', 'student1', '--type', ...flags);
  expect(await revoke('student')).toMatchObject({ code: 1, stderr: expect.stringContaining('--where') });
  await revoke('student', '--where', 'department=Physics');
  await revoke('alumnus');
  expect(await shown('student1')).toMatchObject({
    status: 'active',
    credentials: [{ properties: { department: ['history'] } }],
  });
});

test('people can be shut out while the warehouse, or their own file, is faulty', async () => {
  const { repo, user } = await library();
  repo.setPolicies('<allow/>');
  repo.write('credentials/student2.xml', '<credentials');
  expect([(await user('disable', 'student1')).code, (await user('remove', 'student2')).code]).toEqual([0, 0]);
  expect(repo.read('credentials/student1.xml')).toContain('status="disabled"');
  expect(fs.existsSync(repo.file('credentials/student2.xml'))).toBe(false);
});

test('a running server sees a person being disabled', async () => {
  const { repo, status } = await site(CONTENT);
  expect(await status('/open/a.xml', 'student1')).toBe(200);
  await cli(repo)('user', 'disable', 'student1');
  await eventually(async () => expect(await status('/open/a.xml', 'student1')).toBe(401));
});
