import { readProlog } from '../../../common/prolog.js';
import type { Jobs, Source } from '../../jobs.js';
import type { Applied, PatchInput, PatchRefusal, Patched, WriterRights } from '../../patch.js';
import { Failed } from '../failures.mjs';
import { readSource } from '../sources.mjs';
import { marksOf, type Judged } from '../marks.mjs';
import { using } from '../parse.mjs';
import { bodyOf, judgeView } from '../view.mjs';
import { selection, withDocument, type Opened } from '../xpath.mjs';
import { edit } from './edit.mjs';
import { findExpansions, type Expansion } from './expansions.mjs';
import { inOperation, Refused } from './faults.mjs';
import { Markup } from './markup.mjs';
import { readOperations } from './operations.mjs';
import { Outline } from './outline.mjs';
import { topPiece, type Piece } from './pieces.mjs';
import { print } from './print.mjs';
import { checkResult, exposing } from './result.mjs';
import { StoredText } from './stored-text.mjs';
import { scanTags } from './tags.mjs';
import { ViewTree } from './view-tree.mjs';

interface Version {
  readonly opened: Opened;
  readonly read: Judged;
  readonly write: Judged;
}

/** The stored document with the operations applied to its pieces. */
interface Edited extends Pick<Version, 'read' | 'write'> {
  readonly stored: StoredText;
  readonly top: Piece;
  readonly bytes: Buffer;
  readonly operations: number;
}

function isUnlimited({ read, write }: WriterRights): boolean {
  return [read, write].every(({ whole, rules }) => whole && rules.length === 0) && !read.without?.length;
}

function refusalOf(error: unknown): PatchRefusal {
  if (!(error instanceof Refused)) throw error;
  return { kind: error.kind, error: error.error, operation: error.operation, reason: error.message };
}

function withVersion<T>(
  { setting, xpaths }: PatchInput,
  source: Source,
  { read, write }: WriterRights,
  work: (version: Version) => T,
): T {
  const all = [...xpaths, ...[...read.rules, ...write.rules].flatMap((rule) => rule.xpaths)];
  return withDocument(source, setting, all, (_, opened) =>
    work({ opened, read: judgeView(opened, { ...read, source, setting }), write: marksOf(opened, write) }),
  );
}

function editStored(input: PatchInput, stored: StoredText, { opened, read, write }: Version): Edited {
  const { setting, isWork, before, after } = input;
  const operations = readOperations(input.patch, input.mostOperations).slice(0, input.upTo);
  const [{ text }, tag] = [stored, scanTags(stored.text)];
  let found: Expansion[] | undefined;
  const expansions = (): Expansion[] =>
    (found ??= findExpansions({ text, top: tag, isWork }, (parts, work) =>
      withDocument({ bytes: stored.join(parts) }, setting, [], (_, marked) => work(marked)),
    ));
  const outline = new Outline(opened.top, { read, write });
  const top = topPiece({ text, outline, isWork, expansions }, tag);
  const guardsIncludes = isWork && !(isUnlimited(before) && isUnlimited(after));
  using(new ViewTree(opened.document, outline), (view) => {
    const editor = { top, view, markup: new Markup(stored), guardsIncludes };
    for (const operation of operations) inOperation(operation.number, () => edit(editor, operation));
  });
  return { stored, top, bytes: stored.join(print(top)), operations: operations.length, read, write };
}

function judgeResult(
  { xpaths }: PatchInput,
  edited: Edited,
  { opened, read, write }: Version,
): Omit<Applied, 'bytes' | 'operations'> {
  const [wasWhole, isWhole] = [edited.read.outcome === 'granted', read.outcome === 'granted'];
  const found = {
    readsAll: wasWhole && isWhole,
    selection: selection(opened.evaluate, xpaths),
    effective: [edited.write.effective, write.effective] as const,
  };
  try {
    // No view has the DOCTYPE.
    if (isWhole && !wasWhole && readProlog(edited.stored.text).hasSubset) throw exposing();
    checkResult(edited.top, new Outline(opened.top, { read, write }));
    return { ...found, etag: read.outcome === 'partial' ? bodyOf(opened, read).etag : undefined };
  } catch (error) {
    return { ...found, refusal: refusalOf(error) };
  }
}

function finish(input: PatchInput, edited: Edited): Applied {
  const { before, after, xpaths } = input;
  const { bytes } = edited;
  const applied = {
    bytes,
    operations: edited.operations,
    readsAll: edited.read.outcome === 'granted',
    effective: [edited.write.effective, []] as const,
  };
  if (isUnlimited(before) && isUnlimited(after) && xpaths.length === 0) return applied;
  try {
    return {
      ...applied,
      ...withVersion(input, { bytes }, after, (result) => judgeResult(input, edited, result)),
    };
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind === 'changed') throw error;
    return { ...applied, failure: error.failure };
  }
}

/** Applies an XML Patch to a stored document as one writer, and gives the new bytes. It stores nothing. */
export const patch: Jobs['patch'] = (input) => {
  const bytes = readSource(input.source);
  const edited = withVersion(
    input,
    { bytes },
    input.before,
    (version): Edited | Exclude<Patched, Applied> => {
      try {
        return version.read.outcome === 'denied'
          ? 'unreadable'
          : editStored(input, new StoredText(bytes), version);
      } catch (error) {
        return { refused: refusalOf(error), effective: version.write.effective };
      }
    },
  );
  return edited === 'unreadable' || 'refused' in edited ? edited : finish(input, edited);
};
