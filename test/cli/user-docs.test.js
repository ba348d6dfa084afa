const fs = require('node:fs');
const path = require('node:path');
const bcrypt = require('bcrypt');
const { codeBlocks, example, PROJECT } = require('../helpers/docs');
const { describeWith, findProgram } = require('../helpers/needs');
const { temporaryFolder } = require('../helpers/repository');
const { BIN, launch, run } = require('./bin');

const PAGE = 'docs/people.md';

describeWith('bash', findProgram('bash'))(PAGE, () => {
  test('every command runs on the demo, and does what the page says', async () => {
    const cwd = temporaryFolder();
    fs.cpSync(path.join(PROJECT, 'xml-repo'), path.join(cwd, 'xml-repo'), { recursive: true });
    fs.writeFileSync(path.join(cwd, 'students.csv'), example(PAGE, 'Import a roster', 'csv'));
    fs.writeFileSync(path.join(cwd, '.htpasswd'), `student6:${bcrypt.hashSync('old password', 4)}\n`);
    const script = [
      'set -e',
      'xml-cbac() { "$NODE" "$BIN" "$@"; }',
      ...codeBlocks(PAGE, 'sh').map(({ code }) => code),
    ];
    const env = { NODE: process.execPath, BIN, NEW_PASSWORD: 'new password' };
    expect(await launch('bash', ['-c', script.join('\n')], { cwd, env }).ended).toMatchObject({ code: 0 });

    const { users } = (await run(['user', 'list', '--json'], { cwd })).json;
    const byId = Object.fromEntries(users.map((user) => [user.id, user]));
    expect(byId).not.toHaveProperty('guest-visitor1');
    expect(byId).toMatchObject({
      student2: { status: 'disabled' },
      student4: { status: 'active' },
      student5: { credentials: [{ properties: { semester: ['2'] } }, { type: 'secretary' }] },
      student6: {
        expires: '2060-09-30',
        hasPassword: true,
        credentials: [{ properties: { courses: ['PHY101', 'MAT102'] } }],
      },
    });
  });
});
