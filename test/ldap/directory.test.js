const { ldapDirectory } = require('xml-cbac/ldap');
const { PASSWORD } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { describeLdap, open, RULES, SERVICE, slapd, SUFFIX } = require('../helpers/slapd');
const { skip } = require('../logins/clock');
const { base64, LDIF, PEOPLE, person } = require('./people');
const { relay } = require('./relay');

const credentials = (entry) => [
  { type: entry.employeetype[0], properties: { department: entry.ou, groups: entry.businesscategory } },
];

async function guarded(server, directory, options) {
  const users = ldapDirectory({ url: server.url, ...SERVICE, base: PEOPLE, credentials, ...directory });
  const made = await site({
    policies: '<allow id="students" type="student" mode="read" topic="open"/>',
    options: { users, ...options },
  });
  const login = async (...pair) =>
    (await made.get('/open/a.xml').set('Authorization', basic(...pair))).status;
  return { ...made, login, users, said: () => made.problems.map(({ message }) => message).join('\n') };
}

describeLdap('logging in against a directory', () => {
  let server;
  // As some servers do, this one takes a name with an empty password for an anonymous login.
  beforeAll(async () => (server = await slapd({ ldif: LDIF, global: 'allow bind_anon_dn' })));

  test('a person logs in by a bind, and their entry gives their credentials', async () => {
    const { login, cbac, problems } = await guarded(server);
    expect([await login('Student1'), await login('greek', 'κωδικός:1')]).toEqual([200, 200]);
    expect(await login('professor1')).toBe(403);
    expect([await login('Student1', 'wrong'), await login('nobody')]).toEqual([401, 401]);
    expect((await cbac.explain({ user: 'Student1', path: 'open/a.xml' })).credentials).toMatchObject([
      { type: 'student', properties: { department: 'physics', groups: ['a', 'b'] } },
    ]);
    expect(problems).toEqual([]);
  });

  test('the entry has lower-case keys, always arrays, and no password', async () => {
    const seen = jest.fn(() => []);
    const { login } = await guarded(server, {
      credentials: seen,
      bindDN: `cn=admin,${SUFFIX}`,
      password: 'admin secret',
    });
    expect(await login('student1')).toBe(403);
    const [entry] = seen.mock.calls[0];
    expect(entry).toMatchObject({
      dn: [`uid=Student1,${PEOPLE}`],
      employeetype: ['student'],
      structuralobjectclass: ['inetOrgPerson'],
      businesscategory: ['a', 'b'],
    });
    expect(Object.keys(entry).filter((name) => /[A-Z*+]|password/.test(name))).toEqual([]);
  });

  test('an empty password is wrong, though the server would take it', async () => {
    const { login, users } = await guarded(server);
    expect([await login('Student1', ''), await login('Student1', `${PASSWORD}\0`)]).toEqual([401, 401]);
    const store = open(users);
    const record = await store.find('Student1');
    expect([await store.authenticate(record, ''), await store.authenticate(record, PASSWORD)]).toEqual([
      false,
      true,
    ]);
  });

  test('a user name with the characters of a filter is just a name, and nobody has it', async () => {
    const { login, problems } = await guarded(server);
    const names = [
      '*',
      'Stud*',
      'Student1)(uid=*',
      '*)(objectClass=*',
      ')(',
      '\\',
      'Student\\31',
      'a*',
      'Student1\0',
      'PLAIN',
    ];
    for (const name of names) expect([name, await login(name)]).toEqual([name, 401]);
    expect(problems).toEqual([]);
  });

  test('someone whose id does hold those characters logs in', async () => {
    const { login, decisions } = await guarded(server);
    expect([await login('a*b)(c\\2a'), decisions[0].user]).toEqual([200, 'a*b)(c\\2a']);
  });

  test("a name typed in another case or spelling gets the directory's, so a deny on it holds", async () => {
    const { login, decisions, setPolicies, cbac } = await guarded(server);
    const spellings = ['sTUDENT1', ' student1 ', 'ｓtudent1', 'alias'];
    for (const name of spellings) expect(await login(name)).toBe(200);
    expect(decisions.map(({ user }) => user)).toEqual(['Student1', 'Student1', 'Student1', 'first']);
    setPolicies(`<allow id="all" type="student" mode="read" topic="open"/>
      <deny id="one" user="Student1" mode="read" topic="open"/><deny id="two" user="first" mode="read" topic="open"/>`);
    await cbac.reload();
    for (const name of spellings) expect(await login(name)).toBe(403);
  });

  test('two entries that match let neither in, until a filter tells them apart', async () => {
    const { login, said } = await guarded(server);
    expect(await login('twin')).toBe(401);
    expect(said()).toMatch(/cn=twin1.*cn=twin2.*has the same id/);
    const narrowed = await guarded(server, { filter: '(!(cn=twin2))' });
    expect(await narrowed.login('twin')).toBe(200);
  });

  test.each([
    ['wizard', /unknown credential type "wizard"/],
    ['untyped', /credentials\(\) threw/],
  ])('%s, whose credentials are faulty, is locked out alone', async (name, problem) => {
    const { login, said } = await guarded(server);
    expect([await login(name), await login('Student1')]).toEqual([401, 200]);
    expect(said()).toMatch(problem);
  });

  test("the host's login takes credentials from the directory, and no entry passes for a token's subject", async () => {
    const { get } = await guarded(server, {}, { identify: (req) => req.get('X-User') });
    const status = async (name) => (await get('/open/a.xml').set('X-User', name)).status;
    expect(await Promise.all(['student1', 'nobody', '*', 'twin', 'idp:student1'].map(status))).toEqual([
      200, 403, 403, 401, 401,
    ]);
  });

  test('logins at once, right and wrong, each get their own answer', async () => {
    const { login } = await guarded(server, {}, { limits: { loginFailures: 100 } });
    const cases = [
      [200, 'Student1'],
      [401, 'Student1', 'x'],
      [403, 'professor1'],
      [401, 'greek'],
    ];
    const all = Array(15).fill(cases).flat();
    expect(await Promise.all(all.map(([, ...pair]) => login(...pair)))).toEqual(
      all.map(([status]) => status),
    );
  });

  test.each([
    [{ password: 'wrong' }, /Check "bindDN" and "password"/],
    [{ base: `ou=nobody,${SUFFIX}` }, /check "base"/],
    [{ bindDN: undefined, password: undefined }, /may not see it/],
  ])('with the options %j a login gets 503, not "wrong password"', async (directory, hint) => {
    const { login, said } = await guarded(server, directory);
    expect(await login('Student1')).toBe(503);
    expect(said()).toMatch(hint);
    expect(said()).not.toMatch(/secret|right horse/);
  });

  test('a dropped connection is opened again as the service account, unnoticed', async () => {
    const network = await relay(server);
    const { login, problems } = await guarded(network);
    expect(await login('Student1')).toBe(200);
    network.drop();
    expect(await login('professor1')).toBe(403);
    network.cutAt('alias');
    expect(await login('alias')).toBe(200);
    expect(problems).toEqual([]);
    await eventually(() => expect(network.sockets.size).toBe(1));
  });

  test('a connection dropped in the middle of a bind is no wrong password', async () => {
    const network = await relay(server);
    const { login } = await guarded(network);
    network.cutAt(PASSWORD);
    expect([200, 503]).toContain(await login('Student1'));
    expect(await login('Student1')).toBe(200);
  });

  test('a flood of wrong passwords from their address does not shut out someone who is logged in', async () => {
    const { login } = await guarded(server, { ttlMs: 100 }, { limits: { addressFailures: 3 } });
    expect(await login('Student1')).toBe(200);
    for (const name of ['a', 'b', 'c']) await login(name);
    skip(110);
    expect([await login('Student1'), await login('professor1')]).toEqual([200, 429]);
  });
});

