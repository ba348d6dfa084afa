const { createPrivateKey, createPublicKey } = require('node:crypto');
const { testIssuer } = require('xml-cbac/testing');
const { TYPES, typesFile } = require('../helpers/repository');
const { keyPair, payloadOf, signed } = require('./signing');
const { CLAIMS, CLOSED, OPEN, moveClock, now, trusting } = require('./token-site');

const issuer = testIssuer({ types: ['student', 'member'] });
const { authority } = issuer;
const [publicKey] = authority.keys.keys;
const token = (claims) => issuer.token({ ...CLAIMS, ...claims });
const holding = (type, properties) => token({ credentials: [{ type, properties }] });
const payload = async () => payloadOf(await token());

describe('a good token', () => {
  test('gives its credentials under a prefixed id, and is in no event', async () => {
    const app = await trusting(authority);
    const good = await token();
    expect([await app.statusOf(good), await app.statusOf(good)]).toEqual([200, 200]);
    expect(await app.statusOf(holding('student', { department: 'art' }))).toBe(403);
    expect(app.decisions[0]).toMatchObject({ user: 'test:s1', policies: ['physics'] });
    expect(JSON.stringify(app.decisions)).not.toContain(good.split('.')[2]);
  });

  test.each([
    ['secretary1', 403],
    ['student1', 403],
    ['named', 200],
  ])('for %s is never a local user: %i', async (sub, status) => {
    expect(await (await trusting(authority)).statusOf(issuer.token({ sub }))).toBe(status);
  });

  test('may be signed with any asymmetric algorithm, by a key that is meant for it', async () => {
    const rsa = keyPair('rsa', { modulusLength: 2048 });
    const [p256, p384, p521] = ['P-256', 'P-384', 'P-521'].map((namedCurve) => keyPair('ec', { namedCurve }));
    const [ed25519, ed448, named] = [keyPair('ed25519'), keyPair('ed448'), keyPair('ed25519')];
    const marked = (more, pair = keyPair()) => ({ ...pair, jwk: { ...pair.jwk, ...more } });
    const exposed = keyPair();
    const good = [
      ...['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'].map((alg) => [alg, rsa]),
      ...Object.entries({ ES256: p256, ES384: p384, ES512: p521, EdDSA: ed25519, Ed25519: ed25519 }),
      ['EdDSA', ed448],
      ['Ed25519', marked({ alg: 'Ed25519', use: 'sig', key_ops: ['verify'] }, named)],
    ];
    const bad = [
      ['RS256', keyPair('rsa', { modulusLength: 1024 })],
      ['ES384', p256],
      ['Ed25519', ed448],
      ['ES256', keyPair('ec', { namedCurve: 'secp256k1' })],
      ...[{ use: 'enc' }, { key_ops: ['encrypt'] }, { alg: 'ES384' }].map((more) => ['ES256', marked(more)]),
      ['ES256', marked(createPrivateKey(exposed.privateKey).export({ format: 'jwk' }), exposed)],
    ];
    const keys = [{ kty: 'EC', crv: 'P-256', x: 'broken' }, ...[...good, ...bad].map(([, { jwk }]) => jwk)];
    const [app, claims] = [await trusting({ ...authority, keys: { keys } }), await payload()];
    const tried = (cases) =>
      Promise.all(cases.map(([alg, { privateKey }]) => app.statusOf(signed({ alg }, claims, privateKey))));
    expect(await tried(good)).toEqual(good.map(() => 200));
    expect(await tried(bad)).toEqual(bad.map(() => 401));
  });

  test('needs one audience in common', async () => {
    const app = await trusting({ ...authority, audience: ['a', 'b'] });
    expect(await app.statusOf(token({ aud: ['b', 'c'] }))).toBe(200);
  });

  test('stands beside Basic login', async () => {
    const app = await trusting(authority);
    await app.get(CLOSED).expect('WWW-Authenticate', /^Basic .*, Bearer$/);
    await app.get(CLOSED, 'student1').expect(200);
    await app
      .get(CLOSED)
      .set('Authorization', `bearer  ${await token()}`)
      .expect(200);
  });
});

describe('a bad token is 401, even for a public document', () => {
  let app;
  beforeAll(async () => (app = await trusting(authority)));

  const symmetric = async (secret) => signed({ alg: 'HS256', kid: publicKey.kid }, await payload(), secret);
  const pem = createPublicKey({ key: publicKey, format: 'jwk' }).export({ type: 'spki', format: 'pem' });

  test.each(
    Object.entries({
      expired: () => token({ exp: now() - 10 }),
      'no exp': () => token({ exp: undefined }),
      'exp as text': () => token({ exp: String(now() + 60) }),
      'iat as text': () => token({ iat: 'today' }),
      'an empty list of audiences': () => token({ aud: [] }),
      'no signature': async () => (await token()).replace(/[^.]*$/, ''),
      'not valid yet': () => token({ nbf: now() + 600 }),
      'no sub': () => token({ sub: undefined }),
      'an empty sub': () => token({ sub: '' }),
      'a sub that is no text': () => token({ sub: ['named'] }),
      'a line break in sub': () => token({ sub: 'a\nb' }),
      'a wrong audience': () => token({ aud: 'another' }),
      'no audience': () => token({ aud: undefined }),
      'a wrong issuer': () => token({ iss: `${authority.issuer}/` }),
      'no issuer': () => token({ iss: undefined }),
      'alg: none': async () => signed({ alg: 'none' }, await payload()),
      'HS256 with the public key as PEM': () => symmetric(pem),
      'HS256 with the public key as JSON': () => symmetric(JSON.stringify(publicKey)),
      'another key': () => testIssuer({ types: [] }).token(CLAIMS),
      'a key of its own in the header': async () => {
        const { jwk, privateKey } = keyPair();
        return signed({ alg: 'ES256', kid: publicKey.kid, jwk }, await payload(), privateKey);
      },
      'a changed payload': async () =>
        (await token())
          .split('.')
          .with(1, (await token({ sub: 'named' })).split('.')[1])
          .join('.'),
      'a type that the issuer may not vouch for': () => holding('secretary'),
      'such a type beside a good one': () =>
        token({ credentials: [...CLAIMS.credentials, { type: 'professor' }] }),
      'a property out of range': () => holding('student', { semester: 9 }),
      'an unknown property': () => holding('student', { id: 'secretary1' }),
      'credentials that are no list': () => token({ credentials: 'student' }),
      'not a JWT': () => 'a.b.c',
      nothing: () => '',
    }),
  )('%s', async (_, make) => {
    const { status, headers } = await app.bearer(make(), OPEN);
    expect([status, headers['www-authenticate']]).toEqual([401, 'Bearer error="invalid_token"']);
  });
});

