const fs = require('node:fs');
const path = require('node:path');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { coreOf } = require('../../dist/library/core');
const {
  catalogFile,
  credentials,
  hash,
  policiesFile,
  repository,
  temporaryFolder,
  typesFile,
  TYPES,
  USERS,
} = require('../helpers/repository');
const { site } = require('../helpers/site');
const { BASE, describeLdap, ldapOf, open, pull, push, slapd } = require('../helpers/slapd');
const { EVERY_WORD } = require('../warehouse/every-word');

const ALLOW = '<allow id="students" type="student" mode="read" topic="open"/>';

function filesOf(root) {
  const names = fs
    .readdirSync(root, { recursive: true })
    .filter((name) => /^(warehouse|credentials)\/.*\.xml$/i.test(name));
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(root, name), 'latin1')]));
}

async function pushed(content = { policies: ALLOW }) {
  const [repo, server] = [repository(content), await slapd()];
  const result = await push(repo, server.options);
  const { users } = open(ldapWarehouse(server.options));
  const set = (id, fields) =>
    users.edit([id], (_, stored) => ({ status: 'active', claims: [], ...stored, ...fields }));
  return { repo, server, options: server.options, result, users, set };
}
const about = ({ people }, id) => people.find((person) => person.id === id);

describeLdap('push', () => {
  test('a pushed repository is served with no warehouse or credentials folder', async () => {
    const repo = repository({ policies: ALLOW });
    const warehouse = ldapWarehouse(await ldapOf(repo));
    for (const name of ['warehouse', 'credentials']) fs.rmSync(repo.file(name), { recursive: true });
    const { status, problems } = await site({ repo, options: { warehouse } });
    expect(await status('/open/a.xml', 'student1')).toBe(200);
    expect(await status('/open/a.xml', 'professor1')).toBe(403);
    expect(problems).toEqual([]);
  });

  test('the same files again change nothing', async () => {
    const { repo, server, options, result } = await pushed();
    expect(result).toMatchObject({ published: true, warnings: [], onlyInDirectory: [] });
    expect(result.people.map(({ outcome }) => outcome)).toEqual(Array(4).fill('added'));
    const before = server.search(BASE, '*', 'entryCSN');
    const again = await push(repo, options);
    expect(again).toMatchObject({ published: false, revision: result.revision });
    expect(again.people.map(({ outcome }) => outcome)).toEqual(Array(4).fill('unchanged'));
    expect(server.search(BASE, '*', 'entryCSN')).toBe(before);
  });

  test.each([
    [
      'warehouse/policies/new.xml',
      policiesFile('<allow id="x" type="studnet" mode="read" topic="open"/>'),
      /studnet/,
    ],
    [
      'warehouse/policies/new.xml',
      policiesFile('<deny id="x" type="student" mode="read" topic="open" part="count(/a)"/>'),
      /XPath/,
    ],
    ['warehouse/tests/half.xml', '<tests><expect', /half\.xml.*not well-formed/],
    ['credentials/new.xml', credentials('new', '<student><semester>9</semester></student>'), /too high/],
  ])('a faulty %s is refused, and nothing changes', async (name, content, message) => {
    const { repo, server, options } = await pushed();
    const before = server.search(BASE);
    repo.setUser('another', '<secretary/>');
    repo.write(name, content);
    await expect(push(repo, options)).rejects.toThrow(message);
    expect(server.search(BASE)).toBe(before);
  });

  test('people who are only in the directory stay, and are named if the new types lock them out', async () => {
    const { repo, options, users, set } = await pushed({ types: `${TYPES}<type name="guest"/>` });
    await set('guest-1', { claims: [{ type: 'guest', properties: new Map() }] });
    repo.write('warehouse/credential-types.xml', typesFile(TYPES));
    const { onlyInDirectory, warnings } = await push(repo, options);
    expect(onlyInDirectory).toEqual(['guest-1']);
    expect(warnings).toMatchObject([
      { file: `cn=guest-1,ou=people,${BASE}`, message: 'unknown credential type "guest"' },
    ]);
    expect(await users.find('guest-1')).toMatchObject({ id: 'guest-1' });
  });

  test('a newer password and status in the directory outlive every push, while the rest of the file is taken', async () => {
    const { repo, options, users, set } = await pushed();
    const password = hash('newer');
    await set('student1', { password, status: 'disabled' });
    repo.write(
      'credentials/student1.xml',
      repo.read('credentials/student1.xml').replace('physics', 'optics'),
    );
    const kept = ['password', 'status'];
    expect(about(await push(repo, options), 'student1')).toMatchObject({
      outcome: 'updated',
      taken: ['credentials'],
      kept,
    });
    expect(about(await push(repo, options), 'student1')).toMatchObject({ outcome: 'unchanged', kept });
    const record = await users.find('student1');
    expect(record).toMatchObject({ password, status: 'disabled' });
    expect(record.claims[0].properties.get('department')).toEqual(['optics']);
  });

  test('a field changed on both sides stops the push, unless it is forced', async () => {
    const { repo, server, options, users, set } = await pushed();
    await set('student1', { password: hash('in the directory') });
    const password = hash('in the file');
    repo.setUser('student1', USERS.student1, { password });
    repo.setPolicies('');
    const before = server.search(BASE);
    await expect(push(repo, options)).rejects.toThrow(/the password of "student1" changed in the directory/);
    expect(server.search(BASE)).toBe(before);
    expect(about(await push(repo, options, { force: true }), 'student1').taken).toEqual(['password']);
    expect(await users.find('student1')).toMatchObject({ password });
  });

  test("a file does not take over a subscriber's id", async () => {
    const { repo, options, set } = await pushed();
    await set('Taken', { password: hash('theirs') });
    repo.setUser('taken', '<secretary/>');
    await expect(push(repo, options)).rejects.toMatchObject({ code: 'ERR_CBAC_CREDENTIALS' });
  });

  test('someone removed in the directory comes back only by force', async () => {
    const { repo, server, options, users } = await pushed();
    await users.remove('student1');
    expect(server.search(`cn=student1,ou=people,${BASE}`)).not.toMatch(/cbacPassword|cbacSource|cbacValue/);
    expect(about(await push(repo, options), 'student1').outcome).toBe('removed');
    expect(await users.find('student1')).toBeUndefined();
    expect(about(await push(repo, options, { force: true }), 'student1').outcome).toBe('added');
    expect(await users.find('student1')).toMatchObject({ id: 'student1' });
  });

  test('force mends a person whose entries were damaged', async () => {
    const { repo, server, options, users } = await pushed();
    server.modify(
      `dn: ${server.dns(`cn=student1,ou=people,${BASE}`, '(cbacType=*)')[0]}\nchangetype: delete`,
    );
    server.modify(
      `dn: cn=student2,ou=people,${BASE}\nchangetype: modify\nreplace: cbacStatus\ncbacStatus: gone`,
    );
    await expect(push(repo, options)).rejects.toThrow(/"student1" are missing/);
    await push(repo, options, { force: true });
    for (const id of ['student1', 'student2']) expect((await users.find(id)).claims).toHaveLength(1);
  });

  test('an account that may not write, and a base that cannot be made, are named', async () => {
    const repo = repository();
    const { options } = await slapd({ rules: 'access to * by users read by anonymous auth' });
    await expect(push(repo, options)).rejects.toThrow(/lacks the right/);
    await expect(push(repo, { ...options, base: 'cn=x,dc=example,dc=edu' })).rejects.toThrow(
      /begins with "ou="/,
    );
  });
});

