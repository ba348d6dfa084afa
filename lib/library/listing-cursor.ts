import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Services } from './core';

const CIPHER = 'aes-256-gcm';
const [KEY_BYTES, NONCE_BYTES, TAG_BYTES] = [32, 12, 16];
/** So that a cursor's length does not give away a name's. */
const BLOCK_BYTES = 320;

type Keeper = Pick<Services, 'settings' | 'passive'>;
const keys = new WeakMap<Keeper, Promise<Buffer>>();

/** The key of all the processes that share `state`; one of this process's own if there can be none. */
async function loadKey({ settings: { state }, passive }: Keeper): Promise<Buffer> {
  const own = randomBytes(KEY_BYTES);
  if (passive) return own;
  const file = join(state, 'listing.key');
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  const read = async (): Promise<Buffer | undefined> => {
    const key = await readFile(file).catch(() => undefined);
    if (key?.length === KEY_BYTES && key.some(Boolean)) return key;
    if (key) await rm(file, { force: true });
    return undefined;
  };
  const make = async (): Promise<Buffer | undefined> => {
    await mkdir(state, { recursive: true });
    await writeFile(draft, own, { mode: 0o600 });
    // Unlike a rename, a link fails if another process came first.
    await link(draft, file).catch(() => undefined);
    await rm(draft);
    return read();
  };
  const shared = read().then((key) => key ?? make());
  return (await shared.catch(() => undefined)) ?? own;
}

function keyOf(core: Keeper): Promise<Buffer> {
  if (!keys.has(core)) keys.set(core, loadKey(core));
  return keys.get(core) as Promise<Buffer>;
}

/** Hides where a short page stopped, which may be at a file that its reader is not to know of. */
export async function seal(core: Keeper, purpose: string, way: readonly string[]): Promise<string> {
  const [plain, nonce] = [Buffer.from(way.join('/')), randomBytes(NONCE_BYTES)];
  const padded = Buffer.concat([plain], Math.ceil(plain.length / BLOCK_BYTES) * BLOCK_BYTES);
  const cipher = createCipheriv(CIPHER, await keyOf(core), nonce).setAAD(Buffer.from(purpose));
  const sealed = Buffer.concat([cipher.update(padded), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), sealed]).toString('base64url');
}

/** Nothing if it was sealed for another purpose, or with another key. */
export async function unseal(core: Keeper, purpose: string, text: string): Promise<string[] | undefined> {
  const [bytes, key] = [Buffer.from(text, 'base64url'), await keyOf(core)];
  try {
    const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(purpose)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    const padded = Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)),
      decipher.final(),
    ]);
    return padded.toString().replace(/\0+$/, '').split('/');
  } catch {
    return undefined;
  }
}
