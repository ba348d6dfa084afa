import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import type { Rule } from '../common/option-checks';

/** What a login cookie holds. Times are by the wall clock, which processes share. */
export interface Session {
  /** Random: it is what a log-out ends. */
  readonly name: string;
  /** In the store's spelling. */
  readonly user: string;
  readonly from: number;
  readonly until: number;
  /** A digest of the record's hash, so that the session ends with the password. */
  readonly hash?: string;
  /** Only for a directory, which shows in no other way that a password still holds. */
  readonly password?: string;
}

export const SECRET: Rule = {
  expected: 'a random string of 32 characters or more, such as "openssl rand -base64 32" gives',
  test: (secret) => typeof secret === 'string' && secret.trim().length >= 32,
};

const CIPHER = 'aes-256-gcm';
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
// Hides the length of a password.
const BLOCK = 128;

/** Encrypts and signs sessions, so that only those who have the secret can read, change or make one. */
export class SessionSeal {
  /** It tells one secret's cookies from another's: a browser sends them to every port of a host. */
  readonly label: string;
  readonly #key: Buffer;

  constructor(secret: string) {
    const derived = Buffer.from(hkdfSync('sha256', secret, '', 'xml-cbac session 1', 36));
    this.#key = derived.subarray(0, 32);
    this.label = derived.subarray(32).toString('hex');
  }

  seal(session: Session): string {
    const [json, nonce] = [Buffer.from(JSON.stringify(session)), randomBytes(NONCE_BYTES)];
    const cipher = createCipheriv(CIPHER, this.#key, nonce);
    const padding = Buffer.alloc(BLOCK - (json.length % BLOCK), ' ');
    const body = [cipher.update(json), cipher.update(padding), cipher.final()];
    return Buffer.concat([nonce, cipher.getAuthTag(), ...body]).toString('base64url');
  }

  open(sealed: string): Session | undefined {
    const bytes = Buffer.from(sealed, 'base64url');
    if (bytes.toString('base64url') !== sealed) return undefined;
    try {
      const cipher = createDecipheriv(CIPHER, this.#key, bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      cipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      const json = Buffer.concat([cipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), cipher.final()]);
      return JSON.parse(json.toString()) as Session;
    } catch {
      return undefined;
    }
  }
}
