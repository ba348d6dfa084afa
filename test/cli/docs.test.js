const fs = require('node:fs');
const path = require('node:path');
const { SEVERITIES } = require('../../dist/analysis/check/finding');
const { codeBlocks, example, PROJECT } = require('../helpers/docs');
const { temporaryFolder } = require('../helpers/repository');
const { eventually } = require('../helpers/site');
const { project, quickShell, runAll } = require('./shell');

const PAGE = 'docs/command-line.md';

test("the README's five commands give a running library that one user can read", async () => {
  const code = example('README.md', 'Open a library without writing code', 'sh');
  expect(code.trim().split('\n').length).toBeLessThanOrEqual(5);
  const cwd = project('xml-repo/documents', 'library');
  const server = await runAll(quickShell(cwd), code);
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
