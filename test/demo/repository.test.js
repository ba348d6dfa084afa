const fs = require('node:fs');
const path = require('node:path');
const request = require('supertest');
const { testSite } = require('xml-cbac/testing');
const { run } = require('../cli/bin');
const { cleanUp } = require('../helpers/cleanup');
const { PROJECT } = require('../helpers/docs');
const { runningDemo } = require('./running');

const REPOSITORY = path.join(PROJECT, 'xml-repo');
const FILES = fs
  .readdirSync(path.join(REPOSITORY, 'documents'), { recursive: true })
  .filter((name) => path.extname(name));
const WITH_DTD = FILES.filter((name) => name.endsWith('.xml') && !name.startsWith('journal'));

const elementsOf = (text) => [...new Set(text.match(/(?<=<)\w+/g))];

let demo;
beforeAll(async () => (demo = await runningDemo()));

test('check finds no fault and no warning, and its policy tests pass', async () => {
  const { stdout } = await run(['check', '--json', '--root', REPOSITORY]);
  const { checked, findings } = JSON.parse(stdout);
  expect(findings).toEqual([]);
  expect(checked.tests).toBeGreaterThan(0);
});

describe('reading', () => {
  const read = async (name, user) => (await demo.get(name, user).expect(200)).text;

  test('a secretary gets every file as it is stored, and nothing is amiss', async () => {
    expect(FILES.length).toBeGreaterThanOrEqual(20);
    for (const name of FILES) {
      const { text, body } = await demo.get(name, 'secretary1').expect(200);
      expect(text ?? String(body)).toBe(demo.stored(name));
    }
    expect(demo.problems).toEqual([]);
  });

  test.each([
    ['student1', '7.5'],
    ['student2', '9.0'],
    ['student3', '6.5'],
  ])('%s sees the grade %s, and no other', async (user, grade) => {
    const view = await read('courses/mat102.xml', user);
    expect(view.match(/<grade>.*?<\/grade>/g)).toEqual([`<grade>${grade}</grade>`]);
    expect(view).toContain('<timetable>');
  });

  test('a student is kept out of a course that they do not take', () =>
    demo.get('courses/his110.xml', 'student1').expect(403));

  test.each(['theses/harbour-ledgers.xml', 'theses/pendulum-clocks.xml'])(
    'anonymous readers get only the title and abstract of %s',
    async (name) => {
      const view = await read(name);
      expect(elementsOf(view)).toEqual(['thesis', 'title', 'abstract', 'p']);
      expect(view).toContain(demo.stored(name).match(/<abstract>[^]*<\/abstract>/)[0]);
      expect(view).toMatch(/<thesis><title>.*<\/abstract><\/thesis>\s*$/s);
    },
  );

  test.each(['professor1', 'professor2'])('%s sees their own payslip, and no total', async (user) => {
    const view = await read('payroll/2026-11.xml', user);
    expect(view.match(/(?<=employee=")\w+/g)).toEqual([user]);
    expect(elementsOf(view)).not.toContain('total');
  });

  test.each(['student1', 'professor2', 'guest-visitor1'])("%s gets a CV's public part", async (user) => {
    const elements = elementsOf(await read('cvs/professor1.xml', user));
    expect(elements).toEqual(['cv', 'name', 'email', 'interests', 'post', 'publication']);
  });
});

describe.each([
  ['professor1', 'professor2'],
  ['professor2', 'professor1'],
])('the CV of %s', (owner, other) => {
  const name = `cvs/${owner}.xml`;

  test(`is replaced by its owner, and not by ${other}`, async () => {
    const before = demo.stored(name);
    const after = before.replace('<interests>', '<interests>Bees. ');

    await demo.put(name, other, after).expect(403);
    await demo.ask('delete', `/library/${name}`, other).expect(403);
    await demo.put(name, undefined, after).expect(401);
    expect(demo.stored(name)).toBe(before);

    await demo.put(name, owner, after).expect(204);
    expect(demo.stored(name)).toBe(after);
    await demo.get(name, other).expect(200, /Bees/);
  });
});

describe('every document that names a DTD is valid by it, and by that of the catalog', () => {
  const sites = [];
  beforeAll(async () => {
    const everything = '<allow id="tester" user="tester" mode="read write" topic="*"/>';
    const users = { tester: { type: 'secretary', properties: { name: 'Tester', department: 'registry' } } };
    const documents = Object.fromEntries(
      FILES.map((name) => [name, fs.readFileSync(path.join(REPOSITORY, 'documents', name))]),
    );
    const types = '<type name="secretary"><property name="name"/><property name="department"/></type>';
    for (const content of [{ from: REPOSITORY }, { documents, types }]) {
      const site = await testSite({ ...content, users, policies: everything });
      cleanUp(() => site.close());
      sites.push(site);
    }
  });

  test.each(WITH_DTD)('%s', async (name) => {
    const text = fs.readFileSync(path.join(REPOSITORY, 'documents', name), 'utf8');
    for (const { url, password } of sites) {
      const put = (body) => request(url).put(`/${name}`).auth('tester', password).type('xml').send(body);
      await put(text).expect(204);
      await put(text.replace(/<\/\w+>\s*$/, '<stray/>$&')).expect(422);
    }
  });
});
