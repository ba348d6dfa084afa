const fs = require('node:fs');
const { describeWith } = require('../helpers/needs');
const { repository } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { cli, SCRIPT, start } = require('./bin');

const ALLOW = '<allow id="all" type="anyone" mode="read" topic="open"/>';

describeWith('script', SCRIPT)('a password on a terminal', () => {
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

describeWith('script', SCRIPT)('output on a terminal', () => {
  test('there is colour, unless NO_COLOR is set', async () => {
    const explain = (env) =>
      cli(repository({ policies: ALLOW }))('explain', 'open/a.xml', { terminal: true, env });
    expect((await explain({})).stdout).toContain('\x1b[32mgranted');
    expect((await explain({ NO_COLOR: '1' })).stdout).toMatch(/^granted[^\x1b]*$/);
  });

  test('long work shows progress, which a pipe does not get', async () => {
    // Each reading of the clock is a second later, so that all work is long.
    const files = { 'slow.js': 'let now = 0; performance.now = () => (now += 1000); module.exports = {};' };
    const repo = repository({ policies: ALLOW, files });
    const access = (terminal) => cli(repo)('access', '--config', repo.file('slow.js'), { terminal });
    expect((await access(true)).stdout).toContain('Documents: 1 of 2');
    expect(await access(false)).toMatchObject({ code: 0, stderr: '' });
  });
});
