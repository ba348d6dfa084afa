import { gunzipSync, gzipSync } from 'node:zlib';
import { digest } from '../common/digest';
import type { Tree } from '../common/markup';
import { eachPaced, rest, tired } from '../common/pace';
import { append } from '../policy/ap-files';
import { orNone, type Connection } from './connection';
import { draftOf, ELEMENT_FIELDS, elementOf, entryName, type Draft } from './elements';
import { byPosition, childDn, type Entry, type Fields } from './entries';
import { ServerFailure } from './failures';
import { branchDn, type Pointer } from './layout';

// A generation is one whole warehouse, never changed once written. Its digest covers every entry, so
// one that is incomplete or edited cannot pass for it.

/** A file to be published. A test has no tree: only its bytes are kept. */
export interface Original {
  /** As it is spelt in the warehouse folder. */
  readonly path: string;
  readonly bytes: Buffer;
  readonly tree?: Tree;
}

export interface StoredFile {
  readonly path: string;
  readonly entry: Entry;
  readonly elements: readonly Tree[];
}

const FIELDS = ['objectClass', 'cbacFileName', 'cbacDigest', ...ELEMENT_FIELDS];
const CURE = 'A replica may still be catching up. If it was edited by hand, run "xml-cbac ldap push" again.';

export const generationDn = (name: string, base: string): string =>
  childDn(name, branchDn('generations', base));

/** `place` is the entry's names from the generation down. Servers keep no order of attributes or values. */
function fingerprint(place: string, fields: readonly (readonly [string, readonly unknown[]])[]): string {
  const lines = fields.flatMap(([name, values]) =>
    name === 'cbacsource'
      ? []
      : values
          .filter((value) => name !== 'objectclass' || value !== 'top')
          .map((value) => JSON.stringify([name, value])),
  );
  return digest([place, ...lines.sort()].join('\n'));
}

const digestOf = (fingerprints: string[], revision: string): string =>
  digest([revision, ...fingerprints.sort()].join('\n'));

/** The entries of a generation, level by level, each with its names from the generation down. */
export function draftGeneration(
  files: readonly Original[],
  revision: string,
): { levels: { names: string[]; fields: Fields }[][]; digest: string } {
  const levels: { names: string[]; fields: Fields }[][] = [];
  const fingerprints: string[] = [];
  const visit = ({ cn, fields, children }: Draft, above: readonly string[]): void => {
    const names = [...above, cn];
    (levels[above.length] ??= []).push({ names, fields: { cn, ...fields } });
    const values = Object.entries(fields).map(
      ([name, value]) => [name.toLowerCase(), [value ?? []].flat()] as const,
    );
    fingerprints.push(fingerprint(names.join('/'), values));
    for (const child of children) visit(child, names);
  };
  files.forEach(({ path, bytes, tree }, at) => {
    const source = { cbacFileName: path, cbacDigest: digest(bytes), cbacSource: gzipSync(bytes) };
    const fields = { objectClass: 'cbacFileEntry', ...source };
    visit({ cn: entryName(at, path), fields, children: tree?.children.map(draftOf) ?? [] }, []);
  });
  return { levels, digest: digestOf(fingerprints, revision) };
}

/** The generation's files, built from its entries; or a failure, unless all are as they were published. */
export async function readGeneration(
  connection: Connection,
  base: string,
  pointer: Pointer,
): Promise<StoredFile[]> {
  const dn = generationDn(pointer.generation, base);
  const entries = await orNone(connection.searchAll(dn, { scope: 'sub', attributes: FIELDS }));
  const below = new Map<string, { cn: string; place: string; entry: Entry }[]>();
  const fingerprints: string[] = [];
  await eachPaced(entries, (entry) => {
    const rdns = entry.dn.split(',').map((rdn) => rdn.replace(/^\s*cn=/i, ''));
    const names = rdns.slice(0, rdns.lastIndexOf(pointer.generation)).reverse();
    const [cn, place] = [names.at(-1), names.join('/')];
    if (cn === undefined) return;
    append(below, names.slice(0, -1).join('/'), { cn, place, entry });
    fingerprints.push(
      fingerprint(
        place,
        entry.names().map((name) => [name, entry.all(name)]),
      ),
    );
  });
  if (digestOf(fingerprints, pointer.revision) !== pointer.digest) {
    throw new ServerFailure(`the entries under ${dn} are not those that were published. ${CURE}`);
  }

  async function build<T>(place: string, make: (entry: Entry, children: Tree[]) => T): Promise<T[]> {
    const made: T[] = [];
    for (const child of below.get(place)?.sort((a, b) => byPosition(a.cn, b.cn)) ?? []) {
      made.push(make(child.entry, await build(child.place, elementOf)));
      if (tired()) await rest();
    }
    return made;
  }
  return build('', (entry, elements) => ({ path: entry.one('cbacFileName') ?? '', entry, elements }));
}

/** The bytes in an entry's `cbacSource`, if it has any that can be read. */
export function sourceOf(entry: Entry | undefined): Buffer | undefined {
  const packed = entry?.bytes('cbacSource');
  try {
    return packed && gunzipSync(packed, { maxOutputLength: 2 ** 29 });
  } catch {
    return undefined;
  }
}

/** A file as it was pushed. It is fetched apart, since serving needs only the entries. */
export async function readOriginal(connection: Connection, { path, entry }: StoredFile): Promise<Original> {
  const bytes = sourceOf(await connection.entry(entry.dn));
  if (bytes && digest(bytes) === entry.one('cbacDigest')) return { path, bytes };
  throw new ServerFailure(`the cbacSource of ${entry.dn} is not what was published. ${CURE}`);
}
