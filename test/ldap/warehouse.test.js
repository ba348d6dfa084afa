const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { ldapWarehouse } = require('xml-cbac/ldap');
const { PROJECT } = require('../helpers/docs');
const { repository } = require('../helpers/repository');
const { basic, eventually, site } = require('../helpers/site');
const { BASE, describeLdap, open, push, RULES, SERVICE, slapd } = require('../helpers/slapd');
const { skip } = require('../logins/clock');
const { ALLOW, DENY, pushed, replace } = require('./pushed');
const { relay } = require('./relay');

const TTL_MS = 300;

async function node({ repo, options }, more, loads) {
  const warehouse = ldapWarehouse({ ...options, ttlMs: TTL_MS, ...more });
  const made = await site({ repo, loads, options: { warehouse } });
  return {
    ...made,
    reads: () => Promise.all(['student1', 'student2'].map((user) => made.status('/open/a.xml', user))),
    said: () => made.problems.map(({ message }) => message).join('\n'),
  };
}

describeLdap('a warehouse that cannot be read', () => {
  test('once ttlMs has passed, every request gets 503; service resumes by itself', async () => {
    const made = await pushed(`${ALLOW}${DENY}<allow id="all" type="anyone" mode="read" topic="closed"/>`);
    const { reads, get, status, cbac, errors, said } = await node(made);
    expect([await reads(), await status('/closed/s.xml')]).toEqual([[200, 403], 200]);
    await made.server.stop();
    skip(TTL_MS + 10);
    expect([await reads(), await status('/closed/s.xml'), await status('/')]).toEqual([[503, 503], 503, 503]);
    const wrong = await get('/open/a.xml').set('Authorization', basic('student1', 'wrong'));
    expect([wrong.status, wrong.headers['retry-after'], wrong.headers['www-authenticate']]).toEqual([
      503,
      '2',
      undefined,
    ]);
    expect(wrong.text).not.toMatch(/ldap|dc=/);
    await expect(cbac.explain({ path: 'closed/s.xml' })).rejects.toThrow(/not available/);
    expect(said()).toContain(made.server.url);

    await made.server.start();
    await eventually(async () => expect(await reads()).toEqual([200, 403]));
    expect(errors).toEqual([]);
  });

  test('within ttlMs, those who are logged in read on, and a new login gets 503', async () => {
    const made = await pushed();
    const { status } = await node(made, { ttlMs: 600_000 });
    expect(await status('/open/a.xml', 'student1')).toBe(200);
    await made.server.stop();
    expect([await status('/open/a.xml', 'student1'), await status('/open/a.xml', 'professor1')]).toEqual([
      200, 503,
    ]);
  });

  test('a node that starts before the server, or before the first push, waits for them', async () => {
    const [repo, server] = [repository({ policies: ALLOW }), await slapd()];
    await server.stop();
    const { cbac, reads } = await node({ repo, ...server }, {}, false);
    await expect(cbac.ready).rejects.toMatchObject({ code: 'ERR_CBAC_UNAVAILABLE' });
    await server.start();
    await expect(cbac.reload()).rejects.toThrow(/xml-cbac ldap push/);
    expect(await reads()).toEqual([503, 503]);
    await push(repo, server.options);
    await eventually(async () => expect(await reads()).toEqual([200, 200]));
  });

  test('a later layout is refused by name, and is not written to', async () => {
    const made = await pushed();
    const { reads, cbac } = await node(made);
    made.server.modify(replace(`cn=current,${BASE}`, 'cbacLayout', 2));
    const before = made.server.search(BASE);
    skip(TTL_MS + 10);
    expect(await reads()).toEqual([503, 503]);
    const { users, counts } = open(ldapWarehouse(made.options));
    const attempts = [
      () => cbac.reload(),
      () => push(made.repo, made.options),
      () => users.remove('student1'),
      () => counts.add('a', 'b', 1),
    ];
    for (const attempt of attempts)
      await expect(attempt()).rejects.toThrow(/layout version "2" is not supported/);
    expect(made.server.search(BASE)).toBe(before);
  });

  test('a deny that is deleted by hand grants nothing: nodes stop until the next push', async () => {
    const made = await pushed();
    const { status, said, cbac } = await node(made);
    // The time to the next full read goes by how long the last took, and the first is slow.
    await cbac.reload();
    made.server.modify(`dn: ${made.server.dns(BASE, '(cbacId=history)')[0]}\nchangetype: delete`);
    const seen = new Set();
    await eventually(
      async () => expect(seen.add(await status('/open/a.xml', 'student2'))).toContain(503),
      40_000,
    );
    expect(seen).not.toContain(200);
    expect(said()).toMatch(/not those that were published/);
    expect(await push(made.repo, made.options)).toMatchObject({ published: true });
    await eventually(async () => expect(await status('/open/a.xml', 'student1')).toBe(200));
  });

  test('nor does one that an access rule hides', async () => {
    const { server, options } = await pushed(undefined, {
      rules: `access to filter=(objectClass=cbacDenyEntry) by dn.exact="${SERVICE.bindDN}" write\n${RULES} by * read`,
    });
    const anonymous = open(ldapWarehouse({ url: server.url, base: options.base }));
    await expect(anonymous.read()).rejects.toThrow(/not those that were published/);
  });
});

