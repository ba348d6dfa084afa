const { constants, createHmac, createPublicKey, generateKeyPairSync, sign } = require('node:crypto');

// Tokens made with node:crypto alone, so that the verifier is not tested against itself.

const PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
};
const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
const payloadOf = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url'));

function signature(alg, input, key) {
  const hash = alg.startsWith('Ed') ? null : `sha${alg.slice(2)}`;
  if (alg === 'none') return Buffer.alloc(0);
  if (alg.startsWith('HS')) return createHmac(hash, key).update(input).digest();
  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST };
  return sign(hash, Buffer.from(input), { key, dsaEncoding: 'ieee-p1363', ...(alg.startsWith('PS') && pss) });
}

function signed(header, payload, key) {
  const input = `${encode(header)}.${encode(payload)}`;
  return `${input}.${signature(header.alg, input, key).toString('base64url')}`;
}

function keyPair(type = 'ec', options = { namedCurve: 'P-256' }) {
  const { publicKey, privateKey } = generateKeyPairSync(type, { ...options, ...PEM });
  return { privateKey, jwk: createPublicKey(publicKey).export({ format: 'jwk' }) };
}

module.exports = { keyPair, payloadOf, signed };
