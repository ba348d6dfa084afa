import { readFile } from 'node:fs/promises';
import { isAbsolute } from 'node:path';
import { decodeXml } from '../../common/decode';
import type { WarehouseStore } from '../../warehouse/store';
import type { Finding } from './finding';

const MOST_CHARACTERS = 200;
/** Any attribute that could be the password, however it is mistyped; such an element; a hash wherever it stands. */
const SECRET =
  /(\b(?!(?:version|encoding|id|status|expires)\b)\w+\s*=\s*|<pass\w*>)(?:"[^"]*"?|'[^']*'?|[^<>]*)|\$(?:scrypt|2[aby])\$[^\s"'<]*/gi;

function linesOf(bytes: Buffer | undefined): string[] {
  if (!bytes) return [];
  try {
    return decodeXml(bytes, false).split('\n');
  } catch {
    // The encoding may be the very fault.
    return bytes.toString().split(/\r\n?|\n/);
  }
}

/** The files as they were pushed, by the DN that faults call them. */
async function pushedFiles(store: WarehouseStore): Promise<Map<string, Buffer>> {
  const { LdapWarehouse } = await import('../../ldap/warehouse.js');
  const { files } = store instanceof LdapWarehouse ? await store.originals(() => true) : { files: [] };
  return new Map(files.map(({ dn, bytes }) => [dn, bytes]));
}

/** For each finding, the line that it points at, with no password in it. */
export async function sourceLines(
  store: WarehouseStore,
  findings: readonly Finding[],
): Promise<(string | undefined)[]> {
  let pushed: Map<string, Buffer> | undefined;
  let last = { file: '', lines: [] as string[] };
  const sources: (string | undefined)[] = [];
  for (const { kind, file, line } of findings) {
    if (line !== undefined && file !== last.file) {
      const bytes = isAbsolute(file)
        ? await readFile(file).catch(() => undefined)
        : (pushed ??= await pushedFiles(store)).get(file);
      last = { file, lines: linesOf(bytes) };
    }
    let text = line === undefined ? undefined : last.lines[line - 1]?.trim().replaceAll('\t', ' ');
    if (kind === 'credentials') text = text?.replace(SECRET, (_, name = '') => `${name}…`);
    sources.push(
      text && text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text || undefined,
    );
  }
  return sources;
}
