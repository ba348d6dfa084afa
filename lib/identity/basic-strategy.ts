import { isUtf8 } from 'node:buffer';
import type { Request } from 'express';
import { Passport } from 'passport';
import { BasicStrategy } from 'passport-http';

export interface Login {
  readonly id: string;
  readonly password: string;
}

export function parseBasic(header: string): Login | undefined {
  const encoded = /^Basic +([A-Za-z0-9+/]+)={0,2}$/i.exec(header)?.[1];
  const bytes = Buffer.from(encoded ?? '', 'base64');
  // Older clients send Latin-1.
  const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  const colon = text.indexOf(':');
  if (colon < 1 || colon === text.length - 1) return undefined;
  return { id: text.slice(0, colon), password: text.slice(colon + 1) };
}

/** A realm may be any text; a header may not. */
export function basicChallenge(realm: string): string {
  const printable = realm.replace(/[^\x20-\x7e]+/g, (text) =>
    encodeURIComponent(Buffer.from(text).toString()),
  );
  return `Basic realm="${printable.replace(/["\\]/g, '\\$&')}", charset="UTF-8"`;
}

type Done = (error: unknown, user?: unknown) => void;
type Verify<T> = (login: Login) => Promise<T | undefined>;

/** passport-http cuts a password at a colon, takes any scheme with "basic" in it, and garbles Latin-1. */
class StrictBasicStrategy extends BasicStrategy {
  declare _verify: (req: Request, id: string, password: string, done: Done) => void;
  declare success: (user: unknown) => void;
  declare fail: (status: number) => void;
  declare error: (error: unknown) => void;

  override authenticate(req: Request): void {
    const login = parseBasic(req.headers.authorization ?? '');
    if (!login) return this.fail(401);
    this._verify(req, login.id, login.password, (error, user) => {
      if (error) this.error(error);
      else if (user) this.success(user);
      else this.fail(401);
    });
  }
}

// A private Passport, with the strategy registered by name: one passed as an object is shared between requests.
const passport = new Passport().use(
  'basic',
  new StrictBasicStrategy(
    { passReqToCallback: true },
    (req: unknown, id: string, password: string, done: Done) => {
      (req as { verify: Verify<unknown> }).verify({ id, password }).then((user) => done(null, user), done);
    },
  ),
);

/** What `verify` makes of the login in an Authorization header; nothing if there is none. */
export function authenticateBasic<T>(authorization: string, verify: Verify<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const finish = (error: Error | null, user: T | false): void =>
      error ? reject(error) : resolve(user || undefined);
    // Passport writes its own login state onto the request, so it gets a stand-in for the host's.
    const standIn = { headers: { authorization }, verify };
    const middleware = passport.authenticate('basic', { session: false }, finish) as (
      ...args: unknown[]
    ) => void;
    middleware(standIn, {}, reject);
  });
}
