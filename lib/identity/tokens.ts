import { Refusal } from '../common/errors';
import { isObject } from '../common/option-checks';
import type { Authority } from '../types';
import { keysOf, type KeySet, type PublicKey } from './key-sets';

export interface TokenClaims extends Record<string, unknown> {
  readonly exp: number;
}

interface Decoded {
  readonly header: Record<string, unknown>;
  readonly payload: Record<string, unknown>;
}

type Verifier = (token: string) => TokenClaims;

interface Issuer {
  readonly authority: Authority;
  readonly keys: KeySet;
  readonly verifiers: WeakMap<PublicKey, Verifier>;
}

const CLOCK_TOLERANCE_MS = 5000;
/** An access token (RFC 9068), or a token that names no kind. */
const LOGIN_KINDS = /^(application\/)?(at\+jwt|jwt|jose)$/i;
const ASYMMETRIC = /^([RPE]S(256|384|512)|EdDSA|Ed25519)$/;

export function badToken(reason: string): Refusal {
  return new Refusal('token-failed', `The token is not accepted: ${reason.replace(/\.$/, '')}.`);
}

/** An authority signs other things than logins with the same key. */
function checkKind({ header: { typ = 'JWT', alg }, payload: { cnf, events, iat = 0 } }: Decoded): void {
  if (typeof alg !== 'string' || !ASYMMETRIC.test(alg)) throw badToken('its "alg" is not allowed');
  if (typeof typ !== 'string' || !LOGIN_KINDS.test(typ)) throw badToken('its "typ" is not that of a login');
  // Logout and event tokens need have no "typ". They name their events by URI.
  if (isObject(events) && Object.keys(events).some((name) => URL.canParse(name)))
    throw badToken('it tells of "events", and is no login');
  if (cnf !== undefined) throw badToken('"cnf" binds it to a key, and proof of a key is not checked here');
  if (typeof iat !== 'number') throw badToken('"iat" is not a number');
}

/** Verifies a JWT's signature, kind, issuer, audience and times. */
export class TokenVerifier {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most sites have no authorities
  readonly #jwt = require('fast-jwt') as typeof import('fast-jwt');
  readonly #decode = this.#jwt.createDecoder({ complete: true }) as (token: string) => Decoded;
  readonly #issuers: readonly Issuer[];

  constructor(authorities: readonly Authority[]) {
    this.#issuers = authorities.map((authority) => ({
      authority,
      keys: keysOf(authority),
      verifiers: new WeakMap(),
    }));
  }

  #verifierOf({ authority, verifiers }: Issuer, key: PublicKey): Verifier {
    const verifier =
      verifiers.get(key) ??
      (this.#jwt.createVerifier({
        key: key.pem,
        // It has no name for "Ed25519", and verifies that as it does EdDSA.
        algorithms: [...key.algorithms, ...(key.algorithms.includes('Ed25519') ? ['EdDSA'] : [])] as never,
        allowedIss: authority.issuer,
        allowedAud: [authority.audience].flat(),
        requiredClaims: ['iss', 'aud', 'exp', 'sub'],
        clockTolerance: CLOCK_TOLERANCE_MS,
      }) as Verifier);
    verifiers.set(key, verifier);
    return verifier;
  }

  /** Throws a `CbacError` if the keys cannot be had, and anything else for a bad token. */
  async verify(token: string): Promise<{ authority: Authority; claims: TokenClaims }> {
    const decoded = this.#decode(token);
    checkKind(decoded);
    const issuers = this.#issuers.filter(({ authority }) => authority.issuer === decoded.payload.iss);
    let failure: unknown = badToken(issuers.length > 0 ? 'its key is not known' : 'its issuer is not known');
    for (const issuer of issuers) {
      // There are several for a token with no key id, while an old and a new key are both published.
      for (const key of await issuer.keys(decoded.header)) {
        try {
          return { authority: issuer.authority, claims: this.#verifierOf(issuer, key)(token) };
        } catch (error) {
          failure = error;
        }
      }
    }
    throw failure;
  }
}
