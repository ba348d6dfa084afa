const fs = require('node:fs');
const { FolderStore } = require('../../dist/warehouse/folder-store');
const { treeOf } = require('../../dist/warehouse/load');
const { credentials, hash, policiesFile, repository, USERS } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { skip } = require('../logins/clock');
const { describeLdap, loadTools } = require('../helpers/slapd');
const { folder, ldap, ldapServer } = require('./stores');

const ALLOW = '<allow id="students" type="student" mode="read" topic="open"/>';
const claim = (type, properties = {}) => ({ type, properties: new Map(Object.entries(properties)) });
const person = (fields) => (id, stored) => ({ id, status: 'active', claims: [], ...stored, ...fields });
const claimsOf = ({ claims }) =>
  claims.map(({ type, properties }) => [
    type,
    Object.fromEntries([...properties].map(([name, texts]) => [name, texts.toSorted()])),
  ]);
const plain = ({ name, attributes, text, children }) => ({
  ...{ name, text, attributes: Object.fromEntries(attributes) },
  children: children.map(plain),
});

function contract(make) {
  async function stored(content) {
    const repo = repository(content);
    const backend = await make(repo);
    return { repo, ...backend, ...backend.connect() };
  }

  describe('the warehouse', () => {
    test('every element and attribute comes back as it was written, in order', async () => {
      const many = Array.from(
        { length: 12 },
        (_, n) => `<deny id="d${12 - n}" user="u" mode="write" topic="*"/>`,
      );
      const { repo, store } = await stored({
        users: {},
        types: `<type name="μέλος" subscription="open">
          <property name="level" values="a|A |b  c" optional="true"/><property name="tags" many="true"/>
          <property name="n" kind="integer" min="1" max="8"/></type><type name="sub" extends="μέλος"/>`,
        catalog: `<namespace prefix="t" uri="urn:a,b=c"/><dtd public="-//A//B" system="b.dtd" file="open/b.dtd"/>
          <property name="by" many="true"/><property name="title" select="/t:a/@title"/>
          <topic name="open" schema="none" root="a"><folder path="open" schema="open/b.dtd" root="b"><by>a=b</by><by>A=B</by></folder>
          <document id="cn=x,+;\\ *)(" path="open/Φυσική 1.xml" schema="none" root="c"><by>two&#10;lines</by></document></topic>`,
        policies: `<allow id="a" type="sub" user="u" mode="read" document="cn=x,+;\\ *)(" part="//t:b[. = '  😀']"
          when="subject.n &lt; 3" description="#  &quot;so&quot;&#9;"/><allow id="A" type="sub" mode="read write" topic="open"/>${many.join('')}`,
        files: { 'warehouse/policies/Σχολή/a, b.XML': policiesFile('') },
      });
      const { parse } = loadTools();
      const { files, faults, warnings } = await store.read();
      expect([faults, warnings]).toEqual([[], []]);
      expect(files.map(({ name }) => name)).toEqual([
        ...['catalog.xml', 'credential-types.xml'],
        ...['policies/main.xml', 'policies/Σχολή/a, b.XML'],
      ]);
      for (const file of files) {
        const written = await parse(fs.readFileSync(repo.file(`warehouse/${file.name}`)));
        const read = await treeOf(file, parse, []);
        expect([read.name, read.children.map(plain)]).toEqual([written.name, written.children.map(plain)]);
      }
    });

    test('the revision is that of the content, and a change shows in it and in the stamp', async () => {
      const { repo, store, publish } = await stored({ policies: ALLOW });
      const [{ revision }, stamp] = [await store.read(), await store.stamp()];
      expect(revision).toBe((await new FolderStore(repo.file('warehouse')).read()).revision);
      repo.setPolicies('');
      await publish();
      expect(await store.stamp()).not.toBe(stamp);
      expect((await store.read()).revision).not.toBe(revision);
      repo.setPolicies(ALLOW);
      await publish();
      expect((await store.read()).revision).toBe(revision);
    });

    test('policy tests are kept apart, byte for byte', async () => {
      const tests = '<tests><!-- é --><expect path="open/a.xml" outcome="denied"/></tests>';
      const { store } = await stored({ files: { 'warehouse/tests/one.xml': tests } });
      const { files } = await store.readTests();
      expect(files.map(({ name, content }) => [name, String(content)])).toEqual([['tests/one.xml', tests]]);
      expect((await store.read()).files.map(({ name }) => name)).not.toContain('tests/one.xml');
    });
  });

  describe('people', () => {
    test('a record comes back whole, under any case of its id', async () => {
      const attributes = { password: hash('x'), status: 'pending', expires: '2030-01-31' };
      const body =
        '<secretary/><student><groups>a=b</groups><groups>A=B</groups><groups>Φ</groups></student>';
      const { users } = await stored({
        files: { 'credentials/A.b+c@x-y_z.xml': credentials('A.b+c@x-y_z', body, attributes) },
      });
      const record = await users.find('a.B+C@X-Y_Z');
      expect(record).toMatchObject({ id: 'A.b+c@x-y_z', ...attributes });
      expect(claimsOf(record)).toEqual([
        ['secretary', {}],
        ['student', { groups: ['A=B', 'a=b', 'Φ'] }],
      ]);
      expect((await users.ids()).sort()).toEqual(['A.b+c@x-y_z', ...Object.keys(USERS).sort()]);
    });

    test('what is not an id finds and removes nobody, and cannot be stored', async () => {
      const { users } = await stored();
      const names = [
        '',
        '*',
        'student*',
        'student1)(cn=*',
        'student\\31',
        'student1 ',
        'student1\0',
        'ſtudent1',
      ];
      for (const id of [...names, '../credentials/student1', 'student1,ou=people', '.x', 'x'.repeat(129)]) {
        expect(await users.find(id)).toBeUndefined();
        expect(await users.remove(id)).toBe(false);
        await expect(users.edit([id], person())).rejects.toThrow(/cannot be a user id/);
      }
      expect(await users.ids()).toHaveLength(4);
    });

    test.each([['__proto__'], ['-'], ['X'.repeat(128)], ['a+'.repeat(50)]])(
      'the id %s is added, found and removed',
      async (id) => {
        const { users, connect } = await stored({ users: {} });
        expect(await users.find(id)).toBeUndefined();
        await users.edit([id], person({ claims: [claim('student', { semester: ['3'] })] }));
        const other = connect().users;
        expect(claimsOf(await other.find(id))).toEqual([['student', { semester: ['3'] }]]);
        expect(await other.ids()).toEqual([id]);
        expect([await other.remove(id), await other.remove(id)]).toEqual([true, false]);
        expect([await users.find(id), await users.ids()]).toEqual([undefined, []]);
      },
    );

    test('an edit replaces the record, and keeps the spelling of its id', async () => {
      const { users } = await stored();
      await users.edit(['student1'], person({ expires: '2030-01-01' }));
      const known = await users.find('student1');
      await users.edit(['STUDENT1'], (id) => ({ id, status: 'disabled', claims: [claim('secretary')] }));
      const record = await users.find('student1', known);
      expect(record).toMatchObject({
        id: 'student1',
        status: 'disabled',
        password: undefined,
        expires: undefined,
      });
      expect(claimsOf(record)).toEqual([['secretary', {}]]);
    });

    test('an edit that gives nothing, or throws for one person, stores nothing', async () => {
      const { users } = await stored();
      await users.edit(['student1', 'new'], () => undefined);
      const change = (id, record) => {
        if (id === 'student2') throw new Error('refused');
        return person({ status: 'disabled' })(id, record);
      };
      await expect(users.edit(['new', 'student1', 'student2'], change)).rejects.toThrow('refused');
      expect(await users.find('new')).toBeUndefined();
      expect(await users.find('student1')).toMatchObject({ status: 'active' });
    });

    test('edits from several processes at once all take effect, and no reader sees half of one', async () => {
      const { users, connect } = await stored({ users: {} });
      const names = ['a', 'b', 'c', 'd', 'e', 'f'];
      const join = (name) => (id, record) => {
        const groups = [...(record?.claims[0].properties.get('groups') ?? []), name];
        return person({ claims: [claim('student', { groups }), claim('secretary', { groups })] })(id);
      };
      let done = false;
      const editing = Promise.all(names.map((name) => connect().users.edit(['new'], join(name))));
      editing.catch(() => {}).then(() => (done = true));
      while (!done) {
        const [first, second] = claimsOf((await users.find('new')) ?? { claims: [] });
        expect(first?.[1]).toEqual(second?.[1]);
        await new Promise(setImmediate);
      }
      await editing;
      expect(claimsOf(await users.find('new'))[1]).toEqual(['secretary', { groups: names }]);
    });

    test('of several who claim one id in any case, one gets it', async () => {
      const { users, connect } = await stored({ users: {} });
      const take = (id, record) => {
        if (record) throw new Error('taken');
        return person()(id);
      };
      const ids = ['new', 'NEW', 'New', 'neW'];
      const outcomes = await Promise.allSettled(ids.map((id) => connect().users.edit([id], take)));
      expect(outcomes.map(({ reason }) => reason?.message).sort()).toEqual([
        'taken',
        'taken',
        'taken',
        undefined,
      ]);
      expect(await users.ids()).toEqual(ids.filter((_, at) => outcomes[at].status === 'fulfilled'));
    });

    test('a faulty record locks out that person alone, and can be removed', async () => {
      const { users, spoil } = await stored();
      spoil('student1');
      const fault = { code: 'ERR_CBAC_CREDENTIALS', faults: [{ message: 'unknown status "gone"' }] };
      await expect(users.find('student1')).rejects.toMatchObject(fault);
      await expect(users.edit(['student1'], person())).rejects.toMatchObject(fault);
      expect(await users.find('student2')).toMatchObject({ id: 'student2' });
      expect(await users.remove('student1')).toBe(true);
      expect(await users.find('student1')).toBeUndefined();
    });
  });

  describe('behind a guard', () => {
    test('logins and decisions follow the store as it changes', async () => {
      const { repo, options, users, publish } = await stored({ policies: ALLOW });
      const { get, status, decisions, problems } = await site({ repo, options });
      const login = async (...pair) => (await get('/open/a.xml').set('Authorization', basic(...pair))).status;
      expect([await login('STUDENT1'), decisions[0].user]).toEqual([200, 'student1']);
      expect([await login('student1', 'wrong'), await login('student1', ''), await login('*')]).toEqual([
        401, 401, 401,
      ]);
      expect(await status('/closed/s.xml', 'student1')).toBe(403);

      await users.edit(['student1'], person({ status: 'disabled' }));
      skip(2000);
      await eventually(async () => expect(await login('student1')).toBe(401));
      repo.setPolicies('');
      await publish();
      await eventually(async () => expect(await login('student2')).toBe(403));
      expect(problems).toEqual([]);
    });

    test('counts from several guards add up, and outlive them', async () => {
      const { repo, options } = await stored({ policies: ALLOW });
      const guards = await Promise.all([1, 2, 3].map(() => site({ repo, options })));
      for (const { status } of [...guards, guards[0]]) await status('/open/a.xml', 'student1');
      await Promise.all(guards.map(({ cbac }) => cbac.close()));
      await (await site({ repo, options })).cbac.reorder();
      expect(repo.read('state/ap/student.xml')).toMatch(/id="students" frequency="4"/);
    });
  });
}

describe('the folder store', () => contract(folder));

describeLdap('the LDAP store', () => {
  let server;
  beforeAll(async () => (server = await ldapServer()));
  contract((repo) => ldap(server, repo));
});
