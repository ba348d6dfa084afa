const fs = require('node:fs');
const path = require('node:path');
const bcrypt = require('bcrypt');
const { xmlCbac } = require('xml-cbac');
const { cleanUp } = require('../helpers/cleanup');
const { codeBlocks, example, PROJECT, runExample } = require('../helpers/docs');
const { temporaryFolder } = require('../helpers/repository');
const { quickHashes } = require('../people/quick-hashes');
const { run } = require('./bin');
const { quickShell, runAll } = require('./shell');

const PAGE = 'docs/people.md';

quickHashes();

test('the example of cbac.people runs on the demo', async () => {
  const root = temporaryFolder();
  fs.cpSync(path.join(PROJECT, 'xml-repo'), root, { recursive: true });
  const cbac = xmlCbac({ root });
  cleanUp(() => cbac.close());
  expect(await runExample(example(PAGE, 'From an app', 'js'), { cbac }, '{ person, waiting }')).toMatchObject(
    {
      person: { expires: '2060-09-30', credentials: [{ properties: { semester: 1 } }] },
      waiting: [{ id: 'student4' }],
    },
  );
});

test('every command runs on the demo, and does what the page says', async () => {
  const cwd = temporaryFolder();
  fs.cpSync(path.join(PROJECT, 'xml-repo'), path.join(cwd, 'xml-repo'), { recursive: true });
  fs.writeFileSync(path.join(cwd, 'students.csv'), example(PAGE, 'Import a roster', 'csv'));
  fs.writeFileSync(path.join(cwd, '.htpasswd'), `student6:${bcrypt.hashSync('old password', 4)}\n`);
  const shell = quickShell(cwd, { NEW_PASSWORD: 'new password' });
  for (const { code } of codeBlocks(PAGE, 'sh')) await runAll(shell, code);

  const { users } = (await run(['user', 'list', '--json'], { cwd })).json;
  const byId = Object.fromEntries(users.map((user) => [user.id, user]));
  expect(byId).not.toHaveProperty('guest-visitor1');
  expect(byId).toMatchObject({
    student2: { status: 'disabled' },
    student4: { status: 'active' },
    student5: { credentials: [{ properties: { semester: ['2'] } }] },
    student6: {
      expires: '2060-09-30',
      hasPassword: true,
      credentials: [{ properties: { courses: ['PHY101', 'MAT102'] } }],
    },
  });
});
