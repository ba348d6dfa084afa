const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { describeWith, findProgram } = require('../helpers/needs');
const { catalogFile, repository, TYPES, typesFile, USERS } = require('../helpers/repository');
const { describeLdap, push, slapd } = require('../helpers/slapd');
const { cli } = require('./bin');

const DOCUMENTS = {
  'open/a.xml': '<a><title/><grade>1</grade><note>2</note></a>',
  'open/b.xml': '<a><title/></a>',
  'closed/=s.xml': '<s/>',
};
const policy =
  (effect) =>
  (id, type, more = '', object = 'topic="open"') =>
    `<${effect} id="${id}" type="${type}" ${more.includes('mode=') ? '' : 'mode="read"'} ${object} ${more}/>`;
const [allow, deny] = ['allow', 'deny'].map(policy);
const MEMBERS = allow('members', 'member');

/** A repository with the policies `after`, and those `before` in the folder `old`. */
function edited(before, after, content) {
  const repo = repository({ documents: DOCUMENTS, policies: before, ...content });
  fs.cpSync(repo.file('warehouse'), repo.file('old'), { recursive: true });
  repo.setPolicies(after);
  const diff = (...flags) => cli(repo)('diff', repo.file('old'), ...flags);
  const failsOn = async (change) => (await diff('--fail-on', change)).code === 1;
  return { ...repo, diff, failsOn };
}
const rowsOf = ({ json }) => json.changes.map((row) => Object.values(row).flat().join(' ')).sort();

test('it tells who gains and who loses, with what becomes public first', async () => {
  const { diff } = edited(
    allow('professors', 'professor'),
    allow('students', 'student') + allow('all', 'anyone', 'when="not has subject.id"', 'topic="closed"'),
  );
  const { code, stdout } = await diff();
  expect(code).toBe(0);
  expect(stdout).toBe(`Becomes public
  Anyone, without logging in, gains read on 1 document in closed, by the policy all
    closed/=s.xml

Gains
  2 people of type student gain read on 2 documents in open, by the policy students
    student1: open/a.xml
    student2: open/b.xml

Losses
  1 person of type professor loses read on 2 documents in open, by the policy professors
    professor1: open/a.xml
    professor1: open/b.xml
`);
});

test('the rows come as JSON, and as CSV that no spreadsheet runs', async () => {
  const { diff } = edited('', allow('=1+1', 'secretary', 'mode="read write"', 'topic="closed"'));
  const row = {
    user: 'secretary1',
    path: 'closed/=s.xml',
    before: 'denied',
    after: 'granted',
    policies: ['=1+1'],
  };
  expect((await diff('--json')).json).toEqual({
    changes: ['read', 'write'].map((mode) => ({ ...row, mode })),
    possible: [],
  });
  expect((await diff('--csv')).stdout.split('\n').slice(0, 2)).toEqual([
    'user,path,mode,before,after,policies',
    "secretary1,closed/=s.xml,read,denied,granted,'=1+1",
  ]);
});

test('a renamed, reworded or redundant policy changes nothing', async () => {
  const { diff, failsOn } = edited(
    MEMBERS + allow('old', 'student', 'when="subject.semester > 2"', 'topic="closed"'),
    MEMBERS +
      allow('new', 'student', 'when="subject.semester >= 3"', 'topic="closed"') +
      allow('more', 'student'),
  );
  expect((await diff()).stdout).toBe('Nobody gains or loses anything.\n');
  expect((await diff('--json')).json).toEqual({ changes: [], possible: [] });
  expect(await failsOn('any')).toBe(false);
});

test.each([
  ['shrinks', '//grade', '//grade | //note', [false, true]],
  ['grows', '//grade | //note', '//note', [true, false]],
  ['grows and shrinks', '//grade', '//note', [true, true]],
])(
  'a view that %s is a change, and so are the parts that may be written',
  async (_, before, after, fails) => {
    for (const mode of ['read', 'write']) {
      const withPart = (part) =>
        allow('all', 'professor', `mode="read${mode === 'read' ? '' : ' write'}"`) +
        deny('hide', 'professor', `mode="${mode}" part="${part}"`);
      const { diff, failsOn } = edited(withPart(before), withPart(after));
      expect(rowsOf(await diff('--json'))).toEqual([`professor1 open/a.xml ${mode} partial partial hide`]);
      expect([await failsOn('gain'), await failsOn('loss')]).toEqual(fails);
    }
  },
);

test('what no record shows is made up, is real, and fails a build too', async () => {
  const when = `when="subject.semester > 6 and request.date >= '2090-01-01' and request.ip within ('10.1.0.0/16')"`;
  const repo = edited('', allow('finalists', 'student', when));
  const { changes, possible } = (await repo.diff('--json')).json;
  expect(changes).toEqual([]);
  expect(possible).toMatchObject([
    {
      ...{ type: 'student', topic: 'open', mode: 'read', direction: 'gain', path: 'open/a.xml' },
      ...{
        credentials: [{ type: 'student', properties: { semester: 7 } }],
        date: '2090-01-01',
        ip: '10.1.0.0',
      },
      ...{ before: 'denied', after: 'granted', policies: ['finalists'] },
    },
  ]);
  expect([await repo.failsOn('gain'), await repo.failsOn('loss')]).toEqual([true, false]);
  repo.setUser('student3', '<student><semester>7</semester></student>');
  expect(rowsOf(await repo.diff('--json', '--ip', '10.1.0.0', '--date', '2090-01-01'))).toEqual([
    'student3 open/a.xml read denied granted finalists',
    'student3 open/b.xml read denied granted finalists',
  ]);
});

