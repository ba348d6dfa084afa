const { fork } = require('node:child_process');
const { once } = require('node:events');
const { cleanUp } = require('../helpers/cleanup');
const { temporaryFolder } = require('../helpers/repository');
const { client, eventually, sleep } = require('../helpers/site');
const { describeLdap, push } = require('../helpers/slapd');
const { disable, pair, PROFESSORS, STUDENTS, TTL_MS } = require('./pair');

async function appProcess({ root }, ...servers) {
  const options = { ...servers[0].options, url: servers.map(({ url }) => url), ttlMs: TTL_MS };
  const child = fork(require.resolve('./app'), [JSON.stringify({ root, state: temporaryFolder(), options })]);
  const exited = once(child, 'exit');
  cleanUp(() => child.kill('SIGKILL') && exited);
  const [port] = await once(child, 'message');
  return { ...client(`http://127.0.0.1:${port}`), save: () => child.send('save') && once(child, 'message') };
}

describeLdap('a provider and a replica that are killed', () => {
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
});
