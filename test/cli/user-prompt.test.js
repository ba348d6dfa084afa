const fs = require('node:fs');
const { describeWith } = require('../helpers/needs');
const { repository } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { SCRIPT, start } = require('./bin');

describeWith('script', SCRIPT)('on a terminal', () => {
  async function typing(repo, ...answers) {
    const { child, output, ended } = start(
      ['user', 'add', 'new1', '--type', 'student', '--root', repo.root],
      {
        terminal: true,
      },
    );
    for (const [at, answer] of answers.entries()) {
      await eventually(() => expect(output.stdout).toContain(['Password for new1', 'Again:'][at]));
      child.stdin.write(answer);
    }
    return ended;
  }

  test('the password is asked for twice, and not shown', async () => {
    const { repo, get } = await site({
      policies: '<allow id="all" type="student" mode="read" topic="open"/>',
    });
    const { code, stdout } = await typing(repo, 'unseen words\r', 'unseen words\r');
    expect([code, stdout.includes('unseen')]).toEqual([0, false]);
    await get('/open/a.xml').set('Authorization', basic('new1', 'unseen words')).expect(200);
  });

  test('an empty answer gives no password', async () => {
    const repo = repository();
    await typing(repo, '\r');
    expect(repo.read('credentials/new1.xml')).toContain('id="new1">');
  });

  test.each([
    ['two different passwords', ['first words\r', 'other words\r'], 'differ'],
    ['Ctrl-C', ['half\x03'], 'cancelled'],
    ['Ctrl-D', ['first words\r', '\x04'], 'cancelled'],
  ])('after %s nobody is added', async (_, answers, message) => {
    const repo = repository();
    expect(await typing(repo, ...answers)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(message),
    });
    expect(fs.existsSync(repo.file('credentials/new1.xml'))).toBe(false);
  });
});