describe('of what an authority signs, only a login passes', () => {
  const { jwk, privateKey } = keyPair();
  let app;
  beforeAll(async () => (app = await trusting({ ...authority, keys: { keys: [jwk] } })));
  const logout = { 'http://schemas.openid.net/event/backchannel-logout': {} };

  test.each([
    [{ typ: 'jwt' }, {}, 200],
    [{ typ: 'JOSE' }, {}, 200],
    [{ typ: 'application/AT+JWT' }, {}, 200],
    [{}, { events: { concert: true } }, 200],
    [{ typ: 'application/Logout+JWT' }, {}, 401],
    [{ typ: 'token-introspection+jwt' }, {}, 401],
    [{ typ: 'kb+jwt' }, {}, 401],
    [{ typ: ['JWT'] }, {}, 401],
    [{ crit: ['x'], x: 1 }, {}, 401],
    [{}, { events: logout }, 401],
    [{}, { cnf: { 'x5t#S256': 'abc' } }, 401],
  ])('%j with %j gets %i', async (header, claims, status) => {
    const made = signed({ alg: 'ES256', ...header }, { ...(await payload()), ...claims }, privateKey);
    expect(await app.statusOf(made)).toBe(status);
  });
});

test('a symmetric key in the key set signs nothing', async () => {
  const secret = Buffer.alloc(32, 7);
  const app = await trusting({
    ...authority,
    keys: { keys: [{ kty: 'oct', k: secret.toString('base64url') }] },
  });
  expect(await app.statusOf(signed({ alg: 'HS256' }, await payload(), secret))).toBe(401);
});

test('one authority cannot speak for another', async () => {
  const other = testIssuer({ name: 'other', issuer: 'https://other.example.org', types: ['professor'] });
  const app = await trusting(authority, other.authority);
  expect(await app.statusOf(other.token({ sub: 'named' }))).toBe(403);
  expect(await app.statusOf(other.token(CLAIMS))).toBe(401);
  expect(await app.statusOf(other.token({ ...CLAIMS, iss: authority.issuer }))).toBe(401);
});

test('with no authorities, a Bearer header is ignored', async () => {
  const app = await trusting();
  expect([await app.statusOf('junk', OPEN), await app.statusOf(token())]).toEqual([200, 401]);
});

describe('credentials(claims)', () => {
  const mapped = (credentials) => trusting({ ...authority, credentials });

  test('replaces the claim "credentials", and sees only verified tokens', async () => {
    const map = jest.fn(async ({ ou }) => [{ type: 'student', properties: { department: ou } }]);
    const app = await mapped(map);
    expect(await app.statusOf(token({ ou: 'physics', aud: 'another' }))).toBe(401);
    expect(map).not.toHaveBeenCalled();
    expect(await app.statusOf(issuer.token({ sub: 's1', ou: 'physics' }))).toBe(200);
    expect(await app.statusOf(token({ ou: 'art' }))).toBe(403);
  });

  test('giving nothing does not fall back on the claim', async () => {
    expect(await (await mapped(() => undefined)).statusOf(token())).toBe(403);
  });

  test('is held to the types of its authority', async () => {
    expect(await (await mapped(() => [{ type: 'secretary' }])).statusOf(token(), OPEN)).toBe(401);
  });

  test('if it throws, the answer is 401, and the client does not learn why', async () => {
    const app = await mapped(() => Promise.reject(new Error('private detail')));
    const { status, text } = await app.bearer(token(), OPEN);
    expect(status).toBe(401);
    expect(text).not.toContain('private detail');
  });
});

describe('the cache of verified tokens', () => {
  test('saves the work, but never past the expiry and its five seconds', async () => {
    const credentials = jest.fn((claims) => claims.credentials);
    const app = await trusting({ ...authority, credentials });
    moveClock(0);
    const brief = await token({ exp: now() + 20 });
    expect([await app.statusOf(brief), await app.statusOf(brief)]).toEqual([200, 200]);
    expect(credentials).toHaveBeenCalledTimes(1);
    moveClock(24);
    expect(await app.statusOf(brief)).toBe(200);
    moveClock(1.001);
    expect(await app.statusOf(brief)).toBe(401);
  });

  test('does not outlive the credential types', async () => {
    const app = await trusting(authority);
    const eighth = await holding('student', { department: 'physics', semester: 8 });
    expect(await app.statusOf(eighth)).toBe(200);
    app.write('warehouse/credential-types.xml', typesFile(TYPES.replace('max="8"', 'max="6"')));
    await app.cbac.reload();
    expect(await app.statusOf(eighth)).toBe(401);
  });
});
