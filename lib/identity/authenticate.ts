import type { Request } from 'express';
import { Refusal } from '../common/errors';
import { ANONYMOUS, type Subject } from '../policy/credentials';
import type { Authority, XmlCbacOptions } from '../types';
import { BasicLogin, type Occasion } from './basic-login';
import { basicChallenge } from './basic-strategy';
import type { CookieLogin } from './cookie-login';
import type { CredentialMining } from './credential-mining';
import { identifiedSubject, type LockedOut } from './host-login';
import { SignedCredentials } from './signed-credentials';
import type { Throttle } from './throttle';

interface Options {
  readonly identify: XmlCbacOptions['identify'];
  /** Absent when Basic login is off. */
  readonly realm: string | undefined;
  readonly authorities: readonly Authority[];
  readonly loginUrl: string | undefined;
}

export type Asker = Subject | LockedOut;

/** A 401 must carry a challenge, and this one opens no prompt in a browser. */
export const NO_PROMPT = ['Bearer'];

export function wrongLogin(): Refusal {
  return new Refusal('login-failed', 'The user name or password is wrong, or the account is not active.');
}

/** Finds out who is asking: by the host's login, Basic, a token or our cookie, the first that applies. */
export class Authenticator {
  /** For `WWW-Authenticate`. */
  readonly challenges: string[] = [];
  readonly passwords: BasicLogin;
  /** Absent when Basic login is off. */
  readonly basic: BasicLogin | undefined;
  /** Set by the login pages. */
  cookies: CookieLogin | undefined;
  readonly #signed: SignedCredentials | undefined;

  constructor(
    readonly mining: CredentialMining,
    throttle: Throttle,
    readonly options: Options,
  ) {
    this.passwords = new BasicLogin(mining, throttle);
    if (options.realm !== undefined) {
      this.basic = this.passwords;
      this.challenges.push(basicChallenge(options.realm));
    }
    if (options.authorities.length > 0) this.#signed = new SignedCredentials(options.authorities);
    if (this.#signed || !this.basic) this.challenges.push(...NO_PROMPT);
  }

  /** The request headers that say who is asking. */
  get varies(): string {
    return this.options.identify || this.cookies ? 'Authorization, Cookie' : 'Authorization';
  }

  /** Where a browser logs in, if not at its own prompt. */
  get loginUrl(): string | undefined {
    return this.options.loginUrl ?? this.cookies?.url;
  }

  /** Whether anyone logs in here by a password. */
  get takesPasswords(): boolean {
    return Boolean(this.basic ?? this.cookies);
  }

  /** Refuses bad credentials with 401: they never count as anonymous. */
  authenticate(req: Request, occasion: Occasion): Asker | Promise<Asker> {
    return this.options.identify ? this.#identify(req, occasion) : this.#fromHeader(req, occasion);
  }

  async #identify(req: Request, occasion: Occasion): Promise<Asker> {
    const identity: unknown = await this.options.identify?.(req);
    if (identity === undefined || identity === null || identity === false || identity === '') {
      return this.#fromHeader(req, occasion);
    }
    return identifiedSubject(this.mining, identity, occasion.types, occasion.date);
  }

  #fromHeader(req: Request, occasion: Occasion): Subject | Promise<Subject> {
    const header = req.headers.authorization ?? '';
    if (this.basic && /^basic(\s|$)/i.test(header)) {
      return this.basic.peek(header, occasion) ?? this.basic.logIn(header, occasion).then(orRefuse);
    }
    if (this.#signed && /^bearer(\s|$)/i.test(header)) {
      return this.#signed.peek(header, occasion.types) ?? this.#signed.verify(header, occasion.types);
    }
    return this.cookies?.subjectOf(req, occasion) ?? ANONYMOUS;
  }
}

function orRefuse(subject: Subject | undefined): Subject {
  if (subject) return subject;
  throw wrongLogin();
}
