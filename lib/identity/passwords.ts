import { createHash, randomBytes, scrypt, timingSafeEqual, type ScryptOptions } from 'node:crypto';
import { parseHash } from '../common/password-hashes';
import { matchesCrypt } from './unix-crypt';

const COST = { ln: 15, r: 8, p: 3 };
const MOST_COSTS = 8;

function derive(
  password: string,
  salt: Buffer,
  length: number,
  { N = 0, r = 0, p = 0 }: ScryptOptions,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const options = { N, r, p, maxmem: 256 * r * (N + p + 2) };
    scrypt(password, salt, length, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

function writeHash(salt: Buffer, key: Buffer): string {
  const [saltText, keyText] = [salt, key].map((bytes) => bytes.toString('base64').replace(/=+$/, ''));
  return `$scrypt$ln=${COST.ln},r=${COST.r},p=${COST.p}$${saltText}$${keyText}`;
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return writeHash(salt, await derive(password.normalize('NFC'), salt, 32, { ...COST, N: 2 ** COST.ln }));
}

async function matches(password: string, text: string): Promise<boolean> {
  const hash = parseHash(text);
  if (!hash) return false;
  if (hash.scheme === 'crypt') return matchesCrypt(password, hash);
  if (hash.scheme === 'sha1') return timingSafeEqual(createHash('sha1').update(password).digest(), hash.key);
  if (hash.scheme === 'scrypt') {
    return timingSafeEqual(await derive(password, hash.salt, hash.key.length, hash.parameters), hash.key);
  }
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- native, and most sites never need it
  const bcrypt = require('bcrypt') as typeof import('bcrypt');
  // htpasswd's $2y$ is the same algorithm as $2b$.
  return bcrypt.compare(password, text.replace(/^\$2y/, '$2b'));
}

/** Keyboards differ in how they compose accents, and hashes made elsewhere are of the bytes as typed. */
async function verifyPassword(password: string, hash: string): Promise<boolean> {
  const composed = password.normalize('NFC');
  return (await matches(composed, hash)) || (composed !== password && matches(password, hash));
}

/** Verifies passwords so that every refusal takes as long, whoever it was for and whether or not they exist. */
export class PasswordChecker {
  /** A hash of each cost that the store is known to hold. */
  readonly #decoys = new Map<string, string>();

  /** `sample` gives some stored hash, to learn their cost before anyone has logged in. */
  constructor(readonly sample: () => Promise<string | undefined>) {}

  #learn(hash: string | undefined): string | undefined {
    const cost = parseHash(hash ?? '')?.cost;
    if (hash && cost && this.#decoys.size < MOST_COSTS) this.#decoys.set(cost, hash);
    return cost;
  }

  /** With no hash, it only takes the time. */
  async check(password: string, hash: string | undefined): Promise<boolean> {
    const cost = this.#learn(hash);
    // scrypt and bcrypt pad or cut at a zero byte, so "secret\0" would pass for "secret".
    if (hash && (await verifyPassword(password, hash)) && !password.includes('\0')) return true;
    if (this.#decoys.size === 0)
      this.#learn((await this.sample()) ?? writeHash(randomBytes(16), randomBytes(32)));
    for (const [other, decoy] of [...this.#decoys]) if (other !== cost) await verifyPassword(password, decoy);
    return false;
  }
}
