const fs = require('node:fs');
const path = require('node:path');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { repository, temporaryFolder } = require('../helpers/repository');
const { site } = require('../helpers/site');
const { describeLdap, open, pull, push, slapd } = require('../helpers/slapd');

const LDIF = fs.readFileSync(path.join(__dirname, '..', 'fixtures', 'v1', 'warehouse.ldif'), 'utf8');
const PHYSICS = encodeURI('/courses/Φυσική.xml');
const DOCUMENTS = {
  'courses/course.dtd': '<!ELEMENT course ANY>',
  'courses/Φυσική.xml': '<course>open<grade xmlns="urn:marks">SECRET</grade></course>',
  'theses/own.xml': '<thesis author="student1"/>',
  'theses/other.xml': '<thesis author="student2"/>',
};

describeLdap('a warehouse stored in layout 1', () => {
  test('is served with its policies, people and counts', async () => {
    const { options } = await slapd({ ldif: LDIF });
    const repo = repository({ documents: DOCUMENTS, users: {} });
    const { get, status, cbac, problems } = await site({
      repo,
      options: { warehouse: ldapWarehouse(options) },
    });
    expect((await get(PHYSICS, 'student1')).text).toMatch(/<course>open<\/course>/);
    expect((await get(PHYSICS, 'professor1')).text).toBe(DOCUMENTS['courses/Φυσική.xml']);
    expect([
      await status('/theses/own.xml', 'student1'),
      await status('/theses/other.xml', 'student1'),
    ]).toEqual([200, 403]);
    for (const id of ['student2', 'student3', 'student4']) expect(await status(PHYSICS, id)).toBe(401);

    const { credentials } = await cbac.explain({ user: 'student1', path: 'theses/own.xml' });
    const properties = {
      department: 'φυσική',
      level: 'undergraduate',
      semester: 3,
      courses: ['PHY101', 'MAT102'],
    };
    expect(credentials).toEqual([{ type: 'student', properties }]);
    const { users, counts } = open(ldapWarehouse(options));
    const records = await Promise.all((await users.ids()).sort().map((id) => users.find(id)));
    expect(records.map(({ id, status, expires, claims }) => [id, status, expires, claims.length])).toEqual([
      ['Professor1', 'active', undefined, 2],
      ['student1', 'active', '2999-12-31', 1],
      ['student2', 'disabled', undefined, 1],
      ['student4', 'pending', undefined, 1],
    ]);

    await cbac.reorder();
    expect(repo.read('state/ap/student.xml')).toMatch(/id="enrolled" frequency="13"/);
    expect((await counts.read('professor')).get('head\ntheses')).toBe(5);
    expect(problems).toEqual([]);
  });

  test('gives its files back, and pushing them changes nothing', async () => {
    const { options } = await slapd({ ldif: LDIF });
    const copy = { root: temporaryFolder() };
    const { written, warnings } = await pull(copy, options);
    expect(warnings).toEqual([]);
    expect(written.map((file) => path.relative(copy.root, file)).sort()).toEqual([
      ...['Professor1', 'student1', 'student2', 'student4'].map((id) => `credentials/${id}.xml`),
      ...['catalog', 'credential-types', 'policies/main', 'policies/staff/head', 'tests/courses'].map(
        (name) => `warehouse/${name}.xml`,
      ),
    ]);
    const { published, people } = await push(copy, options);
    expect([published, ...people.map(({ outcome }) => outcome)]).toEqual([
      false,
      ...Array(4).fill('unchanged'),
    ]);
  });
});
