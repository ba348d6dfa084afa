import { roughText } from '../../../common/decode.js';
import type { Jobs, Setting } from '../../jobs.js';
import { cutAtDoctype } from '../doctype.mjs';
import { Failed } from '../failures.mjs';
import { DEFAULTS, expand } from '../parse.mjs';
import { contentOfSource, utf8Of } from '../sources.mjs';
import { resolveIdentifier } from '../urls.mjs';
import { fragmentsOf, type Files } from '../works/fragments.mjs';

const INERT = /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)/g;
const INCLUDE = /<(?:[\w.-]+:)?include\s[^<>]*?\bhref\s*=\s*(["'])(.*?)\1[^<>]*/g;
const ENTITY = /<!ENTITY\s+([^\s%]+)\s+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s+(["'])(.*?)\2\s*>/g;

function unlessFailed<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Failed && error.failure.kind !== 'changed') return undefined;
    throw error;
  }
}

/** What a document that does not parse seems to include, going by its text and theirs. */
function guess(bytes: Buffer, { path }: Setting, files: Files): void {
  const [queue, seen] = [[{ path, bytes }], new Set([path])];
  for (const file of queue) {
    const text = roughText(file.bytes).replace(INERT, '');
    const follow = (reference: string, isText: boolean): void => {
      const target = resolveIdentifier(reference, file.path);
      if (target === undefined || seen.has(target)) return;
      seen.add(target);
      const found = unlessFailed(() => files.read(target));
      if (typeof found === 'object' && !isText) queue.push(found);
    };
    for (const [, , , systemId = ''] of text.matchAll(ENTITY)) follow(systemId, false);
    for (const [tag, , href = ''] of text.matchAll(INCLUDE))
      if (text.includes('/XInclude') || tag.startsWith('<xi:')) follow(href, /\sparse\s*=\s*.text/.test(tag));
  }
}

export const includes: Jobs['includes'] = ({ source, setting }) => {
  const bytes = unlessFailed(() => contentOfSource(source, setting));
  if (!bytes || !/[<:]include\s|&(?!#|(?:lt|gt|amp|quot|apos);)/.test(roughText(bytes))) return [];
  const everything = fragmentsOf({ document: setting.path, fragments: [''] }, setting);
  const paths = new Set<string>();
  const files: Files = {
    lenient: true,
    read(path) {
      const found = everything.read(path);
      if (typeof found === 'object') paths.add(found.path);
      return found;
    },
  };
  const expanding = (): unknown =>
    expand(cutAtDoctype(utf8Of({ bytes }, setting, true)), setting, { options: DEFAULTS, files });
  if (!unlessFailed(expanding)) guess(bytes, setting, files);
  return [...paths].sort();
};
