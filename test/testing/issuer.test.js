const { createLocalJWKSet, decodeJwt, jwtVerify } = require('jose');
const { testIssuer } = require('xml-cbac/testing');

test('its tokens verify by its own published key alone', async () => {
  const options = { types: ['student'], name: 'n', issuer: 'https://id.example.edu', audience: 'library' };
  const [issuer, other] = [testIssuer(options), testIssuer(options)];
  const token = await issuer.token({ sub: 's1' });

  expect(issuer.authority).toMatchObject(options);
  expect(issuer.authority.keys.keys[0]).not.toHaveProperty('d');
  const { payload } = await jwtVerify(token, createLocalJWKSet(issuer.authority.keys));
  expect(payload).toMatchObject({ sub: 's1', iss: options.issuer, aud: 'library', exp: payload.iat + 3600 });
  await expect(jwtVerify(token, createLocalJWKSet(other.authority.keys))).rejects.toThrow(
    'no applicable key',
  );
});

test('a given claim replaces the default, and undefined leaves it out', async () => {
  const claims = decodeJwt(await testIssuer({ types: [] }).token({ sub: 's1', aud: 'x', exp: undefined }));
  expect(claims.aud).toBe('x');
  expect(claims).not.toHaveProperty('exp');
});

test('it needs its types', () => {
  expect(() => testIssuer({})).toThrow('"types" of testIssuer() must be a list of strings');
  expect(() => testIssuer({ type: ['student'] })).toThrow('Did you mean "types"?');
});
