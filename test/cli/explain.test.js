const fs = require('node:fs');
const { repository, USERS } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { cli } = require('./bin');

const POLICIES = `
  <allow id="physics" type="student" mode="read" topic="open" when="subject.department = 'physics' and subject.semester > 2"/>
  <allow id="staff" type="secretary" mode="read write" topic="*"/>
  <allow id="campus" type="anyone" mode="read" topic="closed" part="/s"
         when="request.ip within ('10.0.0.0/8') and request.date >= '2090-01-01'"/>`;

test('a denial shows the credential, the topic, and the failed test with both values', async () => {
  const { code, stdout } = await cli(repository({ policies: POLICIES }))(
    'explain',
    'open/a.xml',
    '--user',
    'student2',
  );
  expect(code).toBe(1);
  for (const line of [
    /^denied: No allow holds/,
    /^credential {2}student: department = "history", groups = empty$/m,
    /^topic +open$/m,
    /^allow physics does not hold \(read, as student, .*main\.xml:2\)$/m,
    /^ {2}false +subject.department = 'physics' {2}\[subject.department is "history"\]$/m,
    /^ {2}unknown +subject.semester > 2 {2}\[subject.semester is absent or unknown\]$/m,
    /^Allows for other types: staff \(secretary\)$/m,
  ])
    expect(stdout).toMatch(line);
});

test.each([
  [{ path: 'open/a.xml', user: 'student1' }, 'granted', 0],
  [{ path: 'open/a.xml', user: 'student1', mode: 'write' }, 'denied', 1],
  [{ path: 'closed/s.xml', ip: '10.0.0.7', date: '2090-01-01' }, 'partial', 0],
  [{ path: 'closed/s.xml', ip: '10.0.0.7', date: '2089-12-31' }, 'denied', 1],
  [{ path: '../credentials/student1.xml', user: 'secretary1' }, 'denied', 1],
])('--json for %j is what the API says, and writes no state', async (question, outcome, code) => {
  const repo = repository({ policies: POLICIES });
  const { path, ...flags } = question;
  const args = Object.entries(flags).flatMap(([name, value]) => [`--${name}`, value]);
  const result = await cli(repo)('explain', path, ...args, '--json');
  expect([result.json.outcome, result.code]).toEqual([outcome, code]);
  expect(fs.existsSync(repo.file('state'))).toBe(false);
  expect(result.json).toEqual(await (await site({ repo })).cbac.explain(question));
});

test('a mistyped id or path is pointed out', async () => {
  const { stderr } = await cli(repository())('explain', 'open/b.xml', '--user', 'studnet1');
  expect(stderr).toMatch(/"studnet1" has no record.*"student1"/);
  expect(stderr).toContain('there is no "open/b.xml"');
});

test('a faulty record is shown with its fault', async () => {
  const repo = repository({ users: { ...USERS, student1: '<student><semester>9</semester></student>' } });
  const { code, stdout, stderr } = await cli(repo)('explain', 'open/a.xml', '--user', 'student1');
  expect(code).toBe(1);
  expect(stdout).toContain('The account is faulty');
  expect(stderr).toContain('too high');
});
