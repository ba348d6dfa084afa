const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
const { eventually, site } = require('../helpers/site');
const { describeLdap, open, push, SERVICE, SUFFIX } = require('../helpers/slapd');
const { skip } = require('../logins/clock');
const { disable, pair, PROFESSORS, STUDENTS, TTL_MS } = require('./pair');
const { relay } = require('./relay');

describeLdap('a provider and a replica', () => {
  test('a node that has seen a revocation never goes back to a replica that has not', async () => {
    const { repo, provider, replica, link, store } = await pair(STUDENTS + PROFESSORS);
    const near = await relay(provider);
    const warehouse = ldapWarehouse({ ...provider.options, url: [near.url, replica.url], ttlMs: TTL_MS });
    const { status, cbac } = await site({ repo, options: { warehouse } });
    const read = (user) => status('/open/a.xml', user);
    link.allow(0);

    await store(provider).users.edit(['student2'], disable);
    expect(await read('student2')).toBe(401);
    near.cutAfter(0);
    skip(TTL_MS + 10);
    // A poll that was under way when the clock skipped confirms nothing.
    await eventually(async () => expect(await read('student1')).toBe(200));
    expect(await read('student2')).toBe(503);

    near.cutAfter(Infinity);
    skip(2000);
    repo.setPolicies(STUDENTS);
    await push(repo, provider.options);
    await eventually(async () => expect(await read('professor1')).toBe(403));
    near.cutAfter(0);
    skip(TTL_MS + 10);
    expect(await read('professor1')).toBe(503);
    await expect(cbac.reload()).rejects.toThrow(/older warehouse/);

    link.allow(Infinity);
    near.cutAfter(Infinity);
    skip(2000);
    await eventually(async () =>
      expect([await read('professor1'), await read('student2')]).toEqual([403, 401]),
    );
  });
});

describeLdap('maxLagMs', () => {
  const maxLagMs = 60_000;
  let repo, provider, replica, link, inStep;
  beforeAll(async () => ({ repo, provider, replica, link, inStep } = await pair(STUDENTS)));
  afterEach(() => {
    link.allow(Infinity);
    return inStep();
  });

  let changes = 0;
  function change() {
    const dn = SERVICE.bindDN;
    provider.modify(`dn: ${dn}\nchangetype: modify\nreplace: description\ndescription: ${++changes}`);
    return String(changes);
  }

  /** Gives a function that reads the last change from these servers. */
  function reader(...servers) {
    const credentials = ({ description }) => [{ type: description[0] }];
    const options = { ...SERVICE, base: SERVICE.bindDN, idAttribute: 'cn', maxLagMs, credentials };
    const store = open(ldapDirectory({ ...options, url: servers.map(({ url }) => url) }));
    return async () => (await store.find('library')).claims[0].type;
  }

  test('a replica in step is read however long nothing changes, and one that is cut off only for so long', async () => {
    const [old, far] = [change(), await relay(provider)];
    await inStep();
    const read = reader(replica, far);
    for (let round = 0; round < 3; round++, skip(2 * maxLagMs)) expect(await read()).toBe(old);
    expect([await read(), far.sent.includes('\x04\x01*')]).toEqual([old, false]);

    link.allow(0);
    const next = change();
    expect(await read()).toBe(old);
    skip(maxLagMs);
    expect([await read(), await reader(replica, far)()]).toEqual([next, next]);

    link.allow(Infinity);
    await inStep();
    skip(maxLagMs);
    far.sent = '';
    expect([await read(), far.sent.includes('\x04\x01*')]).toEqual([next, false]);
  });

  test('a replica that is always one change behind is fresh enough', async () => {
    let last = change();
    await inStep();
    const read = reader(replica, provider);
    await read();
    for (let round = 0; round < 3; round++) {
      link.allow(0);
      const next = change();
      skip(0.4 * maxLagMs);
      expect(await read()).toBe(last);
      // No read waits for the look at both servers, so this does: it has the same steps, and begins later.
      await reader(provider, replica)();
      link.allow(Infinity);
      await inStep();
      last = next;
    }
  });

  test('with the provider out of reach or not listed, nothing is relied on', async () => {
    const [last, far] = [change(), await relay(provider)];
    await inStep();
    const read = reader(replica, far);
    await read();
    far.cutAfter(0);
    skip(maxLagMs / 2);
    expect(await read()).toBe(last);
    skip(maxLagMs);
    await expect(read()).rejects.toThrow(/cannot be shown to be within maxLagMs/);
    await expect(reader(replica)()).rejects.toThrow(/List the provider/);

    const late = reader(far);
    await expect(late()).rejects.toMatchObject({ code: 'ERR_CBAC_UNAVAILABLE' });
    far.cutAfter(Infinity);
    skip(1000);
    await eventually(async () => expect([await read(), await late()]).toEqual([last, last]));
  });

  test('a node follows a revocation that its replica never gets', async () => {
    const warehouse = ldapWarehouse({ ...provider.options, url: [replica.url, provider.url], maxLagMs });
    const { status } = await site({ repo, options: { warehouse } });
    expect(await status('/open/a.xml', 'student1')).toBe(200);
    link.allow(0);
    repo.setPolicies(PROFESSORS);
    await push(repo, provider.options);
    skip(maxLagMs);
    expect(await status('/open/a.xml', 'student1')).not.toBe(200);
    await eventually(async () => expect(await status('/open/a.xml', 'student1')).toBe(403));
  });

  test('it needs an account', () => {
    expect(() => ldapDirectory({ url: replica.url, base: SUFFIX, maxLagMs })).toThrow(/needs "bindDN"/);
  });
});