describeLdap('a directory that changes', () => {
  test('a new password, a change that the filter excludes and a deletion hold after ttlMs', async () => {
    const server = await slapd({ ldif: LDIF });
    const { login } = await guarded(server, { ttlMs: 200, filter: '(!(title=retrait\\c3\\a9))' });
    const logins = () => Promise.all([login('Student1'), login('first'), login('professor1')]);
    expect(await logins()).toEqual([200, 200, 403]);
    server.modify(`dn: uid=Student1,${PEOPLE}\nchangetype: modify\nreplace: userPassword\nuserPassword: new

dn: uid=first,${PEOPLE}\nchangetype: modify\nadd: title\ntitle:: ${base64('retraité')}

dn: uid=professor1,${PEOPLE}\nchangetype: delete`);
    skip(210);
    expect(await logins()).toEqual([401, 401, 401]);
    expect(await login('Student1', 'new')).toBe(200);
  });

  test('while it is down, logins get 503 and count as no failure; they resume by themselves', async () => {
    const server = await slapd({ ldif: LDIF });
    const { login, status } = await guarded(server, { ttlMs: 200 }, { limits: { loginFailures: 2 } });
    expect(await login('Student1')).toBe(200);
    await server.stop();
    skip(210);
    for (const pair of [['Student1'], ['Student1'], ['Student1', 'wrong'], ['nobody']]) {
      expect(await login(...pair)).toBe(503);
    }
    expect(await status('/open/a.xml')).toBe(401);
    await server.start();
    expect(await login('Student1')).toBe(200);
  });

  test("more people than the server's size limit are listed in pages, or not at all", async () => {
    const crowd = Array.from({ length: 600 }, (_, n) => person(`uid=u${n}`, `u${n}`)).join('');
    const server = await slapd({ ldif: LDIF + crowd, rules: `${RULES} by users read` });
    const { users } = await guarded(server);
    expect((await open(users).ids()).filter((id) => /^u\d+$/.test(id))).toHaveLength(600);

    const limited = await guarded(server, { bindDN: `uid=u0,${PEOPLE}`, password: PASSWORD });
    await expect(open(limited.users).ids()).rejects.toThrow(/size\.prtotal=unlimited/);
    expect([await limited.login('u599'), await limited.login('u600')]).toEqual([200, 401]);
  });
});
