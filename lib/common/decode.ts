import { isAscii, isUtf8 } from 'node:buffer';
import { decode, encodingExists } from 'iconv-lite';
import { Mistake, quote } from './errors';

const MARKS: readonly (readonly [start: string, encoding: string])[] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
  ['<\0\0\0', 'utf-32le'],
  ['\0\0\0<', 'utf-32be'],
  ['<\0', 'utf-16le'],
  ['\0<', 'utf-16be'],
];
const DECLARED = /^(\s*<\?xml(?=\s)[^>]*?)\s+encoding\s*=\s*(?:"([^"]*)"|'([^']*)')/;
const SINGLE_BYTE = /^(iso[-_]?8859|latin|windows-?125|cp-?125|koi8|macintosh|(us-)?ascii)/;
// Editors write windows-1252 under these names, and browsers read it so.
const WESTERN = /^(iso[-_]?8859-1|latin-?1)$/;

/** The encoding that the bytes themselves show: by a byte-order mark, or by UTF-16's zero bytes. */
export function markedEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, 4);
  const marked = MARKS.find(([start]) => head.startsWith(start));
  if (marked) return marked[1];
  if (/^[^\0]\0[^\0]\0/.test(head)) return 'utf-16le';
  return /^\0[^\0]\0[^\0]/.test(head) ? 'utf-16be' : undefined;
}

export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < index; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

function declaredEncoding(bytes: Buffer): string {
  const match = DECLARED.exec(bytes.toString('latin1', 0, 4096));
  const name = (match?.[2] ?? match?.[3] ?? 'utf-8').trim().toLowerCase();
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  if (/^(utf-?(8|16|32)|unicode|ucs-?[24])/.test(name)) return 'utf-8';
  if (SINGLE_BYTE.test(name) && !isAscii(bytes) && isUtf8(bytes)) {
    const hint = 'Change the declaration to encoding="UTF-8".';
    throw new Mistake(`the file declares the encoding ${quote(name)}, but is saved as UTF-8`, hint, 1);
  }
  return WESTERN.test(name) ? 'windows-1252' : name;
}

/** The encoding that an XML file is read in. */
export function encodingOf(bytes: Buffer): string {
  return markedEncoding(bytes) ?? declaredEncoding(bytes);
}

export function decodeAs(bytes: Buffer, encoding: string): string {
  if (encoding === 'utf-8') return bytes.toString().replace(/^\uFEFF/, '');
  // iconv-lite also knows codecs that are no character sets, such as base64.
  if (encodingExists(encoding) && !/^(base64|hex|binary|utf-?7)/.test(encoding))
    return decode(bytes, encoding);
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch {
    throw new Mistake(`the encoding ${quote(String(encoding))} is not known`, 'Save the file as UTF-8.', 1);
  }
}

/**
 * The text of an XML file, with \n line ends and no encoding left in its declaration. Lines keep
 * their numbers. `lenient` also accepts blank lines before the declaration.
 */
export function decodeXml(bytes: Buffer, lenient: boolean): string {
  const encoding = encodingOf(bytes);
  let text = decodeAs(bytes, encoding);
  if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
  const sound = encoding === 'utf-8' ? isUtf8(bytes) : encoding.startsWith('utf') || !text.includes('\uFFFD');
  if (!sound) {
    throw new Mistake(
      `the file has bytes that are not ${encoding.toUpperCase()}`,
      'Save it as UTF-8, or declare its encoding: <?xml version="1.0" encoding="windows-1252"?>.',
      lineAt(text, text.indexOf('\uFFFD')),
    );
  }
  text = text.replace(DECLARED, (all: string, start: string) => start + lineEnds(all.slice(start.length)));
  return lenient ? text.replace(/^(\s+)(<\?xml\s[^>]*\?>)/, '$2$1') : text;
}

/** As `decodeXml`, but in UTF-8. A file that is so already is not copied, and keeps its declaration. */
export function utf8Xml(bytes: Buffer, lenient: boolean): Buffer {
  const isReady = bytes[0] === 0x3c && encodingOf(bytes) === 'utf-8' && isUtf8(bytes);
  // libxml2 counts lines by their \n.
  return isReady && (bytes.includes(10) || !bytes.includes(13))
    ? bytes
    : Buffer.from(decodeXml(bytes, lenient));
}

/** Text whose markup can be read, whatever is wrong with the encoding. */
export function roughText(bytes: Buffer): string {
  return decodeAs(bytes, markedEncoding(bytes) ?? 'utf-8');
}

/** What stands in for removed text, so that later lines keep their numbers. */
export function lineEnds(text: string): string {
  return text.replace(/[^\n]+/g, '');
}
