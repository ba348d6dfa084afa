const { ldapDirectory, ldapWarehouse } = require('xml-cbac/ldap');
const { accessOf, SERVER_RULES } = require('../../dist/ldap/options');
const { cleanUp } = require('../helpers/cleanup');
const { PASSWORD, repository } = require('../helpers/repository');
const { eventually, site } = require('../helpers/site');
const { certificate, describeLdap, open, push, SERVICE, slapd, SUFFIX } = require('../helpers/slapd');
const { skip } = require('../logins/clock');
const { relay, tcpServer } = require('./relay');

const STUDENT = `dn: uid=student1,${SUFFIX}
objectClass: account
objectClass: simpleSecurityObject
userPassword: ${PASSWORD}`;

const directory = (options) => open(ldapDirectory({ ...SERVICE, base: SUFFIX, ...options }));
const logIn = async (store) => store.authenticate(await store.find('student1'), PASSWORD);
const unavailable = (pattern) => ({ code: 'ERR_CBAC_UNAVAILABLE', message: expect.stringMatching(pattern) });

describe('options', () => {
  const sound = { url: 'ldap://127.0.0.1', base: SUFFIX };

  test.each([
    [{ url: undefined }, /url/],
    [{ url: [] }, /url/],
    [{ url: 'http://127.0.0.1' }, /ldaps:/],
    [{ url: 'ldap://127.0.0.1/dc=edu' }, /no path or login/],
    [{ base: 'people' }, /a DN such as/],
    [{ bindDn: 'cn=x' }, /bindDN/],
    [{ bindDN: 'cn=x' }, /together/],
    [{ bindDN: 'cn=x', password: '' }, /password/],
    [{ bindDN: 'EXTERNAL', password: 'x' }, /bindDN/],
    [{ ttlMs: '10' }, /ttlMs/],
    [{ tls: { rejectUnauthorized: false } }, /always verified/],
    [{ tls: { ca: 'ca.pem' } }, /not its path/],
  ])('%j is refused at once', (options, message) => {
    for (const make of [ldapDirectory, ldapWarehouse])
      expect(() => make({ ...sound, ...options })).toThrow(message);
  });

  test('so is a filter that does not parse', () => {
    for (const filter of ['(&(a=b)', '(a=b)(c=d)', '(a=\\e9)'])
      expect(() => ldapDirectory({ ...sound, filter })).toThrow(/an LDAP filter/);
  });

  test('no error repeats a password', () => {
    for (const options of [{ url: 'ldap://cn=x:1234567@127.0.0.1' }, { bindDN: 'cn=x', password: 1234567 }]) {
      expect(() => ldapWarehouse({ ...sound, ...options })).toThrow(/^(?![^]*1234567)/);
    }
  });

  test.each([
    ['ldap://ldap.example.edu', undefined, true],
    ['LDAP://127.0.0.1.example.edu', undefined, true],
    ['ldap://ldap.example.edu', false, false],
    ['ldap://localhost', undefined, false],
    ['ldap://[::1]', undefined, false],
    ['ldap://localhost', true, true],
  ])('%s with tls %s: StartTLS is %s', (url, tls, startTls) => {
    // Only the options are read: nothing connects.
    expect(accessOf('', { ...sound, url, tls }, SERVER_RULES).addresses).toMatchObject([{ startTls }]);
  });
});

