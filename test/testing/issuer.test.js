const { createPublicKey } = require('node:crypto');
const { createDecoder, createVerifier } = require('fast-jwt');
const { testIssuer } = require('xml-cbac/testing');

function verify(token, { authority }) {
  const key = createPublicKey({ key: authority.keys.keys[0], format: 'jwk' });
  return createVerifier({ key: key.export({ type: 'spki', format: 'pem' }) })(token);
}

test('its tokens verify by its own published key alone', async () => {
  const options = { types: ['student'], name: 'n', issuer: 'https://id.example.edu', audience: 'library' };
  const [issuer, other] = [testIssuer(options), testIssuer(options)];
  const token = await issuer.token({ sub: 's1' });

  expect(issuer.authority).toMatchObject(options);
  expect(issuer.authority.keys.keys[0]).not.toHaveProperty('d');
  const payload = verify(token, issuer);
  expect(payload).toMatchObject({ sub: 's1', iss: options.issuer, aud: 'library', exp: payload.iat + 3600 });
  expect(() => verify(token, other)).toThrow('signature is invalid');
});

test('a given claim replaces the default, and undefined leaves it out', async () => {
  const claims = createDecoder()(
    await testIssuer({ types: [] }).token({ sub: 's1', aud: 'x', exp: undefined }),
  );
  expect(claims.aud).toBe('x');
  expect(claims).not.toHaveProperty('exp');
});

test('it needs its types', () => {
  expect(() => testIssuer({})).toThrow('"types" of testIssuer() must be a list of strings');
  expect(() => testIssuer({ type: ['student'] })).toThrow('Did you mean "types"?');
});