test('an empty folder that becomes public on a later day is told first', async () => {
  const { diff } = edited('', allow('later', 'anyone', `when="request.date > '2090-01-01'"`), {
    documents: {},
  });
  expect((await diff()).stdout).toMatch(
    /^Becomes public\n {2}Anyone, without logging in, could gain read in open, by the policy later\n.*on 2090-01-02.*a new file open\/new.xml/,
  );
});

test('where the search gives up, it says so', async () => {
  const groups = [...'abcdefghij'].map((one) => `'${one}'`).join();
  const { diff } = edited('', allow('many', 'professor', `when="subject.groups contains all (${groups})"`));
  expect((await diff('--json')).json.possible).toEqual([
    {
      type: 'professor',
      topic: 'open',
      mode: 'read',
      direction: 'gain',
      gaveUp: expect.stringMatching(/too many/),
    },
  ]);
  expect((await diff()).stdout).toMatch(
    /^Given up\n {2}Not known whether someone of type professor could gain/,
  );
});

test('an edit of the catalog or the types is a change like any other', async () => {
  const users = { student1: USERS.student1, professor1: USERS.professor1 };
  const repo = edited(MEMBERS, MEMBERS, {
    users,
    documents: { 'closed/s.xml': '<s/>', 'open/a.xml': '<a/>' },
  });
  repo.write('warehouse/credential-types.xml', typesFile(TYPES.replace('max="8"', 'max="2"')));
  const topics =
    '<topic name="open"><folder path="open"/></topic><topic name="closed" extends="open"><folder path="closed"/></topic>';
  repo.write('warehouse/catalog.xml', catalogFile(topics));
  expect(rowsOf(await repo.diff('--json'))).toEqual([
    'professor1 closed/s.xml read denied granted members',
    'student1 open/a.xml read granted denied members',
  ]);
});

test('whom a specific policy sets apart on one document does not answer for the others there', async () => {
  const out = deny('out', 'professor', '', 'document="open/b.xml"');
  const { diff } = edited(out, out + MEMBERS, {
    users: { professor1: USERS.professor1, student1: USERS.student1 },
  });
  expect(rowsOf(await diff('--json'))).toEqual([
    'professor1 open/a.xml read denied granted members',
    'student1 open/a.xml read denied granted members',
    'student1 open/b.xml read denied granted members',
  ]);
});

test('a catalog that an import leads to is told apart from the documents beside it', async () => {
  const oasis = (body) => `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${body}</catalog>`;
  const documents = {
    'top.xml': oasis('<nextCatalog catalog="open/a.xml"/>'),
    'open/a.xml': oasis(''),
    'open/b.xml': '<b/>',
  };
  const catalog = '<import catalog="top.xml"/><topic name="open"><folder path="open"/></topic>';
  const { diff } = edited(MEMBERS, MEMBERS + allow('w', 'professor', 'mode="write"'), { documents, catalog });
  expect(rowsOf(await diff('--json'))).toEqual(['professor1 open/b.xml write denied granted w']);
});

test('a wrong call exits with 2, and a faulty warehouse with 1', async () => {
  const repo = edited('<alow/>', '');
  const calls = [
    [],
    ['nowhere'],
    [repo.file('documents')],
    [repo.file('old/catalog.xml')],
    ['--pushed'],
    [repo.root, '--git', 'HEAD'],
    ['--git', '--all'],
    [repo.root, '--csv', '--json'],
  ];
  for (const call of calls) expect((await cli(repo)('diff', ...call)).code).toBe(2);
  expect(await repo.diff()).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/old.policies.main.xml:1/),
  });
});

describeWith('git', findProgram('git'))('--git', () => {
  test('takes the old warehouse from a revision, and leaves the index and the files alone', async () => {
    const repo = repository({ documents: DOCUMENTS, policies: MEMBERS });
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.org', ...args], {
        cwd: repo.root,
      }).toString();
    git('init', '-q');
    git('add', 'warehouse');
    git('commit', '-qm', 'First', '--no-gpg-sign');
    repo.write(
      'warehouse/policies/more.xml',
      `<policies>${deny('out', 'secretary', '', 'document="open/b.xml"')}</policies>`,
    );
    git('add', 'warehouse');
    const status = git('status', '--porcelain');
    expect(rowsOf(await cli(repo)('diff', '--git', 'HEAD', '--json'))).toEqual([
      'secretary1 open/b.xml read granted denied out',
    ]);
    expect(git('status', '--porcelain')).toBe(status);
    expect(await cli(repo)('diff', '--git', 'nowhere')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"nowhere"'),
    });
  });
});

describeLdap('--pushed', () => {
  test('compares the folder with what the directory has in force', async () => {
    const repo = repository({ documents: DOCUMENTS, policies: MEMBERS });
    const { options } = await slapd();
    await push(repo, options);
    repo.setPolicies(MEMBERS + allow('closed', 'secretary', '', 'topic="closed"'));
    const ldap = JSON.stringify(require.resolve('xml-cbac/ldap'));
    repo.write(
      'config.js',
      `module.exports = { warehouse: require(${ldap}).ldapWarehouse(${JSON.stringify(options)}) };`,
    );
    expect(rowsOf(await cli(repo)('diff', '--pushed', '--json', '--config', repo.file('config.js')))).toEqual(
      ['secretary1 closed/=s.xml read denied granted closed'],
    );
  });
});
