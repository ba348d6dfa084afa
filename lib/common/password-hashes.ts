/** `cost` is the same for hashes that take the same time to verify. */
export type PasswordHash =
  | { readonly scheme: 'bcrypt'; readonly cost: string }
  | {
      readonly scheme: 'scrypt';
      readonly cost: string;
      readonly parameters: { readonly N: number; readonly r: number; readonly p: number };
      readonly salt: Buffer;
      readonly key: Buffer;
    };

const BCRYPT = /^\$2[aby]\$(0[4-9]|1[0-7])\$[./A-Za-z0-9]{53}$/;
const SCRYPT = /^\$scrypt\$(ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?))\$([\w+/.-]+)=*\$([\w+/.-]{22,})=*$/;
const MOST_WORK = 2 ** 23;

// passlib writes "." for "+".
const fromBase64 = (text: string): Buffer => Buffer.from(text.replaceAll('.', '+'), 'base64');

/** Nothing for what is no hash, or one so costly that a login would stall the server. */
export function parseHash(text: string): PasswordHash | undefined {
  const rounds = BCRYPT.exec(text)?.[1];
  if (rounds) return { scheme: 'bcrypt', cost: rounds };
  const [, cost, ln, r, p, salt = '', key = ''] = SCRYPT.exec(text) ?? [];
  const parameters = { N: 2 ** Number(ln), r: Number(r), p: Number(p) };
  const usable = parameters.N * parameters.r * parameters.p <= MOST_WORK && Number(ln) < 16 * parameters.r;
  if (!cost || !usable) return undefined;
  return { scheme: 'scrypt', cost, parameters, salt: fromBase64(salt), key: fromBase64(key) };
}
