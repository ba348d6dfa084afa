const fs = require('node:fs');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { FolderStore } = require('../../dist/warehouse/folder-store');
const { policiesFile, repository } = require('../helpers/repository');
const { BASE, describeLdap, open, push, RULES } = require('../helpers/slapd');
const { ALLOW, DENY, pushed, replace } = require('./pushed');
const { relay } = require('./relay');

const others = (count, prefix = 'p') =>
  Array.from(
    { length: count },
    (_, n) => `<allow id="${prefix}${n}" user="u${n}" mode="read" topic="open"/>`,
  ).join('');
const policyIds = ({ files }) =>
  files
    .filter(({ name }) => name.startsWith('policies/'))
    .flatMap(({ content }) => content.children.map(({ attributes }) => attributes.get('id')));

describeLdap('publishing is all or nothing', () => {
  test("more entries than the server's size limit are read in pages, and never in part", async () => {
    const { options, server } = await pushed(others(600) + DENY, { rules: `${RULES} by * read` });
    expect(policyIds(await open(ldapWarehouse(options)).read())).toHaveLength(601);
    const limited = open(ldapWarehouse({ url: server.url, base: BASE }));
    await expect(limited.read()).rejects.toThrow(/size\.prtotal=unlimited/);

    const network = await relay(server);
    const store = open(ldapWarehouse({ ...options, url: network.url }));
    for (const bytes of [1000, 100_000]) {
      network.cutAfter(bytes);
      await expect(store.read()).rejects.toMatchObject({ code: 'ERR_CBAC_UNAVAILABLE' });
    }
  });

  test('a warehouse that the size limit would keep from the nodes is not published', async () => {
    const { repo, options, server } = await pushed(ALLOW, {
      global: 'sizelimit 40',
      rules: RULES.replace(/^limits.*/m, ''),
    });
    repo.setPolicies(others(40));
    await expect(push(repo, options)).rejects.toThrow(/size limit/);
    expect(policyIds(await open(ldapWarehouse(options)).read())).toEqual(['students']);
    server.modify(replace('olcDatabase={1}mdb,cn=config', 'olcLimits', 'users size.prtotal=unlimited'));
    expect(await push(repo, options)).toMatchObject({ published: true, warnings: [] });
    expect(server.dns(BASE, '(objectClass=cbacGenerationEntry)')).toHaveLength(1);
  });

  test('a push that is cut off leaves the old warehouse in force, and the next clears up', async () => {
    const { repo, options, server } = await pushed();
    const [network, store] = [await relay(server), open(ldapWarehouse(options))];
    repo.setPolicies(others(20));
    for (const step of ['cbacGenerationEntry', 'u13', 'cbacGeneration1']) {
      // The last is the change of the pointer, where the name is followed by a set of values.
      network.cutAt(step);
      await expect(push(repo, { ...options, url: network.url })).rejects.toMatchObject({
        code: 'ERR_CBAC_UNAVAILABLE',
      });
      expect(policyIds(await store.read())).toEqual(['students', 'history']);
    }
    await push(repo, options);
    expect(policyIds(await store.read())).toHaveLength(20);
    expect(server.dns(BASE, '(objectClass=cbacGenerationEntry)')).toHaveLength(1);
  });

  test('a folder that is swapped away and back in mid-read is not published', async () => {
    const { options } = await pushed(others(1, 'a'));
    const [repo, other] = ['b', 'c'].map((prefix) => repository({ users: {}, policies: others(1, prefix) }));
    const point = (folder) => {
      fs.symlinkSync(folder, repo.file('next'));
      fs.renameSync(repo.file('next'), repo.file('warehouse'));
    };
    fs.renameSync(repo.file('warehouse'), repo.file('own'));
    point('own');
    const spy = jest.spyOn(FolderStore.prototype, 'read').mockImplementation(function () {
      spy.mockRestore();
      point(other.file('warehouse'));
      return this.read().finally(() => point('own'));
    });
    await expect(push(repo, options)).rejects.toThrow('changed while it was being read');
    expect(policyIds(await open(ldapWarehouse(options)).read())).toEqual(['a0']);
  });

  test('while rival pushes go on, every read gives one of their warehouses whole', async () => {
    const { options } = await pushed(others(40, 'a'));
    const repos = ['b', 'c', 'd'].map((prefix) =>
      repository({ users: {}, files: { 'warehouse/policies/more.xml': policiesFile(others(40, prefix)) } }),
    );
    const store = open(ldapWarehouse(options));
    const outcomes = [];
    const rounds = async () => {
      for (let round = 0; round < 3; round++)
        outcomes.push(...(await Promise.allSettled(repos.map((repo) => push(repo, options)))));
    };
    const pushing = rounds();
    do {
      expect(
        policyIds(await store.read())
          .map((id) => id[0])
          .join(''),
      ).toMatch(/^(.)\1{39}$/);
    } while (outcomes.length < 9);
    await pushing;
    for (const { reason } of outcomes)
      expect(reason?.message ?? 'published').toMatch(/^published|another push finished first/);
    expect(outcomes.map(({ value }) => value?.revision)).toContain((await store.read()).revision);
  });
});
