import { decodeXml, lineAt } from '../../common/decode';
import { Mistake } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { rest, tired } from '../../common/pace';
import { readProlog, withExternalDtd } from '../../common/prolog';
import { checkWeight } from '../limits';
import { parseNatively } from './native-parser';

/** Throws a `Mistake` if the file is not well-formed. */
export type ParseTree = (bytes: Buffer) => Promise<Tree>;

// libxmljs2 runs on the main thread, where a longer text would hold up requests.
const MOST_NATIVE_LENGTH = 256 * 1024;
const OUTSIDE_ENTITY = /<!ENTITY\s+(?:%|\S+\s+(?:SYSTEM|PUBLIC))/;
const MARKUP =
  /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|<([^\s/>!?]+)[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>/g;
const ATTRIBUTE = /\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;
const EDITOR_HINT = /^xsi:(noNamespaceSchemaLocation|schemaLocation)$|^xml:(lang|space)$/;
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/Unescaped '<'/, 'Inside an attribute, write "<" as &lt; and "<=" as &lt;=.'],
  [/EntityRef|Entity '.*' not defined/, 'Write "&" as &amp;. In a condition, write "and" instead of "&&".'],
  [
    /AttValue|attributes construct/,
    `Put each value in straight quotes, and use the other kind inside: when="a = 'b'".`,
  ],
  [/Excessive depth|depth limit/, 'XML may nest 256 deep.'],
];

/** Parsers give the line where a start tag ends, and no more than 65,535. This finds where each begins. */
function tagFinder(text: string): (name: string) => Pick<Tree, 'line' | 'attributeLines'> | undefined {
  const tags = text.matchAll(MARKUP);
  let line = 1;
  let lineEnd = text.indexOf('\n');
  let lost = false;
  const lineOf = (index: number): number => {
    for (; lineEnd >= 0 && lineEnd < index; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    return line;
  };
  return (name) => {
    let tag = tags.next().value;
    while (tag && tag[1] === undefined) tag = tags.next().value;
    // An entity that holds elements puts the text and the tree out of step.
    lost ||= tag?.[1] !== name;
    if (!tag || lost) return undefined;
    const { index } = tag;
    const start = lineOf(index);
    if (!tag[0].includes('\n')) return { line: start };
    const found = [...tag[0].matchAll(ATTRIBUTE)];
    return {
      line: start,
      attributeLines: new Map(found.map((one) => [one[1] ?? '', lineOf(index + one.index + 1)])),
    };
  };
}

async function tidy(raw: Tree, findTag: ReturnType<typeof tagFinder>): Promise<Tree> {
  const { line, attributeLines } = findTag(raw.name) ?? raw;
  const attributes = new Map<string, string>();
  for (const [name, value] of raw.attributes) {
    if (!EDITOR_HINT.test(name)) attributes.set(name.normalize('NFC'), value.trim().normalize('NFC'));
  }
  // In place, so that a large file is not in memory twice.
  const children = raw.children as Tree[];
  for (const [at, child] of children.entries()) children[at] = await tidy(child, findTag);
  if (tired()) await rest();
  const [name, text] = [raw.name.normalize('NFC'), raw.text.trim().normalize('NFC')];
  return { name, attributes, text, children, line, attributeLines };
}

/** libxmljs2 would read any file that a DOCTYPE names, so none may be left. */
function withoutOutsideFiles(text: string): string {
  const prolog = readProlog(text);
  if (prolog.name === undefined && text.startsWith('<!DOCTYPE', prolog.start)) {
    throw new Mistake(
      'the DOCTYPE is not well-formed',
      'Remove it: none is needed.',
      lineAt(text, prolog.start),
    );
  }
  const outside = prolog.hasSubset && OUTSIDE_ENTITY.exec(text);
  if (outside) {
    const hint = 'Write its text into this file; policies can be split over several files instead.';
    throw new Mistake('external and parameter entities are not read', hint, lineAt(text, outside.index));
  }
  return withExternalDtd(text, prolog, undefined);
}

/** Reads the files that people write: values come trimmed and in NFC, without editors' additions. */
export function treeParser(parseInWorker: (text: string) => Promise<Tree>): ParseTree {
  return async (bytes) => {
    checkWeight(bytes);
    const text = withoutOutsideFiles(decodeXml(bytes, true));
    if (!/\S/.test(text)) throw new Mistake('the file is empty', 'Finish saving it, or remove it.', 1);
    // libxmljs2 takes a zero byte for the end of the file.
    const zero = text.indexOf('\0');
    if (zero >= 0)
      throw new Mistake('the file holds a zero byte', 'Save it again as UTF-8.', lineAt(text, zero));
    try {
      const native = text.length <= MOST_NATIVE_LENGTH ? parseNatively(text) : undefined;
      return await tidy(await (native ?? parseInWorker(text)), tagFinder(text));
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const hint = HINTS.find(([pattern]) => pattern.test(error.message))?.[1];
      throw new Mistake(
        `not well-formed XML: ${error.message}`,
        hint ?? 'Check the tags on this line.',
        error.line,
      );
    }
  };
}
