import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { decodeXml } from '../../common/decode';
import { Mistake } from '../../common/errors';
import { unlessMissing } from '../../common/files';
import { FileChanged, type StoredFile, type Target } from '../../documents/folder';
import { isDtdFile } from '../../documents/kinds';
import { whileChanging, type Ruling } from '../../library/rule';
import { enforce } from '../../library/record';
import { explain, judge, supposedVisit } from '../../library/explain';
import { unused } from '../../policy/ap-files';
import type { Explanation, Question } from '../../types';
import type { ConsoleCall } from './frame';

export const EXCERPT_BYTES = 64 * 1024;

/** What a user would get, and how much of that this administrator may be shown. */
export interface Trial {
  readonly explanation: Explanation;
  /** The names in conditions, such as `document.authors`, whose values come from content that they may not read. */
  readonly withheld: ReadonlySet<string>;
  /** Absent where the user would get none. */
  readonly content: { readonly text: string; readonly cut: boolean } | 'withheld' | 'not text' | undefined;
}

/** Two different views cannot be compared part by part, so only the whole or the very same view will do. */
function covers(mine: Ruling, theirs: Ruling): boolean {
  return mine.outcome === 'granted' || (mine.view !== undefined && mine.view.etag === theirs.view?.etag);
}

async function excerptOf(
  { core }: ConsoleCall,
  target: StoredFile,
  { view }: Ruling,
): Promise<Trial['content']> {
  if (view) {
    const text = new TextDecoder().decode(view.bytes.subarray(0, EXCERPT_BYTES), { stream: true });
    return { text, cut: view.bytes.length > EXCERPT_BYTES };
  }
  if (!isDtdFile(target.path) && !(await core.contents.isXml(target))) return 'not text';
  const bytes = await unlessMissing(buffer(createReadStream(target.file, { end: EXCERPT_BYTES - 1 })));
  if (!bytes) throw new FileChanged();
  const cut = target.stats.size > EXCERPT_BYTES;
  // The cut may fall inside a character, which has four bytes at most.
  for (const spare of cut ? [0, 1, 2, 3] : [0]) {
    try {
      return { text: decodeXml(bytes.subarray(0, bytes.length - spare), true), cut };
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
    }
  }
  return 'not text';
}

const identityOf = (target: Target | undefined): string =>
  target?.kind === 'file' ? `${target.version} ${target.file}` : '';

export function tryAs(call: ConsoleCall, question: Question): Promise<Trial> {
  const { core, visit } = call;
  return whileChanging(async () => {
    const target = core.documents.locate(question.path);
    const supposed = await supposedVisit(core, question);
    // The administrator is judged as they are, here and today, whatever the question supposes.
    const mine = await judge(core, { ...visit, warehouse: supposed.warehouse }, 'read', question.path);
    const { ruling: theirs } = await judge(core, supposed, 'read', question.path);
    const explanation = await explain(core, question);

    let content: Trial['content'];
    if (target?.kind === 'file' && explanation.mode === 'read' && theirs.outcome !== 'denied') {
      content = covers(mine.ruling, theirs) ? await excerptOf(call, target, theirs) : 'withheld';
    }
    const sameFile = identityOf(core.documents.locate(question.path)) === identityOf(target);
    if (!sameFile || explanation.revision !== supposed.warehouse.revision) throw new FileChanged();

    if (typeof content === 'object') {
      // Showing content is a read, so the audit trail gets it; the AP files' counts do not.
      const entries = mine.ruling.entries.map((entry) => ({ ...entry, usage: unused() }));
      enforce(call, 'read', mine.path, { ...mine.ruling, entries });
    }
    const selected = mine.ruling.outcome === 'granted' ? [] : (theirs.filing?.selected ?? []);
    return { explanation, content, withheld: new Set(selected.map(({ name }) => `document.${name}`)) };
  });
}
