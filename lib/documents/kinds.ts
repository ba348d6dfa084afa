import { open } from 'node:fs/promises';
import { markedEncoding } from '../common/decode';
import { unlessMissing, versionOf } from '../common/files';
import { FileChanged, type StoredFile } from './folder';

const HEAD_BYTES = 1024;

export function isDtdFile(path: string): boolean {
  return /\.(dtd|ent|mod)$/i.test(path);
}

export function isSchemaFile(path: string): boolean {
  return /\.(xsd|rng)$/i.test(path);
}

/** Whether the name alone says if a file is XML; nothing if its first bytes must. */
export function isXmlByName(path: string): boolean | undefined {
  return /\.xml$/i.test(path) || (isDtdFile(path) ? false : undefined);
}

export async function beginsLikeXml({ file, version }: StoredFile): Promise<boolean> {
  const handle = await unlessMissing(open(file));
  if (!handle) throw new FileChanged();
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    if (versionOf(await handle.stat()) !== version) throw new FileChanged();
    const head = buffer.toString('latin1', 0, bytesRead);
    const text = markedEncoding(buffer)
      ? head.replaceAll('\0', '').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
      : head;
    // Blanks to the end of the sample count as XML: otherwise padding would switch a deny off.
    return /^[ \t\r\n]*<[^\s<>=/-]/.test(text) || (bytesRead === HEAD_BYTES && /^[ \t\r\n]*<?$/.test(text));
  } finally {
    await handle.close();
  }
}