describeLdap('pull', () => {
  test('a round trip gives every file back, byte for byte and under its name', async () => {
    const { repo, options } = await pushed({
      files: {
        'warehouse/catalog.xml': `\uFEFF<!-- ours -->\r\n${catalogFile('<topic  name="open" ><folder path="open"/></topic>')}\r\n`,
        'warehouse/policies/Σχολή, a+b/Old.XML': Buffer.from(
          `\uFEFF${policiesFile(`<!-- é -->${ALLOW}`)}`,
          'utf16le',
        ),
        'warehouse/tests/one.xml': '<tests>\n\t<expect path="open/a.xml" outcome="denied"/></tests>',
        'credentials/A.b+c@example.edu.XML': `<!-- on leave -->\n${credentials('A.b+c@example.edu', '\n<member> <groups>b</groups><groups>a</groups><groups>b</groups><department/></member>')}`,
      },
    });
    const copy = { root: temporaryFolder() };
    expect(await pull(copy, options)).toMatchObject({ unchanged: [], removed: [], warnings: [] });
    expect(filesOf(copy.root)).toEqual(filesOf(repo.root));
    expect(Object.keys(filesOf(copy.root))).toHaveLength(10);
    expect(fs.statSync(path.join(copy.root, 'credentials/student1.xml')).mode & 0o007).toBe(0);
    expect((await pull(copy, options)).written).toEqual([]);
  });

  test('it brings what changed in the directory, keeps comments, and can be pushed back', async () => {
    const files = {
      'credentials/student1.xml': `<!-- on leave -->${credentials('student1', USERS.student1)}`,
    };
    const { repo, options, set } = await pushed({ files });
    await set('student1', { status: 'disabled' });
    await set('guest-1', { status: 'pending' });
    expect((await pull(repo, options)).written).toEqual(
      ['guest-1', 'student1'].map((id) => repo.file(`credentials/${id}.xml`)),
    );
    expect(repo.read('credentials/student1.xml')).toMatch(/<!-- on leave -->[^]*status="disabled"/);
    const { people } = await push(repo, options);
    expect(people.filter(({ outcome, kept }) => outcome !== 'unchanged' || kept.length > 0)).toEqual([]);
  });

  test('it overwrites and removes files only by force', async () => {
    const { repo, options } = await pushed();
    const original = filesOf(repo.root);
    repo.setPolicies('');
    repo.write('warehouse/policies/extra.xml', policiesFile(''));
    const edited = filesOf(repo.root);
    await expect(pull(repo, options)).rejects.toThrow(/main\.xml.*overwritten[^]*extra\.xml.*removed/);
    expect(filesOf(repo.root)).toEqual(edited);
    await pull(repo, options, { force: true });
    expect(filesOf(repo.root)).toEqual(original);
  });

  test('a faulty person is named, and the others are copied', async () => {
    const { server, options } = await pushed();
    server.modify(
      `dn: cn=student2,ou=people,${BASE}\nchangetype: modify\nreplace: cbacStatus\ncbacStatus: gone`,
    );
    const copy = { root: temporaryFolder() };
    expect((await pull(copy, options)).warnings).toMatchObject([{ message: 'unknown status "gone"' }]);
    expect(fs.readdirSync(path.join(copy.root, 'credentials'))).toHaveLength(3);
  });
});

