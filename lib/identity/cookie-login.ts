import type { Request, Response } from 'express';
import { Refusal } from '../common/errors';
import { ANONYMOUS, type Subject } from '../policy/credentials';
import type { Occasion } from './basic-login';
import type { Login } from './basic-strategy';
import { SessionSeal, type Session } from './session-seal';
import type { Sessions } from './sessions';

interface Options {
  /** Where the form is. */
  readonly url: string;
  readonly secret: string;
  /** Whether the cookie outlasts the browser. */
  readonly lasting: boolean;
}

// Browsers take a cookie of this name only over HTTPS and from the host itself, so a sibling host cannot plant one.
const SECURE = '__Host-';
const MOST_COOKIE_BYTES = 4000;
const MOST_TRIED = 4;

/** Behind a proxy that is not trusted, only the browser's own word shows that it uses HTTPS. */
const isSecure = (req: Request): boolean => req.secure || req.headers.origin?.startsWith('https:') === true;

/** Carries sessions in a cookie. */
export class CookieLogin {
  readonly url: string;
  readonly #seal: SessionSeal;
  readonly #name: string;
  readonly #lasting: boolean;
  readonly #loggedIn = new WeakSet<Request>();

  constructor(
    readonly sessions: Sessions,
    { url, secret, lasting }: Options,
  ) {
    this.url = url;
    this.#lasting = lasting;
    this.#seal = new SessionSeal(secret);
    this.#name = `xml-cbac-${this.#seal.label}`;
  }

  #sessionsOf(req: Request): Session[] {
    const pairs = req.headers.cookie?.split(';').map((pair) => pair.trim()) ?? [];
    const starts = [`${SECURE}${this.#name}=`, ...(req.secure ? [] : [`${this.#name}=`])];
    return starts
      .flatMap((start) =>
        pairs.filter((pair) => pair.startsWith(start)).map((pair) => pair.slice(start.length)),
      )
      .slice(0, MOST_TRIED)
      .flatMap((sealed) => this.#seal.open(sealed) ?? []);
  }

  #set(res: Response, secure: boolean, value: string, seconds: number | undefined): void {
    const attributes = [
      'Path=/',
      'HttpOnly',
      'SameSite=Lax',
      secure && 'Secure',
      seconds !== undefined && `Max-Age=${seconds}`,
    ];
    res.append(
      'Set-Cookie',
      [`${secure ? SECURE : ''}${this.#name}=${value}`, ...attributes.filter(Boolean)].join('; '),
    );
  }

  /** A cookie that no longer holds is no login, as a browser goes on sending it unasked. */
  async subjectOf(req: Request, occasion: Occasion): Promise<Subject> {
    const [session] = this.#sessionsOf(req);
    const subject = session && (await this.sessions.subjectOf(session, occasion));
    if (subject) this.#loggedIn.add(req);
    return subject ?? ANONYMOUS;
  }

  /** Whether it was the cookie that logged this request in. */
  has(req: Request): boolean {
    return this.#loggedIn.has(req);
  }

  /** Whether the login is right. If so, it takes the place of any that the browser had. */
  async logIn(req: Request, res: Response, login: Login, occasion: Occasion): Promise<boolean> {
    const session = await this.sessions.begin(login, occasion);
    if (!session) return false;
    const sealed = this.#seal.seal(session);
    if (sealed.length > MOST_COOKIE_BYTES)
      throw new Refusal('too-large', 'This password is too long to log in with here.');
    await this.#endAll(req);
    this.#set(
      res,
      isSecure(req),
      sealed,
      this.#lasting ? Math.ceil(this.sessions.maxAgeMs / 1000) : undefined,
    );
    return true;
  }

  async logOut(req: Request, res: Response): Promise<void> {
    await this.#endAll(req);
    this.#set(res, isSecure(req), '', 0);
  }

  async #endAll(req: Request): Promise<void> {
    for (const session of this.#sessionsOf(req)) await this.sessions.logouts.add(session);
  }
}
