import { roughText } from '../../../common/decode.js';
import type { Jobs, Setting } from '../../jobs.js';
import { cutAtDoctype } from '../doctype.mjs';
import { externalEntitiesOf } from '../dtds.mjs';
import { Failed } from '../failures.mjs';
import { DEFAULTS, readDocument, SKIP_IDS, using } from '../parse.mjs';
import { contentOfSource, utf8Of } from '../sources.mjs';
import { pathOfUrl, resolveIdentifier } from '../urls.mjs';
import { fragmentsOf, type Files } from '../works/fragments.mjs';

const INERT = /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)/g;
const MAY_INCLUDE = /[<:]include\s|&(?!#|(?:lt|gt|amp|quot|apos);)/;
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

export const includes: Jobs['includes'] = ({ source, setting, declared }) => {
  const bytes = unlessFailed(() => contentOfSource(source, setting));
  const text = bytes ? roughText(bytes) : '';
  if (!bytes || !(MAY_INCLUDE.test(text) || (declared && text.includes('<!ENTITY')))) return [];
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
  const expanding = (): boolean => {
    const cut = cutAtDoctype(utf8Of({ bytes }, setting, true));
    const { document } = readDocument(cut, setting, { options: DEFAULTS | SKIP_IDS, files });
    const urls = using(document, externalEntitiesOf);
    if (declared) for (const path of urls.flatMap((url) => pathOfUrl(url) ?? [])) files.read(path);
    return true;
  };
  if (!unlessFailed(expanding)) guess(bytes, setting, files);
  return [...paths].sort();
};
