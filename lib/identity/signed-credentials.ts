import { LRUCache } from 'lru-cache';
import { digest } from '../common/digest';
import { CbacError, messageOf, Mistake, quote } from '../common/errors';
import { upTo } from '../common/up-to';
import type { CredentialTypes } from '../policy/credential-types';
import { subjectOf, type Subject } from '../policy/credentials';
import type { Authority } from '../types';
import { claimsOf } from './claims';
import { badToken, TokenVerifier, type TokenClaims } from './tokens';

// A withdrawn key stops working within this time and that for which keys are kept.
const TOKENS_KEPT_MS = 60_000;

interface Verified {
  readonly subject: Subject;
  readonly types: CredentialTypes;
  /** By the wall clock, like `exp`. */
  readonly until: number;
}

async function subjectFrom(
  claims: TokenClaims,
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
  readonly #tokens: TokenVerifier;
  readonly #verified = new LRUCache<string, Verified>(upTo(20_000));

  constructor(authorities: readonly Authority[]) {
    this.#tokens = new TokenVerifier(authorities);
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
      const { authority, claims } = await this.#tokens.verify(token);
      const subject = await subjectFrom(claims, authority, types);
      const until = Math.min(claims.exp * 1000, Date.now() + TOKENS_KEPT_MS);
      this.#verified.set(digest(header), { subject, types, until });
      return subject;
    } catch (error) {
      if (error instanceof CbacError && !(error instanceof Mistake)) throw error;
      throw badToken(messageOf(error));
    }
  }
}
