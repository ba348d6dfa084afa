import {
  createLocalJWKSet,
  createRemoteJWKSet,
  decodeJwt,
  errors,
  jwtVerify,
  type JWTPayload,
  type JWTVerifyGetKey,
} from 'jose';
import { LRUCache } from 'lru-cache';
import { digest } from '../common/digest';
import { CbacError, messageOf, Mistake, quote, Refusal } from '../common/errors';
import type { CredentialTypes } from '../policy/credential-types';
import { subjectOf, type Subject } from '../policy/credentials';
import type { Authority } from '../types';
import { claimsOf } from './claims';

const ALGORITHMS = ['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`));
const CLOCK_TOLERANCE_S = 5;
// A withdrawn key stops working within the sum of these two.
const KEYS_KEPT_MS = 4 * 60_000;
const TOKENS_KEPT_MS = 60_000;

interface Issuer {
  readonly authority: Authority;
  readonly keys: JWTVerifyGetKey;
}

interface Verified {
  readonly subject: Subject;
  readonly types: CredentialTypes;
  /** By the wall clock, like `exp`. */
  readonly until: number;
}

function badToken(reason: string): Refusal {
  return new Refusal('token-failed', `The token is not accepted: ${reason}.`);
}

function keysOf({ name, keys }: Authority): JWTVerifyGetKey {
  if (typeof keys === 'object' && 'keys' in keys)
    return createLocalJWKSet(keys as Parameters<typeof createLocalJWKSet>[0]);
  // An unknown key id fetches the set again, at most once a second: that is how a rotation is found.
  const remote = createRemoteJWKSet(new URL(keys), { cooldownDuration: 1000, cacheMaxAge: KEYS_KEPT_MS });
  return (header, token) =>
    remote(header, token).catch((cause: unknown) => {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys)
        throw cause;
      throw new CbacError(
        'ERR_CBAC_UNAVAILABLE',
        `Cannot get the keys of ${quote(name)}: ${messageOf(cause)}`,
        { cause },
      );
    });
}

async function verifiedClaims(token: string, { authority, keys }: Issuer): Promise<JWTPayload> {
  const options = {
    algorithms: [...ALGORITHMS, 'EdDSA', 'Ed25519'],
    issuer: authority.issuer,
    audience: [authority.audience].flat(),
    requiredClaims: ['exp', 'sub'],
    clockTolerance: CLOCK_TOLERANCE_S,
  };
  try {
    return (await jwtVerify(token, keys, options)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    // A token with no key id, while an old and a new key are both published.
    for await (const key of error) {
      const result = await jwtVerify(token, key, options).catch(() => undefined);
      if (result) return result.payload;
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

async function subjectFrom(
  claims: JWTPayload,
  authority: Authority,
  types: CredentialTypes,
): Promise<Subject> {
  if (typeof claims.sub !== 'string' || !/^\P{Cc}+$/u.test(claims.sub)) throw badToken('"sub" is not a text');
  let stated: unknown = claims.credentials;
  try {
    if (authority.credentials) stated = await authority.credentials(claims);
  } catch {
    throw badToken('its claims could not be mapped to credentials');
  }
  const credentials = claimsOf(stated ?? []);
  const foreign = credentials.find(({ type }) => !authority.types.includes(type));
  if (foreign) throw badToken(`its issuer may not vouch for the type ${quote(foreign.type)}`);
  const subject = subjectOf(types, `${authority.name}:${claims.sub}`, credentials);
  if (Array.isArray(subject)) throw badToken(subject.map(({ message }) => message).join('; '));
  return subject;
}

/** Credentials that come with the request, signed by a trusted authority. */
export class SignedCredentials {
  readonly #issuers: readonly Issuer[];
  readonly #verified = new LRUCache<string, Verified>({ max: 20_000 });

  constructor(authorities: readonly Authority[]) {
    this.#issuers = authorities.map((authority) => ({ authority, keys: keysOf(authority) }));
  }

  /** The subject, if this very header was verified and has not expired. */
  peek(header: string, types: CredentialTypes): Subject | undefined {
    const verified = this.#verified.get(digest(header));
    return verified?.types === types && Date.now() < verified.until ? verified.subject : undefined;
  }

  /** Refuses a bad token with 401. */
  async verify(header: string, types: CredentialTypes): Promise<Subject> {
    const token = header.slice('Bearer'.length).trim();
    try {
      const { authority, claims } = await this.#verifySignature(token);
      const subject = await subjectFrom(claims, authority, types);
      const until = Math.min((claims.exp ?? 0) * 1000, Date.now() + TOKENS_KEPT_MS);
      this.#verified.set(digest(header), { subject, types, until });
      return subject;
    } catch (error) {
      if (error instanceof CbacError && !(error instanceof Mistake)) throw error;
      throw badToken(messageOf(error));
    }
  }

  async #verifySignature(token: string): Promise<{ authority: Authority; claims: JWTPayload }> {
    const { iss } = decodeJwt(token);
    let failure: unknown = badToken('its issuer is not known');
    for (const issuer of this.#issuers) {
      if (issuer.authority.issuer !== iss) continue;
      try {
        return { authority: issuer.authority, claims: await verifiedClaims(token, issuer) };
      } catch (error) {
        if (error instanceof CbacError) throw error;
        failure = error;
      }
    }
    throw failure;
  }
}
