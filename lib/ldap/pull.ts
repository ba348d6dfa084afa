import { existsSync } from 'node:fs';
import { mkdir, readFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { replaceFile } from '../common/atomic';
import { decodeXml } from '../common/decode';
import { CbacError, quote, type Fault } from '../common/errors';
import { isWithin, unlessMissing } from '../common/files';
import { FolderStore } from '../warehouse/folder-store';
import { writeUserRecord } from '../warehouse/formats/credentials';
import type { ParseTree } from '../warehouse/formats/tree';
import { mapFew } from './batches';
import { differences, lastPushed } from './merge';
import { lookUpWhole, recordOf } from './person';
import { eachSound } from './push-people';
import type { Transfer } from './transfer';
import type { LdapWarehouse } from './warehouse';

export interface Pulled {
  readonly revision: string;
  /** Full paths. */
  readonly written: readonly string[];
  readonly unchanged: readonly string[];
  /** Warehouse files that the directory does not have; only with `force`. */
  readonly removed: readonly string[];
  /** Faulty people, who were not copied. */
  readonly warnings: readonly Fault[];
}

interface Copy {
  readonly file: string;
  readonly bytes: Buffer;
  /** What the file held when it was pushed. Replacing that loses nothing. */
  readonly pushed?: Buffer;
  readonly mode?: number;
}

const WAREHOUSE_FILE = /^(credential-types|catalog|(policies|tests)\/[^]+)\.xml$/i;

function commentsOf(bytes: Buffer): string[] | undefined {
  return decodeXml(bytes, true)
    .match(/<!\[CDATA\[[^]*?\]\]>|<!--[^]*?-->/g)
    ?.filter((one) => one.startsWith('<!--'));
}

async function copyOfPerson(
  store: LdapWarehouse,
  id: string,
  folder: string,
  parse: ParseTree,
): Promise<Copy | undefined> {
  const person = await store.servers.read((connection) => lookUpWhole(connection, store.access.base, id));
  const record = recordOf(person);
  if (!record) return undefined;
  const pushed = await lastPushed(person, parse);
  const name = person.entry?.one('cbacFileName') ?? '';
  const file = join(folder, name.replace(/\.xml$/i, '') === record.id ? name : `${record.id}.xml`);
  const bytes =
    pushed && differences(pushed.record, record).length === 0
      ? pushed.bytes
      : Buffer.from(writeUserRecord(record, pushed && commentsOf(pushed.bytes)));
  return { file, bytes, pushed: pushed?.bytes, mode: 0o640 };
}

export async function pull(
  store: LdapWarehouse,
  { warehouse, credentials, tools, force = false }: Transfer,
): Promise<Pulled> {
  const { revision, files } = await store.originals(() => true);
  const copies = files.map(({ path, bytes }): Copy => {
    const file = join(warehouse, path);
    if (WAREHOUSE_FILE.test(path) && !path.split(/[/\\]/).includes('..') && isWithin(warehouse, file))
      return { file, bytes };
    throw new CbacError(
      'ERR_CBAC_WAREHOUSE',
      `The directory has a file named ${quote(path)}, which no warehouse can have.`,
    );
  });
  const warnings: Fault[] = [];
  const people =
    credentials === undefined
      ? []
      : await eachSound((await store.users.ids()).sort(), warnings, (id) =>
          copyOfPerson(store, id, credentials, tools.parse),
        );

  const all = await mapFew([...copies, ...people], async (copy) => ({
    ...copy,
    old: await unlessMissing(readFile(copy.file)),
  }));
  const folder = new FolderStore(warehouse);
  const wanted = new Set(copies.map(({ file }) => file));
  const removed = [...(await folder.read()).files, ...(await folder.readTests()).files]
    .map(({ origin }) => origin)
    .filter((file) => !wanted.has(file));
  const overwritten = all.filter(
    ({ old, bytes, pushed }) => old && !old.equals(bytes) && !pushed?.equals(old),
  );
  if (!force && overwritten.length + removed.length > 0) {
    const hint = 'Pull into another folder and compare, or pull with --force.';
    const faults = [
      ...overwritten.map(({ file }) => ({
        file,
        message: 'it differs from the directory, and would be overwritten',
        hint,
      })),
      ...removed.map((file) => ({ file, message: 'it is not in the directory, and would be removed', hint })),
    ];
    throw new CbacError('ERR_CBAC_WRITE', 'Nothing was pulled, since files would be lost:', { faults });
  }
  // Removed first: where the file system ignores case, one of these may be a file about to be written.
  for (const file of removed) await rm(file);
  const written = all.filter(({ file, old, bytes }) => !old?.equals(bytes) || !existsSync(file));
  await mapFew(written, async ({ file, bytes, mode }) => {
    await mkdir(dirname(file), { recursive: true });
    await replaceFile(file, bytes, { mode });
  });
  const writes = new Set(written.map(({ file }) => file));
  const unchanged = all.map(({ file }) => file).filter((file) => !writes.has(file));
  return { revision, written: [...writes], unchanged, removed, warnings };
}
