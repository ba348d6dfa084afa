import { createPublicKey, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { checkOptions, is, required } from '../common/option-checks';
import type { Authority, Credential } from '../types';

export interface TestIssuerOptions {
  /** The credential types that it may vouch for. */
  types: readonly string[];
  /** Its subjects get the id `<name>:<sub>`. Default: `test`. */
  name?: string;
  /** Default: `https://issuer.example.org`. */
  issuer?: string;
  /** Default: `xml-cbac`. */
  audience?: string;
}

export interface TestIssuer {
  /** For the option `authorities`. */
  readonly authority: Authority & { keys: { keys: readonly object[] } };
  /** A token that is good for an hour. A claim given here replaces the default; `undefined` leaves it out. */
  token(claims: {
    sub: string;
    credentials?: readonly Credential[];
    [claim: string]: unknown;
  }): Promise<string>;
}

const LIFETIME_S = 3600;

const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString('base64url');

/**
 * An issuer of signed credentials, with a new key of its own.
 *
 * @example
 * const issuer = testIssuer({ types: ['student'] });
 * const site = await testSite({ from: './xml-repo', options: { authorities: [issuer.authority] } });
 * const token = await issuer.token({ sub: 's1', credentials: [{ type: 'student', properties }] });
 */
export function testIssuer(options: TestIssuerOptions): TestIssuer {
  const rules = { types: required(is.texts), name: is.text, issuer: is.text, audience: is.text };
  checkOptions('testIssuer()', options, rules);
  const { types, name = 'test', issuer = 'https://issuer.example.org', audience = 'xml-cbac' } = options;
  // As PEM: exporting a key object that was just generated can deadlock Node's garbage collector.
  const pair = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const header = { alg: 'ES256', kid: randomUUID() };
  const key = { ...createPublicKey(pair.publicKey).export({ format: 'jwk' }), ...header, use: 'sig' };
  return {
    authority: { name, issuer, audience, types, keys: { keys: [key] } },
    token(claims) {
      const now = Math.floor(Date.now() / 1000);
      const payload = { iss: issuer, aud: audience, iat: now, exp: now + LIFETIME_S, ...claims };
      // Signed by hand, since a library would refuse the faulty claims that tests want.
      const signed = `${encode(header)}.${encode(payload)}`;
      const signature = sign('sha256', Buffer.from(signed), {
        key: pair.privateKey,
        dsaEncoding: 'ieee-p1363',
      });
      return Promise.resolve(`${signed}.${signature.toString('base64url')}`);
    },
  };
}
