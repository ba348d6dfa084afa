const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { PROJECT } = require('./helpers/docs');
const { temporaryFolder } = require('./helpers/repository');
const { site } = require('./helpers/site');

// Every release must open this repository whole. The fixture is never edited.
const FROZEN = path.join(__dirname, 'fixtures', 'v1', 'xml-repo');

function open() {
  const root = temporaryFolder();
  fs.cpSync(FROZEN, root, { recursive: true });
  return site({ repo: { root } });
}

test('its people log in, with all their credentials', async () => {
  const { cbac, status, problems } = await open();
  const people = ['student1', 'secretary1', 'secretary2', 'guest-visitor1'];
  expect(await Promise.all(people.map((id) => status('/notes/a.xml', id)))).toEqual([200, 200, 401, 401]);
  const properties = {
    ...{ name: 'Student One', level: 'undergraduate', semester: 3, average: 7.5, resident: true },
    ...{ born: '2006-02-28', courses: ['PHY101', 'MAT102'] },
  };
  expect((await cbac.explain({ user: 'student1', path: 'notes/a.xml' })).credentials).toEqual([
    { type: 'student', properties },
    { type: 'visitor', properties: {} },
  ]);
  expect(problems).toEqual([]);
});

test('its catalog and policies decide as they did', async () => {
  const { cbac, get, put } = await open();
  const { text } = await get('/courses/physics.xml', 'student1');
  expect(text).toContain('<course><grade student="student1">8</grade></course>');
  await put('/courses/new.xml', 'secretary1', '<grade student="x"/>').expect(422);
  await put('/courses/new.xml', 'secretary1', '<course/>').expect(201);
  const policiesOf = async (question) => (await cbac.explain({ path: 'notes/a.xml', ...question })).policies;
  expect(await policiesOf({ date: '2030-06-30' })).toEqual(['embargo']);
  expect(await policiesOf({ date: '2030-07-01' })).toEqual(['titles']);
  expect(await policiesOf({ date: '2030-07-01', ip: '192.0.2.1' })).toEqual(['campus']);
  expect(await policiesOf({ user: 'student1', mode: 'write' })).toEqual(['authors']);
});

test('its AP files keep their order, and their counts go on', async () => {
  const { cbac, get, root } = await open();
  await get('/courses/physics.xml', 'student1').expect(200);
  await cbac.close();
  const saved = fs.readFileSync(path.join(root, 'state/ap/student.xml'), 'utf8');
  const counts = [...saved.matchAll(/id="(.*?)" frequency="(\d+)"/g)].map(
    ([, id, count]) => `${id} ${count}`,
  );
  expect(counts.slice(0, 4)).toEqual(['enrolled 4', 'seniors 0', 'others-grades 4', 'registrar 0']);
});

test('it passes check, with its policy tests', async () => {
  const { root } = await open();
  const bin = path.join(PROJECT, require('../package.json').bin['xml-cbac']);
  expect(execFileSync(process.execPath, [bin, 'check', '--root', root], { encoding: 'utf8' })).toMatch(
    /\b5\b.*tests/,
  );
});
