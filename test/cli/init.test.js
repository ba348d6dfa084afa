const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { describeWith, findProgram } = require('../helpers/needs');
const { repository, temporaryFolder } = require('../helpers/repository');
const { cli, run } = require('./bin');

const DTD = '<!ELEMENT a (#PCDATA)><!ENTITY word "text">';
const naming = (dtd, body = '&word;') => `<!DOCTYPE a PUBLIC "-//X//A//EN" "${dtd}"><a>${body}</a>`;

async function initialised(documents, others = {}) {
  const cwd = temporaryFolder();
  const file = (name) => path.join(cwd, name);
  fs.mkdirSync(file('library'));
  const all = [
    ...Object.entries(documents).map(([name, text]) => [`library/${name}`, text]),
    ...Object.entries(others),
  ];
  for (const [name, content] of all) {
    fs.mkdirSync(path.dirname(file(name)), { recursive: true });
    fs.writeFileSync(file(name), content);
  }
  const command = (...args) => run(args, { cwd });
  const result = await command('init', '--documents', 'library', '--json');
  expect(result.code).toBe(0);
  const read = (name) => fs.readFileSync(file(`xml-repo/warehouse/${name}`), 'utf8');
  const findings = async () => (await command('check', '--json')).json.findings;
  return { cwd, file, read, command, result, findings };
}

test('each top folder gets a topic, nothing is public, and check is silent', async () => {
  const { read, command, result, findings } = await initialised({
    'plays/deep/a.xml': '<a/>',
    'maps/b.pdf': '%PDF',
    '.git/config': '',
  });
  expect(read('catalog.xml').match(/(?<=<topic name=")[^"]*/g)).toEqual(['maps', 'plays']);
  expect(await findings()).toEqual([]);
  expect((await command('access', '--json')).json).toEqual([]);
  expect(result.json.next).toEqual([
    'npx xml-cbac user add reader1 --type reader',
    'npx xml-cbac check',
    'npx xml-cbac serve --site',
  ]);
});

test.each([
  ['no documents', {}],
  ['loose files beside a folder named "other"', { 'a.xml': '<a/>', 'other/b.xml': '<b/>' }],
  ...['R&D "<new>" --', ' padded ', '*', 'e\u0301tudes', 'two  spaces', 'bell\x07'].map((name) => [
    `a folder named ${JSON.stringify(name)}`,
    { [`${name}/a.xml`]: '<a/>' },
  ]),
  ['a DTD named by a URL', { 'x/a.xml': naming('http://dtd.example/v1/a.dtd'), 'dtds/a.dtd': DTD }],
  ['a DTD named by a Windows path', { 'x/a.xml': naming('C:\\dtds\\A.DTD'), 'dtds/a.dtd': DTD }],
  [
    'UTF-16',
    { 'x/a.xml': Buffer.from(`\ufeff${naming('http://dtd.example/a.dtd')}`, 'utf16le'), 'x/a.dtd': DTD },
  ],
  [
    'a DTD in two versions',
    { 'x/a.xml': naming('http://dtd.example/a.dtd'), 'x/a.dtd': DTD, 'old/a.dtd': '<!ELEMENT b ANY>' },
  ],
])('what it writes for %s passes check', async (_, documents) => {
  const { findings, result } = await initialised(documents);
  expect(await findings()).toEqual([]);
  expect(result.stderr).toBe('');
});

test('a DTD that is not at hand is done without, aloud, and its neighbours are still validated', async () => {
  const { findings, result } = await initialised({
    'lost/a.xml': naming('http://dtd.example/none.dtd', ''),
    'mixed/a.dtd': DTD,
    'mixed/invalid.xml': naming('a.dtd', '<b/>'),
    'mixed/lost.xml': naming('none.dtd', ''),
  });
  expect(result.stderr).toContain('no DTD was found for 2 documents');
  expect([...new Set((await findings()).map(({ file }) => path.basename(file)))]).toEqual(['invalid.xml']);
});

test('the commented examples load', async () => {
  const { read, file, command } = await initialised({ 'a--b/a.xml': '<a><email/></a>' });
  const uncommented = read('policies/starter.xml').replace(/<!-- .*:\n([^]*?)-->/g, '$1');
  fs.writeFileSync(file('xml-repo/warehouse/policies/starter.xml'), uncommented);
  expect((await command('check', '--json')).json).toMatchObject({ ok: true, checked: { policies: 6 } });
});

test('a second run changes nothing', async () => {
  const { read, file, command } = await initialised({ 'x/a.xml': '<a/>' });
  fs.appendFileSync(file('xml-repo/warehouse/catalog.xml'), '<!-- mine -->');
  const { code, stdout } = await command('init', '--documents', 'library');
  expect(code).toBe(0);
  expect(stdout).toContain('kept     xml-repo/warehouse/catalog.xml');
  expect(stdout).not.toContain('created');
  expect(read('catalog.xml')).toContain('<!-- mine -->');
});

test('a warehouse that lacks its catalog gets one, and no policy', async () => {
  const repo = repository();
  fs.rmSync(repo.file('warehouse/catalog.xml'));
  const { json } = await cli(repo)('init', '--json');
  expect(json.created.filter((file) => file.endsWith('.xml'))).toEqual([repo.file('warehouse/catalog.xml')]);
  expect(json.next).toEqual([
    `npx xml-cbac check --root ${repo.root}`,
    `npx xml-cbac serve --site --root ${repo.root}`,
  ]);
});

test('where other documents hold the place of the link, the next commands keep the flag', async () => {
  const { result } = await initialised({ 'x/a.xml': '<a/>' }, { 'xml-repo/documents/b.xml': '<b/>' });
  expect(result.json.next).toContain('npx xml-cbac serve --site --documents library');
});

test.each([
  [[], '--documents'],
  [['--documents', '.'], '--root'],
])('with %j it makes nothing, and names the flag to use', async (flags, said) => {
  const cwd = temporaryFolder();
  expect(await run(['init', ...flags], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(said),
  });
  expect(fs.readdirSync(cwd)).toEqual([]);
});

describeWith('git', findProgram('git'))('git', () => {
  test.each([{}, { 'xml-repo/.gitignore': 'mine\n' }])(
    'sees no credentials or state, given %j',
    async (others) => {
      const { cwd, file } = await initialised({ 'x/a.xml': '<a/>' }, others);
      fs.mkdirSync(file('xml-repo/state'), { recursive: true });
      for (const name of ['credentials/secret.xml', 'state/secret.xml'])
        fs.writeFileSync(file(`xml-repo/${name}`), '');
      const env = { PATH: process.env.PATH };
      const git = (...args) => execFileSync('git', args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
      git('init');
      const seen = git('status', '--short', '--untracked-files');
      expect(seen).toContain('catalog.xml');
      expect(seen).not.toContain('secret');
    },
  );
});
