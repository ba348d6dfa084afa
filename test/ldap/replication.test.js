const { fork } = require('node:child_process');
const { once } = require('node:events');
const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
const { cleanUp } = require('../helpers/cleanup');
const { repository, temporaryFolder } = require('../helpers/repository');
const { client, eventually, site, sleep } = require('../helpers/site');
const { describeLdap, open, push, SERVICE, slapd, SUFFIX } = require('../helpers/slapd');
const { skip } = require('../logins/clock');
const { relay } = require('./relay');

const TTL_MS = 500;
const STUDENTS = '<allow id="students" type="student" mode="read" topic="open"/>';
const PROFESSORS = '<allow id="professors" type="professor" mode="read" topic="open"/>';
const disable = (_, record) => ({ ...record, status: 'disabled' });

/** A provider, and a replica that follows it through `link`. */
async function pair(policies) {
  const [repo, provider] = [repository({ policies }), await slapd({ database: 'overlay syncprov' })];
  await push(repo, provider.options);
  const link = await relay(provider);
  const replica = await slapd({ provider: link });
  const entries = (server) => server.search(SUFFIX, 'entryCSN', 'contextCSN').split('\n\n').sort();
  const inStep = () => eventually(() => expect(entries(replica)).toEqual(entries(provider)));
  await inStep();
  const store = (...servers) =>
    open(ldapWarehouse({ ...provider.options, url: servers.map(({ url }) => url) }));
  return { repo, provider, replica, link, inStep, store };
}

async function appProcess({ root }, ...servers) {
  const options = { ...servers[0].options, url: servers.map(({ url }) => url), ttlMs: TTL_MS };
  const child = fork(require.resolve('./app'), [JSON.stringify({ root, state: temporaryFolder(), options })]);
  const exited = once(child, 'exit');
  cleanUp(() => child.kill('SIGKILL') && exited);
  const [port] = await once(child, 'message');
  return { ...client(`http://127.0.0.1:${port}`), save: () => child.send('save') && once(child, 'message') };
}

describeLdap('a provider and a replica', () => {
  test('two app processes follow a revocation within ttlMs, share counts, and outlive the provider', async () => {
    const { repo, provider, replica, inStep, store } = await pair(STUDENTS + PROFESSORS);
    const apps = await Promise.all([
      appProcess(repo, provider, replica),
      appProcess(repo, replica, provider),
    ]);
    const reads = (user) => Promise.all(apps.map(({ status }) => status('/open/a.xml', user)));
    const save = () => Promise.all(apps.map((app) => app.save()));
    for (const user of ['student1', 'student2', 'professor1']) expect(await reads(user)).toEqual([200, 200]);

    repo.setPolicies(STUDENTS);
    await push(repo, { ...provider.options, url: [replica.url, provider.url] });
    await store(replica, provider).users.edit(['student2'], disable);
    await inStep();
    await sleep(TTL_MS + 10);
    expect(await Promise.all([reads('professor1'), reads('student2')])).toEqual([
      [403, 403],
      [401, 401],
    ]);
    await save();
    expect((await store(provider).counts.read('student')).get('students')).toBe(4);

    await provider.stop();
    for (let round = 0; round < 6; round++, await sleep(TTL_MS / 2)) {
      expect([await reads('student1'), await reads('student2')]).toEqual([
        [200, 200],
        [401, 401],
      ]);
    }
    expect(await reads('secretary1')).toEqual([403, 403]);
    await expect(store(replica, provider).users.remove('student1')).rejects.toThrow(/Cannot write/);
    await save();
    await provider.start();
    await save();
    expect((await store(provider).counts.read('student')).get('students')).toBe(16);
  });

  test('a replica that is catching up gives the old warehouse, the new one or nothing', async () => {
    const policies = (prefix) =>
      Array.from(
        { length: 30 },
        (_, n) => `<deny id="${prefix}${n}" user="u" mode="read" topic="open"/>`,
      ).join('');
    const { repo, provider, replica, link, store } = await pair(policies('a'));
    const look = async (from) => {
      const { files } = await from.read();
      return files
        .at(-1)
        .content.children.map(({ attributes }) => attributes.get('id')[0])
        .join('');
    };
    // Cut off during the push, it then gets the entries in an order of the provider's choosing.
    link.allow(0);
    repo.setPolicies(policies('b'));
    await push(repo, provider.options);
    await replica.stop();
    await replica.start();

    const [alone, listed, seen] = [store(replica), store(replica, provider), new Set()];
    await eventually(async () => {
      seen.add(await look(alone).catch(({ code }) => code));
      seen.add(`listed ${await look(listed)}`);
      link.allow(1500);
      expect(seen).toContain('b'.repeat(30));
    }, 45_000);
    const [a, b] = ['a', 'b'].map((letter) => letter.repeat(30));
    expect([...seen].filter((one) => !one.endsWith(` ${b}`)).sort()).toEqual([
      'ERR_CBAC_UNAVAILABLE',
      a,
      b,
      `listed ${a}`,
    ]);
  });

  test('a node that has seen a revocation never goes back to a replica that has not', async () => {
    const { repo, provider, replica, link, store } = await pair(STUDENTS + PROFESSORS);
    const warehouse = ldapWarehouse({ ...provider.options, url: [provider.url, replica.url], ttlMs: TTL_MS });
    const { status, cbac } = await site({ repo, options: { warehouse } });
    const read = (user) => status('/open/a.xml', user);
    link.allow(0);

    await store(provider).users.edit(['student2'], disable);
    expect(await read('student2')).toBe(401);
    await provider.stop();
    await sleep(TTL_MS + 10);
    expect([await read('student1'), await read('student2')]).toEqual([200, 503]);

    await provider.start();
    repo.setPolicies(STUDENTS);
    await push(repo, provider.options);
    await eventually(async () => expect(await read('professor1')).toBe(403));
    await provider.stop();
    await sleep(TTL_MS + 10);
    expect(await read('professor1')).toBe(503);
    await expect(cbac.reload()).rejects.toThrow(/older warehouse/);

    link.allow(Infinity);
    await provider.start();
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
    expect(await status('/open/a.xml', 'student1')).toBe(403);
  });

  test('it needs an account', () => {
    expect(() => ldapDirectory({ url: replica.url, base: SUFFIX, maxLagMs })).toThrow(/needs "bindDN"/);
  });
});
