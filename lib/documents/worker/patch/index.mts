import { gzipSync } from 'node:zlib';
import { readProlog } from '../../../common/prolog.js';
import type { Jobs } from '../../jobs.js';
import { isGzip } from '../../kinds.js';
import type { Applied, PatchInput, PatchRefusal, Patched } from '../../patch.js';
import { Failed } from '../failures.mjs';
import { using } from '../parse.mjs';
import { readSource, unpack } from '../sources.mjs';
import { bodyOf } from '../view.mjs';
import { selection, withDocument } from '../xpath.mjs';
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
import { isLimited, withResult, withStored, type Version } from './versions.mjs';
import { ViewTree } from './view-tree.mjs';

/** The stored document with the operations applied to its pieces. */
interface Edited extends Pick<Version, 'read' | 'write'> {
  readonly stored: StoredText;
  readonly top: Piece;
  readonly bytes: Buffer;
  readonly operations: number;
}

function refusalOf(error: unknown): PatchRefusal {
  if (!(error instanceof Refused)) throw error;
  return { kind: error.kind, error: error.error, operation: error.operation, reason: error.message };
}

/** In a work, an include could copy what is hidden to where it is not. */
const guardsIncludes = (input: PatchInput): boolean => input.setting.work !== undefined && isLimited(input);

function editStored(input: PatchInput, bytes: Buffer, { opened, read, write }: Version): Edited {
  const { setting } = input;
  const operations = readOperations(input.patch, input.mostOperations).slice(0, input.upTo);
  const stored = new StoredText(bytes);
  const [{ text }, tag, isWork] = [stored, scanTags(stored.text), setting.work !== undefined];
  let found: Expansion[] | undefined;
  const expansions = (): Expansion[] =>
    (found ??= findExpansions({ text, top: tag, isWork }, (parts, work) =>
      withDocument({ bytes: stored.join(parts) }, setting, [], (_, marked) => work(marked)),
    ));
  const outline = new Outline(opened.top, { read, write }, guardsIncludes(input));
  const top = topPiece({ text, outline, isWork, expansions }, tag);
  using(new ViewTree(opened.document, outline), (view) => {
    const editor = { top, view, markup: new Markup(stored), guardsIncludes: guardsIncludes(input) };
    for (const operation of operations) inOperation(operation.number, () => edit(editor, operation));
  });
  return { stored, top, bytes: stored.join(print(top)), operations: operations.length, read, write };
}

function judgeResult(input: PatchInput, edited: Edited, { opened, read, write }: Version): Partial<Applied> {
  const [wasWhole, isWhole] = [edited.read.outcome === 'granted', read.outcome === 'granted'];
  const found = {
    readsAll: wasWhole && isWhole,
    selection: selection(opened.evaluate, input.xpaths),
    effective: [edited.write.effective, write.effective] as const,
  };
  if (!isLimited(input)) return found;
  try {
    // No view has the DOCTYPE.
    if (isWhole && !wasWhole && readProlog(edited.stored.text).hasSubset) throw exposing();
    checkResult(edited.top, new Outline(opened.top, { read, write }, guardsIncludes(input)));
    return { ...found, etag: read.outcome === 'partial' ? bodyOf(opened, read).etag : undefined };
  } catch (error) {
    return { ...found, refusal: refusalOf(error) };
  }
}

function finish(input: PatchInput, edited: Edited, isPacked: boolean): Applied {
  const bytes = isPacked ? gzipSync(edited.bytes) : edited.bytes;
  const applied: Applied = {
    body: { bytes: bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes) },
    operations: edited.operations,
    readsAll: edited.read.outcome === 'granted',
    keepsIncludes: guardsIncludes(input),
    effective: [edited.write.effective, []],
  };
  try {
    const { faults, found } = withResult(input, edited.bytes, (result) => judgeResult(input, edited, result));
    return { ...applied, ...found, faults };
  } catch (error) {
    if (error instanceof Failed) return { ...applied, failure: error.failure };
    throw error;
  }
}

/** Applies an XML Patch to a stored document as one writer, and gives the new bytes. It stores nothing. */
export const patch: Jobs['patch'] = (input) => {
  const { parseBytes } = input.setting;
  const file = readSource(input.source, parseBytes);
  const bytes = unpack(file, parseBytes);
  const edited = withStored(input, bytes, (version): Edited | Exclude<Patched, Applied> => {
    if (version.read.outcome === 'denied') return 'unreadable';
    try {
      return editStored(input, bytes, version);
    } catch (error) {
      return { refused: refusalOf(error), effective: version.write.effective };
    }
  });
  return edited === 'unreadable' || 'refused' in edited ? edited : finish(input, edited, isGzip(file));
};
