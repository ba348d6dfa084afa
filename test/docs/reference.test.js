const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const express = require('express');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT, example, runExample } = require('../helpers/docs');
const { TYPES, policiesFile, repository } = require('../helpers/repository');
const { client, eventually, listen, site } = require('../helpers/site');

const GRADES =
  '<courses><enrolment student="student1"><grade>8</grade></enrolment><enrolment student="student2"><grade>6</grade></enrolment></courses>';

/** The repository that docs/file-formats.md describes, from its own examples. */
function manualsRepository() {
  const places = {
    'credential-types.xml': 'warehouse/',
    'credentials/student1.xml': '',
    'catalog.xml': 'warehouse/',
    'policies/main.xml': 'warehouse/',
    'tests/main.xml': 'warehouse/',
  };
  const files = Object.entries(places).map(([name, folder]) => [
    folder + name,
    example('docs/file-formats.md', name, 'xml'),
  ]);
  const documents = {
    'courses/physics.xml': GRADES,
    'theses/a.xml': '<thesis/>',
    'dtds/thesis.dtd': '<!ELEMENT thesis ANY>',
    'dtds/courses.dtd':
      '<!ELEMENT courses ANY><!ELEMENT enrolment ANY><!ELEMENT grade ANY><!ATTLIST enrolment student CDATA #REQUIRED>',
  };
  const users = {
    secretary1: '<secretary><name>Secretary One</name><department>physics</department></secretary>',
  };
  return repository({ users, documents, files: Object.fromEntries(files) });
}

/** Runs an example that mounts a guard on `app`, with `./xml-repo` standing for this repository. */
async function mount(code, repo, result) {
  const library = require('xml-cbac');
  const xmlCbac = (options) => {
    const cbac = library.xmlCbac({ ...options, root: options.root.replace('./xml-repo', repo.root) });
    cleanUp(() => cbac.close());
    return cbac;
  };
  const app = express();
  const scope = code.includes('require(') ? { require: () => ({ xmlCbac }) } : { xmlCbac };
  const value = await runExample(code, { app, ...scope }, result);
  return { value, ...client(`${(await listen(app)).url}/library`) };
}

test("the README's mount and policies work together", async () => {
  const repo = repository({
    catalog: '<topic name="courses"><folder path="."/></topic>',
    documents: { 'a.xml': GRADES },
    files: { 'warehouse/policies/main.xml': example('README.md', 'xml-cbac', 'xml') },
  });
  const { get } = await mount(example('README.md', 'xml-cbac', 'js'), repo);
  expect((await get('/a.xml', 'student1')).text.match(/<grade>\d/g)).toEqual(['<grade>8']);
  await get('/a.xml', 'student2').expect(403);
});

test('the files of file-formats.md load, pass their own tests, and give its AP file', async () => {
  const repo = manualsRepository();
  const { cbac, problems } = await site({ repo });
  await cbac.reorder();
  expect(problems).toEqual([]);
  const plain = (text) => text.trim().replace(/(frequency|when)=".*?"/g, '$1');
  const written = repo.read('state/ap/student.xml').split('\n').map(plain);
  expect(written).toEqual(
    expect.arrayContaining(example('docs/file-formats.md', 'AP files', 'xml').split('\n').map(plain)),
  );
  execFileSync(process.execPath, [path.join(PROJECT, 'dist/cli/main.js'), 'check', '--root', repo.root]);
});

test('every example of conditions.md loads', async () => {
  const repo = manualsRepository();
  const conditions = example('docs/conditions.md', 'Examples', 'text').trim().split('\n');
  const policies = conditions.map(
    (when, n) => `<allow id="${n}" type="student" mode="read" document="physics" when="${when}"/>`,
  );
  repo.write('warehouse/policies/main.xml', policiesFile(policies.join('')));
  const { considered } = await (
    await site({ repo })
  ).cbac.explain({ user: 'student1', path: 'courses/physics.xml' });
  expect(considered.map(({ result }) => result)).toEqual([
    true,
    true,
    true,
    true,
    'unknown',
    'unknown',
    true,
    'unknown',
  ]);
});