describeLdap('TLS', () => {
  let ours, server;
  beforeAll(async () => {
    ours = certificate();
    server = await slapd({ certificate: ours, ldif: STUDENT });
  });

  describe.each([
    ['LDAPS', 'secureUrl'],
    ['StartTLS', 'url'],
  ])('%s', (_, url) => {
    test('carries a warehouse and a login', async () => {
      const options = { url: server[url], tls: { ca: ours.ca } };
      const repo = repository({ policies: '<allow id="one" user="student1" mode="read" topic="open"/>' });
      await push(repo, { ...server.options, ...options }, { credentials: undefined });
      const warehouse = ldapWarehouse({ ...server.options, ...options });
      const users = ldapDirectory({ ...SERVICE, base: SUFFIX, ...options });
      const { status } = await site({ repo, options: { warehouse, users } });
      expect(await status('/open/a.xml', 'student1')).toBe(200);
    });

    test('an untrusted certificate is refused', async () => {
      for (const tls of [true, { ca: certificate().ca }]) {
        await expect(logIn(directory({ url: server[url], tls }))).rejects.toMatchObject(
          unavailable(/self.signed/),
        );
      }
    });

    test('so is a trusted one for another name', async () => {
      const other = certificate('DNS:ldap.example.edu,DNS:localhost');
      const options = {
        url: (await slapd({ certificate: other, ldif: STUDENT }))[url],
        tls: { ca: other.ca },
      };
      await expect(logIn(directory(options))).rejects.toMatchObject(unavailable(/does not match/));
      expect(
        await logIn(directory({ ...options, tls: { ca: other.ca, servername: 'ldap.example.edu' } })),
      ).toBe(true);
    });
  });

  test('no password or name crosses in clear after StartTLS, even once the connection has dropped', async () => {
    const network = await relay(server);
    const store = directory({ url: network.url, tls: { ca: ours.ca } });
    expect(await logIn(store)).toBe(true);
    network.drop();
    expect(await logIn(store)).toBe(true);
    expect(network.sent).toContain('1.3.6.1.4.1.1466.20037');
    expect(network.sent).not.toMatch(/secret|right horse|student1/);
  });

  test('a server that has no StartTLS is sent no password', async () => {
    const network = await relay(await slapd());
    await expect(logIn(directory({ url: network.url, tls: true }))).rejects.toMatchObject(
      unavailable(/StartTLS/),
    );
    expect(network.sent).not.toContain(SERVICE.password);
  });

  test('the wrong scheme for a port is a failure, not a crash', async () => {
    for (const url of [server.url.replace('ldap', 'ldaps'), server.secureUrl.replace('ldaps', 'ldap')]) {
      await expect(logIn(directory({ url }))).rejects.toMatchObject(unavailable(/connecting failed|closed/));
    }
  });
});

describeLdap('servers that fail', () => {
  let server;
  beforeAll(async () => (server = await slapd({ ldif: STUDENT })));

  test.each([
    ['a web server', 'HTTP/1.1 400 Bad Request\r\n\r\n'],
    ['a message cut short', '\x30\x0c\x02\x01'],
    ['a message of the wrong shape', '\x30\x06\x02\x01\x02\x61\x01\xff'],
    ['a notice of disconnection', '\x30\x0c\x02\x01\x00\x78\x07\x0a\x01\x34\x04\x00\x04\x00'],
  ])('%s at the first address is passed over', async (_, answer) => {
    const { url } = await tcpServer((socket) => socket.once('data', () => socket.end(answer, 'latin1')));
    await expect(logIn(directory({ url }))).rejects.toMatchObject({ code: 'ERR_CBAC_UNAVAILABLE' });
    expect(await logIn(directory({ url: [url, server.url] }))).toBe(true);
  });

  test('a list is tried in turn, the first is used again once it is back, and a failure names them all', async () => {
    const [first, second] = [await relay(server), await relay(server)];
    const store = directory({ url: [first.url, second.url] });
    expect([await logIn(store), second.sent]).toEqual([true, '']);
    first.cutAfter(0);
    expect(await logIn(store)).toBe(true);
    expect(second.sent).toContain(PASSWORD);

    first.cutAfter(Infinity);
    skip(2000);
    await eventually(async () => {
      second.sent = '';
      expect([await logIn(store), second.sent]).toEqual([true, '']);
    });
    for (const network of [first, second]) network.cutAfter(0);
    await expect(logIn(store)).rejects.toMatchObject(unavailable(`${first.url}: .*\n.*${second.url}: `));
  });

  test('a server that falls silent times out: when connecting, in a handshake and in a search', async () => {
    const mute = await tcpServer(() => {});
    const network = await relay(server);
    const [alone, listed] = [network.url, [network.url, server.url]].map((url) => directory({ url }));
    await Promise.all([alone, listed].map(logIn));
    network.allow(0);
    const starting = [
      { url: mute.url },
      { url: mute.url, tls: true },
      { url: mute.url.replace('ldap', 'ldaps') },
    ];
    const timers = jest.spyOn(globalThis, 'setTimeout');
    cleanUp(() => timers.mockRestore());
    const answers = Promise.all([
      ...[alone, ...starting.map(directory)].map((store) =>
        expect(logIn(store)).rejects.toMatchObject(unavailable(/no answer in 3000 ms/)),
      ),
      expect(logIn(listed)).resolves.toBe(true),
    ]);
    const timeouts = () => timers.mock.calls.filter(([, ms]) => ms === 3000);
    await eventually(() => expect([timeouts().length, mute.sockets.size]).toEqual([5, 3]));
    for (const [expire] of timeouts()) expire();
    await answers;

    // One request waits to see whether it is back. The others are refused without queueing behind it.
    const waiting = logIn(alone);
    await expect(logIn(alone)).rejects.toMatchObject(unavailable(/no answer/));
    network.allow(Infinity);
    expect(await waiting).toBe(true);
  });
});
