const { ldapWarehouse } = require('xml-cbac/ldap');
const { repository } = require('../helpers/repository');
const { basic, eventually, site, sleep } = require('../helpers/site');
const { describeLdap, push, slapd } = require('../helpers/slapd');

const TTL_MS = 400;
const POLICIES = `
  <allow id="students" type="student" mode="read" topic="open"/>
  <deny id="grades" type="student" mode="read" topic="open" part="//grade" when="subject.department = 'history'"/>
  <allow id="professors" type="professor" mode="read write" topic="open"/>`;
const MARKS = '<marks>open<grade>SECRET</grade></marks>';

describeLdap('under steady mixed load', () => {
  test.each([
    ['is killed', (server) => server.stop(), (server) => server.start()],
    ['hangs', (server) => server.signal('SIGSTOP'), (server) => server.signal('SIGCONT')],
  ])('slapd %s and comes back: no wrong answer, no lost write', async (_, fail, mend) => {
    const repo = repository({
      policies: POLICIES,
      documents: { 'open/m.xml': MARKS, 'closed/s.xml': '<s/>' },
    });
    const server = await slapd();
    await push(repo, server.options);
    const { get, put, errors } = await site({
      repo,
      options: {
        warehouse: ldapWarehouse({ ...server.options, ttlMs: TTL_MS }),
        reorder: { intervalMs: 20, idleMs: 0 },
        limits: { loginFailures: 100_000, addressFailures: 100_000 },
      },
    });
    const clients = [
      { ask: () => get('/open/m.xml', 'student1'), status: 200, text: /SECRET/ },
      { ask: () => get('/open/m.xml', 'student2'), status: 200, text: /<marks>open<\/marks>/ },
      { ask: () => get('/closed/s.xml', 'student1'), status: 403 },
      { ask: () => get('/open/', 'student1').accept('json'), status: 200, text: /m\.xml/ },
      { ask: () => get('/open/m.xml').set('Authorization', basic('student1', 'wrong')), status: 401 },
      { ask: (n) => put(`/open/w${n}.xml`, 'professor1', `<w>${n}</w>`), status: 201 },
    ].map((one) => ({ ...one, answers: [] }));
    let running = true;
    const load = clients.map(async ({ ask, answers }) => {
      for (let n = 0; running; n++, await sleep(20)) {
        const askedAt = performance.now();
        const { status, text } = await ask(n);
        answers.push({ n, askedAt, status, text, answeredAt: performance.now() });
      }
    });
    const allGet = (wanted, since) =>
      eventually(() => {
        const last = clients.map(({ answers }) => answers.at(-1)?.askedAt > since && answers.at(-1).status);
        expect(last).toEqual(clients.map(wanted));
      }, 25_000);

    let stale, mended;
    try {
      await allGet(({ status }) => status, 0);
      await fail(server);
      stale = performance.now() + TTL_MS;
      await allGet(() => 503, stale);
      mended = performance.now();
      await mend(server);
      await allGet(({ status }) => status, mended);
    } finally {
      running = false;
      await Promise.all(load);
    }

    for (const { answers, status, text = /^/ } of clients) {
      for (const answer of answers.filter((one) => one.status !== 503)) {
        expect(answer).toMatchObject({ status, text: expect.stringMatching(text) });
        expect(answer.askedAt < stale || answer.answeredAt > mended).toBe(true);
      }
    }
    for (const { n, status } of clients.at(-1).answers) {
      if (status === 201) expect(repo.read(`documents/open/w${n}.xml`)).toBe(`<w>${n}</w>`);
      else expect(() => repo.read(`documents/open/w${n}.xml`)).toThrow(/ENOENT/);
    }
    expect(errors).toEqual([]);
  });
});