describeLdap('words that the LDAP schema lacks', () => {
  const layoutOf = (server) => /^cbacLayout: (\d+)/m.exec(server.search(BASE, 'cbacLayout'))[1];

  test('go there and back, and mean the same', async () => {
    const { repo, options } = await pushed(EVERY_WORD);
    const libraries = [
      await site({ repo }),
      await site({ repo, options: { warehouse: ldapWarehouse(options) } }),
    ];
    const [inFolder, inLdap] = libraries.map(({ cbac }) => {
      const { catalog, policies } = coreOf(cbac).warehouse.last;
      return [
        catalog,
        policies.map((policy) => ({
          ...policy,
          origin: policy.origin.line,
          condition: policy.condition?.text,
        })),
      ];
    });
    expect(inLdap).toEqual(inFolder);
    const copy = { root: temporaryFolder() };
    await pull(copy, options);
    expect(filesOf(copy.root)).toEqual(filesOf(repo.root));
  });

  test('mark the warehouse with a layout that release 1 refuses, for as long as one is used', async () => {
    const { repo, server, options } = await pushed();
    const topic = (attributes, body = '') => `<topic name="open" ${attributes}>${body}</topic>`;
    const edits = [
      [topic('', '<folder path="a" accept=".png"/>')],
      [topic('stylesheet="a.xsl"')],
      [`${topic('extends="all"')}<topic name="all"/>`],
      [`<property name="p"/>${topic('', '<property name="p" select="/a"/>')}`],
      [`<work document="a.xml" fragments="a"/>${topic('')}`],
      [`<import catalog="a.xml"/>${topic('')}`],
      [`<dtd system="a" file="a.xsd"/>${topic('')}`],
      [topic(''), '<deny id="d" type="student" mode="read" instances="a.dtd"/>'],
      [topic(''), '<deny id="d" type="student" mode="read write" topic="open" part="//a"/>'],
      [
        `<dtd system="a" file="a.dtd"/>${topic('')}`,
        '<deny id="d" type="student" mode="read" topic="open" part="//a"/>',
      ],
    ];
    const layouts = [layoutOf(server)];
    for (const [catalog, policies = ''] of edits) {
      repo.write('warehouse/catalog.xml', catalogFile(catalog));
      repo.setPolicies(policies);
      await push(repo, options);
      layouts.push(layoutOf(server));
    }
    expect(layouts).toEqual(['1', ...Array(9).fill('101'), '1']);
  });
});