test('the views of views-and-writes.md are the ones served', async () => {
  const [policies, document, own, anonymous] = [0, 1, 2, 3].map((nth) =>
    example('docs/views-and-writes.md', 'Views', 'xml', nth),
  );
  const { get } = await site({ policies, documents: { 'open/a.xml': document } });
  const body = async (user) => (await get('/open/a.xml', user)).text.replace(/^<\?xml.*\n/, '');
  expect([await body('student1'), await body()]).toEqual([own, anonymous]);
});

test('its content property lets a professor replace only their own CV; and an error is as http.md shows', async () => {
  const [catalog, policies] = [0, 1].map((nth) =>
    example('docs/views-and-writes.md', 'Content properties', 'xml', nth),
  );
  const cv = (owner) => `<cv owner="${owner}"/>`;
  const documents = {
    'dtds/cv.dtd': '<!ELEMENT cv EMPTY><!ATTLIST cv owner CDATA #REQUIRED>',
    'cvs/1.xml': cv('professor1'),
    'cvs/2.xml': cv('professor2'),
  };
  const { put } = await site({ types: TYPES, catalog, policies, documents });
  await put('/cvs/1.xml', 'professor1', cv('professor1')).expect(204);
  await put('/cvs/1.xml', 'professor1', cv('professor2')).expect(403);
  await put('/cvs/2.xml', 'professor1', cv('professor1')).expect(403);
  const { body } = await put('/cvs/1.xml', 'professor1', '<cv owner/>');
  const reason = body.faults[0].message;
  const shown = JSON.parse(example('docs/http.md', 'Errors', 'json').replaceAll('…', reason));
  expect(body).toEqual(shown);
});

test('the example of api.md runs, and the page lists every error code', async () => {
  const { value } = await mount(
    example('docs/api.md', 'API', 'js'),
    manualsRepository(),
    '[outcome, reason]',
  );
  expect(value).toEqual(['partial', expect.stringContaining('others-grades')]);
  const codesIn = (file) =>
    [...new Set(fs.readFileSync(path.join(PROJECT, file), 'utf8').match(/ERR_CBAC_\w+/g))].sort();
  expect(codesIn('docs/api.md')).toEqual(codesIn('lib/common/errors.ts'));
});

test('the examples of operations.md believe a local proxy, and swap a warehouse', async () => {
  const repo = manualsRepository();
  const folder = repo.file('xml-repo');
  fs.cpSync(repo.file('warehouse'), `${folder}/releases/41`, { recursive: true });
  fs.cpSync(repo.file('warehouse'), `${folder}/releases/42`, { recursive: true });
  fs.cpSync(repo.file('documents'), `${folder}/documents`, { recursive: true });
  fs.rmSync(`${folder}/releases/42/policies/main.xml`);
  fs.symlinkSync('releases/41', `${folder}/warehouse`);

  const { get } = await mount(example('docs/operations.md', 'Behind a proxy', 'js'), { root: folder });
  const from = (address) => get('/theses/a.xml').set('X-Forwarded-For', address);
  await from('10.1.2.3').expect(200);
  await from('192.0.2.1').expect(401);
  execFileSync('sh', ['-c', example('docs/operations.md', 'Changing policies', 'sh')], { cwd: repo.root });
  await eventually(() => from('10.1.2.3').expect(401));
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const docs = fs.readdirSync(path.join(PROJECT, 'docs')).filter((name) => name.endsWith('.md'));
  const pages = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', ...docs.map((name) => `docs/${name}`)];
  const textOf = (file) =>
    fs.readFileSync(path.resolve(PROJECT, file), 'utf8').replace(/^```[^]*?^```/gm, '');
  const anchorsOf = (file) =>
    textOf(file)
      .match(/(?<=^#+ ).*/gm)
      .map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = pages.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)|`(lib\/[\w/.-]+)`/g)].flatMap(
      ([link, name, anchor, source]) => {
        const file = source
          ? path.join(PROJECT, source)
          : path.join(PROJECT, path.dirname(page), name || path.basename(page));
        return fs.existsSync(file) && (!anchor || anchorsOf(file).includes(anchor))
          ? []
          : [`${page}: ${link}`];
      },
    ),
  );
  expect(broken).toEqual([]);
});
