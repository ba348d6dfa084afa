import { createPublicKey } from 'node:crypto';
import { once } from 'node:events';
import { get as getPlainly, type IncomingMessage } from 'node:http';
import { get as getSecurely } from 'node:https';
import { CbacError, messageOf, quote } from '../common/errors';
import { isObject } from '../common/option-checks';
import type { Authority } from '../types';

/** A published key, and the algorithms that it may verify. */
export interface PublicKey {
  readonly id: unknown;
  readonly pem: string;
  readonly algorithms: readonly string[];
}

/** The keys that could have signed a token with this header. */
export type KeySet = (header: { alg?: unknown; kid?: unknown }) => PublicKey[] | Promise<PublicKey[]>;

/** By a key's curve; RSA has none. */
const ALGORITHMS = new Map<unknown, readonly string[]>([
  ['RSA', ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512']],
  ['P-256', ['ES256']],
  ['P-384', ['ES384']],
  ['P-521', ['ES512']],
  ['Ed25519', ['EdDSA', 'Ed25519']],
  ['Ed448', ['EdDSA']],
]);
const LEAST_RSA_BITS = 2048;
const KEPT_MS = 4 * 60_000;
const PAUSE_MS = 1000;
const FETCH_MS = 5000;
const MOST_BYTES = 1024 * 1024;

/** Nothing for a key that is not for signatures, is weak or broken, or whose private half is published too. */
function publicKeyOf(jwk: Record<string, unknown>): PublicKey[] {
  const { kty, crv, alg, use = 'sig', key_ops: operations = ['verify'] } = jwk;
  if (use !== 'sig' || ![operations].flat().includes('verify') || 'd' in jwk) return [];
  const algorithms = ALGORITHMS.get(kty === 'RSA' ? kty : crv)?.filter((one) => one === (alg ?? one)) ?? [];
  try {
    const key = createPublicKey({ key: jwk, format: 'jwk' });
    if ((key.asymmetricKeyDetails?.modulusLength ?? Infinity) < LEAST_RSA_BITS) return [];
    return [{ id: jwk.kid, algorithms, pem: key.export({ type: 'spki', format: 'pem' }).toString() }];
  } catch {
    return [];
  }
}

function keySetOf(jwks: unknown): (...header: Parameters<KeySet>) => PublicKey[] {
  if (!isObject(jwks) || !Array.isArray(jwks.keys)) throw new Error('the answer is not a JWKS.');
  const keys = jwks.keys.filter(isObject).flatMap(publicKeyOf);
  return ({ alg, kid }) =>
    keys.filter(
      ({ id, algorithms }) => algorithms.includes(alg as string) && (typeof kid !== 'string' || kid === id),
    );
}

/** The time limit covers the body too, and no outcome leaves a socket open. Redirects are not followed. */
async function fetchJson(url: URL): Promise<unknown> {
  const signal = AbortSignal.timeout(FETCH_MS);
  const headers = {
    accept: 'application/jwk-set+json, application/json',
    'user-agent': 'xml-cbac',
    connection: 'close',
  };
  const request = (url.protocol === 'https:' ? getSecurely : getPlainly)(url, { signal, headers });
  request.on('error', () => undefined);
  try {
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    if (response.statusCode !== 200) throw new Error(`the answer has the status ${response.statusCode}.`);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MOST_BYTES) throw new Error(`the answer is over ${MOST_BYTES} bytes.`);
      chunks.push(chunk);
    }
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch (error) {
    request.destroy();
    if (signal.aborted) throw new Error(`no whole answer in ${FETCH_MS} ms.`, { cause: error });
    throw (error as Error).name === 'SyntaxError' ? new Error('the answer is not JSON.') : error;
  }
}

/** A clock that was set back must not make anything last longer. */
const isRecent = (time: number, ms: number): boolean => Math.abs(Date.now() - time) < ms;

function remoteKeySet(name: string, url: URL): KeySet {
  let kept: { at: number; find: ReturnType<typeof keySetOf> } | undefined;
  /** The last fetch, whose outcome stands for a pause after it ends, be it a failure. */
  let last: { endedAt?: number; keys: Promise<KeySet> } | undefined;

  async function fetchKeys(): Promise<KeySet> {
    const at = Date.now();
    try {
      kept = { at, find: keySetOf(await fetchJson(url)) };
      return kept.find;
    } catch (cause) {
      const message = `Cannot get the keys of ${quote(name)}: ${messageOf(cause)}`;
      throw new CbacError('ERR_CBAC_UNAVAILABLE', message, { cause });
    } finally {
      if (last) last.endedAt = Date.now();
    }
  }

  return async (header) => {
    const known = kept && isRecent(kept.at, KEPT_MS) ? kept.find(header) : [];
    if (known.length > 0) return known;
    // An unknown key id fetches the set again: that is how a rotation is found.
    if (!last || (last.endedAt !== undefined && !isRecent(last.endedAt, PAUSE_MS)))
      last = { keys: fetchKeys() };
    return (await last.keys)(header);
  };
}

export function keysOf({ name, keys }: Authority): KeySet {
  return typeof keys === 'object' && 'keys' in keys ? keySetOf(keys) : remoteKeySet(name, new URL(keys));
}
