import { isAscii, isUtf8 } from 'node:buffer';
import { decode } from 'iconv-lite';
import { decodeAs, lineAt, markedEncoding } from '../../common/decode';
import { Mistake, quote } from '../../common/errors';

const LATIN_PAGES = ['windows-1252', 'windows-1250', 'windows-1254', 'windows-1257'];
const OFFERED = [
  'windows-1252',
  'windows-1250',
  'windows-1253',
  'windows-1251',
  'macintosh',
  'shift_jis',
  'gbk',
];
const WORD = /[A-Za-z\x80-\xff]{1,1000}/g;
const MOST_REMEMBERED = 10_000;
const WORKBOOK = /^(PK\x03\x04|\xd0\xcf\x11\xe0)/;

const PIECE = 1 << 20;

/** A piece at a time: one replace would list millions of matches at once. */
function withLineFeeds(text: string): string {
  if (!text.includes('\r')) return text;
  const pieces: string[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    end = start + PIECE + Number(text[start + PIECE] === '\n');
    pieces.push(text.slice(start, end).split(/\r\n?/).join('\n'));
  }
  return pieces.join('');
}

/** An accent or two in a Latin word, which all the Latin code pages read as the same letters. */
function readsOneWay(word: Buffer): boolean {
  const [text = '', ...others] = LATIN_PAGES.map((page) => decode(word, page));
  const plain = word.filter((byte) => byte < 0x80).length;
  return /^\p{L}+$/u.test(text) && plain * 2 >= word.length && others.every((other) => other === text);
}

/** The encoding of a file that is not UTF-8 and does not say what it is, if its words leave no doubt. */
function legacyEncoding(bytes: Buffer): string {
  const raw = withLineFeeds(bytes.toString('latin1'));
  let [words, broken, firstBroken] = [0, 0, 0];
  let unclear: { index: number; word: Buffer } | undefined;
  const judged = new Set<string>();
  for (const { 0: text, index } of raw.matchAll(WORD)) {
    if (!/[\x80-\xff]/.test(text)) continue;
    const word = Buffer.from(text, 'latin1');
    words++;
    if (!isUtf8(word) && broken++ === 0) firstBroken = index;
    if (unclear || judged.has(text)) continue;
    if (!readsOneWay(word)) unclear = { index, word };
    if (judged.size < MOST_REMEMBERED) judged.add(text);
  }
  if (broken * 2 <= words) {
    const hint = 'Type the accented letters of that line again, and save the file as UTF-8.';
    throw new Mistake('the file mixes UTF-8 with another encoding', hint, lineAt(raw, firstBroken));
  }
  if (!unclear) return 'windows-1252';
  const readings = OFFERED.map((page) => [page, decode(unclear.word, page)] as const)
    .filter(([, text]) => !/[\uFFFD\p{Cc}]/u.test(text))
    .map(([page, text]) => `${page} gives ${quote(text)}`);
  throw new Mistake(
    'the file is not UTF-8, and does not say which code page it is in',
    `Save it as UTF-8, or name its code page with --encoding: ${readings.join(', ')}.`,
    lineAt(raw, unclear.index),
  );
}

function encodingOf(bytes: Buffer, named: string | undefined): string {
  const marked = markedEncoding(bytes);
  if (marked) return marked;
  if (named === undefined) return isUtf8(bytes) ? 'utf-8' : legacyEncoding(bytes);
  if (!/^utf/i.test(named) && !isAscii(bytes) && isUtf8(bytes)) {
    throw new Mistake(`the file is saved as UTF-8, not as ${quote(named)}`, 'Leave out --encoding.');
  }
  return named;
}

/** The file's text with \n line ends. A byte-order mark wins over the `named` encoding. */
export function decodeText(bytes: Buffer, named: string | undefined): string {
  if (WORKBOOK.test(bytes.toString('latin1', 0, 4))) {
    throw new Mistake('this is a workbook, not a text file', 'In the spreadsheet, save the sheet as CSV.');
  }
  const encoding = encodingOf(bytes, named);
  if (encoding.startsWith('utf-16') && bytes.length % 2 === 1) {
    throw new Mistake('the file ends in the middle of a UTF-16 character', 'Export it again.');
  }
  const text = withLineFeeds(decodeAs(bytes, encoding));
  const lost = text.search(/[\uFFFD\x80-\x9f]/);
  if (lost >= 0) {
    throw new Mistake(
      `a character is damaged, or is not ${encoding.toUpperCase()}`,
      'Type it again and save the file as UTF-8, or name the right code page with --encoding.',
      lineAt(text, lost),
    );
  }
  // The end-of-file mark of DOS, which "copy" still appends.
  return text.replace(/\x1a$/, '');
}