describeLdap('counts', () => {
  test('additions from many nodes at once add up, under keys that differ only by case or spacing', async () => {
    const { options } = await pushed();
    const keys = ['a b', 'A B', 'a  b', 'all\nΦ,+'];
    const add = async ({ counts }) => {
      for (const key of [...keys, ...keys]) await counts.add('student', key, keys.indexOf(key) + 1);
    };
    await Promise.all(Array.from({ length: 8 }, () => add(open(ldapWarehouse(options)))));
    const { counts } = open(ldapWarehouse(options));
    expect(Object.fromEntries(await counts.read('student'))).toEqual({
      'a b': 16,
      'A B': 32,
      'a  b': 48,
      'all\nΦ,+': 64,
    });
    expect((await counts.read('Student')).size).toBe(0);
  });

  test('they wait out an outage, outlive a push, and go with their policy', async () => {
    const made = await pushed(ALLOW.replace('"open"', '"*"') + DENY);
    const { reads, cbac, problems } = await node(made);
    const { counts } = open(ldapWarehouse(made.options));
    await reads();
    await made.server.stop();
    await cbac.reorder();
    expect(problems.map(({ code }) => code)).toContain('ERR_CBAC_STATE');
    await made.server.start();
    await cbac.reorder();
    expect(Object.fromEntries(await counts.read('student'))).toEqual({ 'students\nopen': 1, history: 1 });
    made.repo.setPolicies(ALLOW.replace('"open"', '"*"'));
    await push(made.repo, made.options);
    expect(Object.fromEntries(await counts.read('student'))).toEqual({ 'students\nopen': 1 });
  });
});

describeLdap('an account that may write only people and counts', () => {
  test('serves, counts and edits people, and cannot publish', async () => {
    const made = await pushed();
    const rule = `dn.regex="(^|,)(cn=current|ou=generations),${BASE}$|^${BASE}$" by users read`;
    made.server.modify(
      `dn: olcDatabase={1}mdb,cn=config\nchangetype: modify\nadd: olcAccess\nolcAccess: {0}to ${rule}`,
    );
    const { reads, cbac, problems } = await node(made);
    expect(await reads()).toEqual([200, 403]);
    await cbac.reorder();
    expect(problems).toEqual([]);
    expect(await open(ldapWarehouse(made.options)).users.remove('student1')).toBe(true);
    made.repo.setPolicies('');
    await expect(push(made.repo, made.options)).rejects.toThrow(/lacks the right/);
  });
});

describeLdap('an open instance', () => {
  test('does not keep the process alive, whether its server answers, refuses or is silent', async () => {
    const { repo, server, options } = await pushed();
    const [refusing, silent] = [await relay(server), await relay(server)];
    refusing.cutAfter(0);
    silent.allow(0);
    const script = `
      const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
      const [root, options, isSilent] = JSON.parse(process.argv[1]);
      const wait = setTimeout;
      if (isSilent) globalThis.setTimeout = (then, ms, ...more) => wait(then, ms === 3000 ? 50 : ms, ...more);
      const cbac = require('xml-cbac').xmlCbac({ root, warehouse: ldapWarehouse(options), users: ldapDirectory(options) });
      cbac.ready.then(() => cbac.explain({ user: 'nobody', path: 'open/a.xml' })).then(({ outcome }) => outcome, ({ code }) => code).then(console.log);`;
    const run = async ({ url }) => {
      const given = JSON.stringify([repo.root, { ...options, url, ttlMs: 2000 }, url === silent.url]);
      return (
        await promisify(execFile)(process.execPath, ['-e', script, given], { cwd: PROJECT, timeout: 50_000 })
      ).stdout.trim();
    };
    expect(await Promise.all([server, refusing, silent].map(run))).toEqual([
      'denied',
      'ERR_CBAC_UNAVAILABLE',
      'ERR_CBAC_UNAVAILABLE',
    ]);
  });

  test('leaves no connection once it is closed', async () => {
    const made = await pushed();
    const network = await relay(made.server);
    const { reads, cbac } = await node(made, { url: network.url });
    expect([await reads(), network.sockets.size]).toEqual([[200, 403], 1]);
    await cbac.close();
    await eventually(() => expect(network.sockets.size).toBe(0));
  });
});
