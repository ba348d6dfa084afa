const fs = require('node:fs');
const path = require('node:path');
const { SEVERITIES } = require('../../dist/analysis/check/finding');
const { codeBlocks, example, PROJECT } = require('../helpers/docs');
const { temporaryFolder } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { describeLdap, SERVICE, slapd } = require('../helpers/slapd');
const { quickShell, runAll, shell } = require('./shell');

const PAGE = 'docs/command-line.md';

/** A new project folder, with a copy of a part of the demo's repository. */
function project(from, to) {
  const cwd = temporaryFolder();
  fs.cpSync(path.join(PROJECT, from), path.join(cwd, to), { recursive: true });
  return cwd;
}

test("the README's five commands give a running library that one user can read", async () => {
  const code = example('README.md', 'Open a library without writing code', 'sh');
  expect(code.trim().split('\n').length).toBeLessThanOrEqual(5);
  const cwd = project('xml-repo/documents', 'library');
  const server = await runAll(shell(cwd), code);
  const { text } = await server.get('/library/theses/solar-cells.xml', 'reader1').expect(200);
  expect(text).toBe(fs.readFileSync(path.join(cwd, 'library/theses/solar-cells.xml'), 'utf8'));
  await server
    .get('/theses/', 'reader1')
    .accept('html')
    .expect(200, /solar-cells/);
  expect(await server.status('/library/theses/solar-cells.xml')).toBe(401);
});

test('the tutorial prints what it shows, and ends in the library that it describes', async () => {
  const cwd = temporaryFolder();
  const run = quickShell(cwd);
  const blocks = codeBlocks('docs/tutorial.md');
  let server;
  for (const [at, { language, code }] of blocks.entries()) {
    if (language === 'xml') {
      const file = path.join(cwd, /^<!-- (\S+) -->/.exec(code)[1]);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, code);
    } else if (blocks[at + 1]?.language === 'text') {
      expect((await run(code)).stdout).toBe(blocks[at + 1].code);
    } else if (language === 'sh') {
      const result = await runAll(run, code);
      if (result.url) server = result;
    }
  }
  await eventually(async () => expect(await server.status('/notices/hours.xml')).toBe(200));
  const { text } = await server.get('/reports/history.xml', 'reader1').expect(200);
  expect(text).toContain('The year in history');
  expect(text).not.toContain('salary');
  expect(await server.status('/reports/physics.xml', 'reader1')).toBe(403);
});

describe('the reference', () => {
  test.each(['init', 'serve', 'check', 'explain', 'access'])('the example of %s works', async (heading) => {
    const cwd =
      heading === 'init' ? project('xml-repo/documents', 'library') : project('xml-repo', 'xml-repo');
    const result = await runAll(quickShell(cwd), `npm install xml-cbac\n${example(PAGE, heading, 'sh')}`);
    if (heading === 'serve') expect(await result.status('/payroll/2026-10.xml')).toBe(401);
  });

  test('it lists every kind of finding, under its severity', () => {
    const text = fs.readFileSync(path.join(PROJECT, PAGE), 'utf8');
    const listed = [...text.matchAll(/^\| (fault|warning) .*\n((?:\|.*\n)+)/gm)].flatMap(
      ([, severity, rows]) => [...rows.matchAll(/^\| `(.*?)`/gm)].map(([, kind]) => [kind, severity]),
    );
    expect(Object.fromEntries(listed)).toEqual({ ...SEVERITIES });
  });
});

describeLdap('the reference on LDAP', () => {
  test('its config module and commands copy the demo there and back', async () => {
    const cwd = project('xml-repo', 'xml-repo');
    fs.writeFileSync(path.join(cwd, 'ldap.config.js'), example(PAGE, 'Flags of every command', 'js'));
    const run = quickShell(cwd, { LDAP_URL: (await slapd()).url, LDAP_PASSWORD: SERVICE.password });
    await runAll(run, `npm install xml-cbac\n${example(PAGE, 'ldap', 'sh')}`);
    await runAll(
      run,
      'diff -r xml-repo/warehouse copy/warehouse\ndiff -r xml-repo/credentials copy/credentials',
    );
    await runAll(run, 'npx xml-cbac check --strict --config ldap.config.js');
  });
});
