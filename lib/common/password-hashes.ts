/** The crypt(3) family: `$apr1$` and `$1$` use MD5, `$5$` SHA-256 and `$6$` SHA-512. */
export interface CryptHash {
  readonly scheme: 'crypt';
  readonly cost: string;
  readonly prefix: string;
  readonly rounds: number;
  readonly salt: string;
  readonly checksum: string;
}

/** `cost` is the same for hashes that take the same time to verify. */
export type PasswordHash =
  | CryptHash
  | { readonly scheme: 'bcrypt'; readonly cost: string }
  | { readonly scheme: 'sha1'; readonly cost: string; readonly key: Buffer }
  | {
      readonly scheme: 'scrypt';
      readonly cost: string;
      readonly parameters: { readonly N: number; readonly r: number; readonly p: number };
      readonly salt: Buffer;
      readonly key: Buffer;
    };

const BCRYPT = /^\$2[aby]\$(0[4-9]|1[0-7])\$[./A-Za-z0-9]{53}$/;
const SCRYPT = /^\$scrypt\$(ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?))\$([\w+/.-]+)=*\$([\w+/.-]{22,})=*$/;
const SHA1 = /^\{SHA\}([A-Za-z0-9+/]{27}=)$/;
const CRYPT = /^(\$\w+\$)(?:rounds=([1-9]\d{3,})\$)?([!-#%-~]*)\$([./A-Za-z0-9]+)$/;
const MD5 = { mostSalt: 8, length: 22, usual: 1000, most: 0 };
const SHA2 = { mostSalt: 16, usual: 5000, most: 1_000_000 };
const CRYPTS = new Map([
  ['$apr1$', MD5],
  ['$1$', MD5],
  ['$5$', { ...SHA2, length: 43 }],
  ['$6$', { ...SHA2, length: 86 }],
]);
const MOST_WORK = 2 ** 23;

// passlib writes "." for "+".
const fromBase64 = (text: string): Buffer => Buffer.from(text.replaceAll('.', '+'), 'base64');

function parseCrypt(text: string): CryptHash | undefined {
  const [, prefix = '', stated, salt = '', checksum = ''] = CRYPT.exec(text) ?? [];
  const form = CRYPTS.get(prefix);
  if (!form || salt.length > form.mostSalt || checksum.length !== form.length) return undefined;
  if (Number(stated) > form.most) return undefined;
  const rounds = Number(stated ?? form.usual);
  return { scheme: 'crypt', cost: `${prefix}${rounds}`, prefix, rounds, salt, checksum };
}

/** Nothing for what is no hash, or one so costly that a login would stall the server. */
export function parseHash(text: string): PasswordHash | undefined {
  const rounds = BCRYPT.exec(text)?.[1];
  if (rounds) return { scheme: 'bcrypt', cost: rounds };
  const sha1 = SHA1.exec(text)?.[1];
  if (sha1) return { scheme: 'sha1', cost: 'sha1', key: fromBase64(sha1) };
  if (!text.startsWith('$scrypt$')) return parseCrypt(text);
  const [, cost, ln, r, p, salt = '', key = ''] = SCRYPT.exec(text) ?? [];
  const parameters = { N: 2 ** Number(ln), r: Number(r), p: Number(p) };
  const usable = parameters.N * parameters.r * parameters.p <= MOST_WORK && Number(ln) < 16 * parameters.r;
  if (!cost || !usable) return undefined;
  return { scheme: 'scrypt', cost, parameters, salt: fromBase64(salt), key: fromBase64(key) };
}

/** Whether it is a usable hash of a kind that is quick to guess at: any but scrypt and bcrypt. */
export function isWeakHash(text: string): boolean {
  const scheme = parseHash(text)?.scheme;
  return scheme === 'crypt' || scheme === 'sha1';
}
