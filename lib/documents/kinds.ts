import { open } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { roughText } from '../common/decode';
import { unlessMissing, versionOf } from '../common/files';
import { nameAt, readProlog } from '../common/prolog';
import { FileChanged, type StoredFile } from './folder';

/** A `page` is HTML or Markdown that begins like XML. It is XML only if it is well-formed. */
export type Kind = 'xml' | 'page' | 'other';

const HEAD_BYTES = 2048;
// A module may open with a long licence.
const DTD_HEAD_BYTES = 256 * 1024;

const PLAIN_NAMES = 'xml dita ditamap ditaval nxml jats odd ead mei sch xsd rng xsl fo tmx';
const MEDIA_TYPES: ReadonlyMap<string, string> = new Map([
  ...PLAIN_NAMES.split(' ').map((ending) => [ending, 'application/xml'] as const),
  ...Object.entries({
    atom: 'application/atom+xml',
    dbk: 'application/docbook+xml',
    docbook: 'application/docbook+xml',
    gpx: 'application/gpx+xml',
    kml: 'application/vnd.google-earth.kml+xml',
    mets: 'application/mets+xml',
    mml: 'application/mathml+xml',
    mods: 'application/mods+xml',
    mrcx: 'application/marcxml+xml',
    musicxml: 'application/vnd.recordare.musicxml+xml',
    ncx: 'application/x-dtbncx+xml',
    opf: 'application/oebps-package+xml',
    rdf: 'application/rdf+xml',
    rss: 'application/rss+xml',
    svg: 'image/svg+xml',
    tei: 'application/tei+xml',
    wsdl: 'application/wsdl+xml',
    xhtml: 'application/xhtml+xml',
    xlf: 'application/xliff+xml',
    xliff: 'application/xliff+xml',
    xslt: 'application/xslt+xml',
  }),
]);
// These cannot be opened. As XML they are at least never sent whole past a part.
const OTHERWISE_PACKED = /\.(bz2|xz|zst|br|lz4|lzma|z|zip|7z)$/i;
const EBCDIC_DECLARATION = 0x4c6fa794;

export function isDtdFile(path: string): boolean {
  return /\.(dtd|ent|mod)$/i.test(path);
}

export function isSchemaFile(path: string): boolean {
  return /\.(xsd|rng)$/i.test(path);
}

export function isPageName(path: string): boolean {
  return /\.(s?html?|md|mdx|markdown)$/i.test(path);
}

/** The media type of a file whose name says that it is plain XML. */
export function xmlMediaType(path: string): string | undefined {
  return MEDIA_TYPES.get(/\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? '');
}

/** True if the name alone says that a file is XML; nothing if its bytes must. */
export function isXmlByName(path: string): true | undefined {
  return xmlMediaType(path.replace(/(\.gz|(?<=\.svg)z)$/i, '')) !== undefined || undefined;
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function kindOfText(path: string, head: string, isCut: boolean): Kind {
  const text = head.replace(/^[\s\0]+/, '');
  const { start, name } = readProlog(text);
  const first = name ?? nameAt(text, start);
  // Where the sample ends before anything is decided, it is XML: otherwise padding would switch a deny off.
  if (isDtdFile(path)) {
    const rest = text.slice(start);
    const isUndecided = isCut && (rest.length < 4 || /^<(\?|!--)/.test(rest));
    return first !== undefined || rest.startsWith('<!DOCTYPE') || isUndecided ? 'xml' : 'other';
  }
  if (!/^<[^\s<>=/-]/.test(text) && !(isCut && /^<?$/.test(text))) return 'other';
  if (first?.toLowerCase() === 'html' || /^<!doctype\s+html\b/i.test(text.slice(start))) return 'page';
  return isPageName(path) && name === undefined && !/^<\?xml\s/.test(text) ? 'page' : 'xml';
}

function kindOfHead(path: string, head: Buffer, isCut: boolean): Kind {
  if (isXmlByName(path.replace(OTHERWISE_PACKED, ''))) return 'xml';
  if (head.length >= 4 && head.readUInt32BE() === EBCDIC_DECLARATION) return 'xml';
  if (!isGzip(head)) return kindOfText(path, roughText(head), isCut);
  let inside: Buffer;
  try {
    inside = gunzipSync(head.subarray(0, HEAD_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    // What is damaged further on may still be unpacked in part.
    return 'xml';
  }
  if (isGzip(inside)) return 'xml';
  const isPart = isCut || head.length > HEAD_BYTES || inside.length > DTD_HEAD_BYTES;
  return kindOfText(path.replace(/\.gz$/i, ''), roughText(inside.subarray(0, DTD_HEAD_BYTES)), isPart);
}

const headBytes = (path: string): number => (isDtdFile(path) ? DTD_HEAD_BYTES : HEAD_BYTES);

export function kindOfBytes(path: string, bytes: Buffer): Kind {
  const length = headBytes(path);
  return kindOfHead(path, bytes.subarray(0, length), bytes.length > length);
}

export async function kindOfFile({ path, file, version, stats }: StoredFile): Promise<Kind> {
  const handle = await unlessMissing(open(file));
  if (!handle) throw new FileChanged();
  try {
    const length = Math.min(headBytes(path), stats.size);
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, 0);
    if (versionOf(await handle.stat()) !== version) throw new FileChanged();
    return kindOfHead(path, buffer.subarray(0, bytesRead), stats.size > bytesRead);
  } finally {
    await handle.close();
  }
}
