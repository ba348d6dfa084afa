import type { XmlFault } from '../../jobs.js';
import type { PatchInput, WriterRights } from '../../patch.js';
import { Failed } from '../failures.mjs';
import { reachedBy, type Judged, type Reached } from '../marks.mjs';
import { needsIds } from '../parser.mjs';
import { textOf } from '../sources.mjs';
import { validate } from '../validate.mjs';
import { judgeView } from '../view.mjs';
import { withDocument, type Opened } from '../xpath.mjs';
import { ENTITY_REFERENCE } from './expansions.mjs';

/** One version of the document, parsed, and how it stands with the writer. */
export interface Version {
  readonly opened: Opened;
  readonly read: Judged;
  readonly write: Reached;
}

/** Whether anything could be hidden from the writer, or closed to them. */
export function isLimited({ before, after }: PatchInput): boolean {
  return [before, after].some(
    ({ read, write }) =>
      read.without?.length || [read, write].some(({ whole, rules }) => !whole || rules.length > 0),
  );
}

function xpathsOf({ read, write }: WriterRights): string[] {
  return [...read.rules, ...write.rules].flatMap((rule) => rule.xpaths);
}

function versionOf(
  { setting }: PatchInput,
  bytes: Buffer,
  { read, write }: WriterRights,
  opened: Opened,
): Version {
  return {
    opened,
    read: judgeView(opened, { ...read, source: { bytes }, setting }),
    write: reachedBy(opened, write),
  };
}

function withVersion<T>(
  input: PatchInput,
  bytes: Buffer,
  rights: WriterRights,
  work: (version: Version) => T,
): T {
  return withDocument(
    { bytes },
    input.setting,
    [...input.xpaths, ...xpathsOf(rights)],
    (_, opened) => work(versionOf(input, bytes, rights, opened)),
    rights.read.without,
  );
}

/** A fragment may use its work's entities. Here each stands for its own reference, as a GET of the fragment has it. */
function withOwnEntities(bytes: Buffer): Buffer {
  const text = textOf({ bytes }, true).replace(/^<\?xml(\s[^>]*)?\?>/, '');
  const references = new Set(text.match(new RegExp(ENTITY_REFERENCE, 'g')));
  const declarations = [...references].map(
    (one) => `<!ENTITY ${one.slice(1, -1)} "&#38;#38;${one.slice(1)}">`,
  );
  return Buffer.from(`<!DOCTYPE fragment [${declarations.join('')}]>${text}`);
}

export function withStored<T>(input: PatchInput, bytes: Buffer, work: (version: Version) => T): T {
  try {
    return withVersion(input, bytes, input.before, work);
  } catch (error) {
    const isMalformed = error instanceof Failed && error.failure.kind === 'malformed';
    if (!isMalformed || !input.isFragment || isLimited(input)) throw error;
    const setting = { ...input.setting, schema: { file: 'none' } };
    return withVersion({ ...input, setting }, withOwnEntities(bytes), input.before, work);
  }
}

/** Validates the result and lets `work` judge it, in one parse where that can be. A fragment is validated in its works. */
export function withResult<T>(
  input: PatchInput,
  bytes: Buffer,
  work: (version: Version) => T,
): { readonly faults?: readonly XmlFault[]; readonly found?: T } {
  const { setting, after, xpaths, isFragment, compile } = input;
  const isNeeded = isLimited(input) || xpaths.length > 0;
  const isApart = isFragment || setting.work !== undefined || needsIds([...xpaths, ...xpathsOf(after)]);
  let found: T | undefined;
  const inspect = (opened: Opened): void => void (found = work(versionOf(input, bytes, after, opened)));
  const job = { source: { bytes }, setting, xpaths: [], compile };
  const faults = isFragment ? undefined : validate(job, isNeeded && !isApart ? inspect : undefined).faults;
  return { faults, found: found ?? (isNeeded ? withVersion(input, bytes, after, work) : undefined) };
}
