const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
const { PASSWORD, repository } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { describeLdap, open, pull, push, RULES, SERVICE, slapd, SUFFIX } = require('../helpers/slapd');
const { skip } = require('../logins/clock');
const { CLOSED, withForm } = require('../logins/form-site');
const { LDIF, PEOPLE, person } = require('./people');
const { replace } = require('./pushed');
const { relay } = require('./relay');

const TTL_MS = 60_000;
const CLASS = Array.from({ length: 20 }, (_, n) => `c${n}`);
const OTHERS = ["o'brien", 'both', 'both@campus.example', 'reset', 'stale', 'changes', 'locks', 'leaves'];
const POLICY = `dn: cn=policy,${SUFFIX}
objectClass: applicationProcess
objectClass: pwdPolicy
pwdAttribute: userPassword
pwdMustChange: TRUE
pwdLockout: TRUE
pwdMaxFailure: 3
`;

describeLdap('a directory with a password policy', () => {
  let server;
  beforeAll(async () => {
    server = await slapd({
      global: 'moduleload ppolicy',
      rules: RULES.replace('size.prtotal', 'size.pr=7 size.prtotal'),
      database: `overlay ppolicy\nppolicy_default "cn=policy,${SUFFIX}"`,
      ldif: `${LDIF}${[...CLASS, ...OTHERS].map((id) => person(`uid=${id}`, id)).join('')}${POLICY}`,
    });
  });

  const usersOf = (more) =>
    ldapDirectory({
      ...{ url: server.url, ...SERVICE, base: PEOPLE, ttlMs: TTL_MS },
      credentials: () => [{ type: 'student' }],
      ...more,
    });
  const set = (id, name, value) => server.modify(replace(`uid=${id},${PEOPLE}`, name, value));
  const setPassword = (id, password) => [set(id, 'userPassword', password), set(id, 'pwdReset', 'FALSE')];

  async function guarded(directory, options) {
    const app = await withForm({ options: { users: usersOf(directory), ...options } });
    const login = async (...pair) => (await app.get(CLOSED).set('Authorization', basic(...pair))).status;
    return { ...app, login };
  }

  test('a named domain may stand before or after an id, which keeps its own spelling', async () => {
    const { login, decisions } = await guarded({ domains: ['CAMPUS', 'campus.example'] });
    const typed = [
      'campus\\student1',
      'Student1@CAMPUS',
      "campus.example\\O'Brien",
      'CAMPUS\\both',
      'both@campus.example',
    ];
    for (const name of typed) expect(await login(name)).toBe(200);
    expect(decisions.map(({ user }) => user)).toEqual([
      'Student1',
      'Student1',
      "o'brien",
      'both',
      'both@campus.example',
    ]);
    for (const name of [
      'x\\student1',
      'student1@x.campus.example',
      'CAMPUS\\student1@campus',
      '@campus',
      '\\student1',
    ])
      expect(await login(name)).toBe(401);
    for (const domains of ['CAMPUS', ['CAMPUS\\'], ['@campus.example']])
      expect(() => usersOf({ domains })).toThrow(/"domains"/);
  });

  test('its spellings share one count of failures', async () => {
    const { login } = await guarded({ domains: ['A', 'b'] }, { limits: { loginFailures: 2 } });
    expect([await login('A\\greek', 'x'), await login('greek@b', 'x'), await login('greek', 'x')]).toEqual([
      401, 401, 429,
    ]);
  });

  test('everyone is listed in pages of seven', async () => {
    expect(await open(usersOf()).ids()).toEqual(expect.arrayContaining([...CLASS, ...OTHERS]));
  });

  test('a password that must be changed opens nothing, by Basic or the form', async () => {
    const { login, submit, problems } = await guarded();
    set('reset', 'pwdReset', 'TRUE');
    expect([await login('reset'), (await submit('reset')).status, problems]).toEqual([401, 401, []]);
    set('reset', 'pwdReset', 'FALSE');
    expect(await login('reset')).toBe(200);
  });

  test('an old password that two nodes are sent again and again costs one failure each', async () => {
    const nodes = [await guarded(), await guarded()];
    setPassword('stale', 'new');
    for (let round = 0; round < 4; round++, skip(5000))
      for (const { login } of nodes) expect(await login('stale')).toBe(401);
    expect(server.search(`uid=stale,${PEOPLE}`, '+').match(/^pwdFailureTime/gm)).toHaveLength(2);
    expect(await nodes[0].login('stale', 'new')).toBe(200);
  });

  test('a class behind one address binds side by side', async () => {
    const network = await relay(server);
    const { login, cbac } = await guarded({ url: network.url });
    await Promise.all(CLASS.map((user) => cbac.explain({ user, path: 'open/a.xml' })));
    network.allow(0);
    const statuses = Promise.all(CLASS.map((id) => login(id)));
    await eventually(() => expect(network.sent.match(/pwdFailureTime/g)).toHaveLength(CLASS.length));
    network.allow(Infinity);
    expect(await statuses).toEqual(CLASS.map(() => 200));
  });

  test.each([
    ['changes', () => setPassword('changes', 'new')],
    ['locks', () => set('locks', 'pwdAccountLockedTime', '000001010000Z')],
    ['leaves', () => set('leaves', 'title', 'gone')],
  ])('the cookie of "%s" ends within ttlMs, on every process', async (id, change) => {
    const directory = { filter: '(!(title=gone))', domains: ['CAMPUS'] };
    const nodes = [await guarded(directory), await guarded(directory)];
    const cookie = await nodes[0].logIn(`CAMPUS\\${id}`);
    const statuses = () => Promise.all(nodes.map(({ statusWith }) => statusWith(cookie)));
    expect(Buffer.from(cookie.split('=')[1], 'base64url').toString()).not.toContain(PASSWORD);
    skip(TTL_MS);
    expect(await statuses()).toEqual([200, 200]);
    change();
    skip(TTL_MS);
    expect(await statuses()).toEqual([401, 401]);
  });

  test('a cookie binds once in ttlMs, outlasts an outage, and can be ended during one', async () => {
    const network = await relay(server);
    const { logIn, logOut, statusWith, submit } = await guarded({ url: network.url });
    const [cookie, ended] = [await logIn(), await logIn()];
    skip(TTL_MS);
    network.sent = '';
    expect([
      ...(await Promise.all([statusWith(cookie), statusWith(cookie)])),
      await statusWith(cookie),
    ]).toEqual([200, 200, 200]);
    expect(network.sent.split(PASSWORD)).toHaveLength(2);
    network.cutAfter(0);
    skip(TTL_MS);
    expect([await statusWith(cookie), (await submit()).status]).toEqual([503, 503]);
    await logOut(ended);
    network.cutAfter(Infinity);
    expect([await statusWith(cookie), await statusWith(ended)]).toEqual([200, 401]);
  });

  test('an id with an apostrophe is pushed to a warehouse, logs in, and is pulled', async () => {
    const policies = `<allow id="one" user="d'Arcy" mode="read" topic="open"/>`;
    const [repo, copy] = [
      repository({ policies, users: { "d'Arcy": '<student/>' } }),
      repository({ users: {} }),
    ];
    await push(repo, server.options);
    const { status } = await site({ repo, options: { warehouse: ldapWarehouse(server.options) } });
    expect(await status('/open/a.xml', "D'ARCY")).toBe(200);
    await pull(copy, server.options, { force: true });
    expect(copy.read("credentials/d'Arcy.xml")).toBe(repo.read("credentials/d'Arcy.xml"));
  });
});
