import { createHash, hash, timingSafeEqual } from 'node:crypto';
import { rest, tired } from '../common/pace';
import type { CryptHash } from '../common/password-hashes';

// MD5-crypt and SHA-crypt, for verifying only. The packages for them run all their rounds without a pause.

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
// The work grows with the square of a password's length. htpasswd takes none longer.
const MOST_BYTES = 256;
const NOTHING = Buffer.alloc(0);

/** The one-shot form, there since Node 20.12, is the quicker. */
function sum(algorithm: string, ...parts: Buffer[]): Buffer {
  const data = Buffer.concat(parts);
  return typeof hash === 'function'
    ? hash(algorithm, data, 'buffer')
    : createHash(algorithm).update(data).digest();
}

/** One part for each bit of a length, lowest first. */
function byBits(length: number, one: Buffer, zero: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  for (let left = length; left > 0; left >>= 1) parts.push(left & 1 ? one : zero);
  return parts;
}

async function stretch(
  algorithm: string,
  rounds: number,
  first: Buffer,
  key: Buffer,
  salt: Buffer,
): Promise<Buffer> {
  let last = first;
  for (let round = 0; round < rounds; round++) {
    const [head, tail] = round % 2 ? [key, last] : [last, key];
    last = sum(algorithm, head, round % 3 ? salt : NOTHING, round % 7 ? key : NOTHING, tail);
    if (round % 64 === 0 && tired()) await rest();
  }
  return last;
}

function md5Crypt(key: Buffer, salt: Buffer, { prefix, rounds }: CryptHash): Promise<Buffer> {
  const filler = Buffer.alloc(key.length, sum('md5', key, salt, key));
  const bits = byBits(key.length, Buffer.alloc(1), key.subarray(0, 1));
  return stretch('md5', rounds, sum('md5', key, Buffer.from(prefix), salt, filler, ...bits), key, salt);
}

function shaCrypt(algorithm: string, key: Buffer, salt: Buffer, rounds: number): Promise<Buffer> {
  const inner = sum(algorithm, key, salt, key);
  const first = sum(algorithm, key, salt, Buffer.alloc(key.length, inner), ...byBits(key.length, inner, key));
  const disguise = (bytes: Buffer, times: number): Buffer =>
    Buffer.alloc(bytes.length, sum(algorithm, ...Array<Buffer>(times).fill(bytes)));
  return stretch(algorithm, rounds, first, disguise(key, key.length), disguise(salt, 16 + first.readUInt8()));
}

/** The places of a digest's bytes in the groups that are written, highest byte first. */
function shuffle(count: number, turn: (at: number) => number, last: number[]): number[][] {
  const groups = Array.from({ length: count }, (_, at) =>
    [0, 1, 2].map((place) => at + count * ((place + turn(at)) % 3)),
  );
  return [...groups, last];
}

const GROUPS = {
  md5: [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]],
  sha256: shuffle(10, (at) => 2 * at, [31, 30]),
  sha512: shuffle(21, (at) => at, [63]),
};

function encode(digest: Buffer, groups: readonly number[][]): string {
  let text = '';
  for (const group of groups) {
    const bits = group.reduce((value, at) => (value << 8) | digest.readUInt8(at), 0);
    for (let place = 0; place <= group.length; place++) text += ALPHABET.charAt((bits >> (6 * place)) & 63);
  }
  return text;
}

/** It lets waiting requests through every few milliseconds. */
export async function matchesCrypt(password: string, stored: CryptHash): Promise<boolean> {
  const [key, salt] = [Buffer.from(password), Buffer.from(stored.salt)];
  if (key.length > MOST_BYTES) return false;
  const algorithm = stored.prefix === '$5$' ? 'sha256' : stored.prefix === '$6$' ? 'sha512' : 'md5';
  const digest = await (algorithm === 'md5'
    ? md5Crypt(key, salt, stored)
    : shaCrypt(algorithm, key, salt, stored.rounds));
  return timingSafeEqual(Buffer.from(encode(digest, GROUPS[algorithm])), Buffer.from(stored.checksum));
}
