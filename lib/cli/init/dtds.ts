import { open } from 'node:fs/promises';
import { posix } from 'node:path';
import { decode } from 'iconv-lite';
import { markedEncoding } from '../../common/decode';
import { readProlog } from '../../common/prolog';
import type { DocumentFolder, StoredFile } from '../../documents/folder';
import { isDtdFile } from '../../documents/kinds';
import { append } from '../../policy/ap-files';
import { progress } from '../output';

/** How the documents' DOCTYPEs stand to the DTDs beside them. */
export interface DtdSurvey {
  /** Local files for the system identifiers that name none, such as http URLs. */
  readonly mappings: ReadonlyMap<string, string>;
  /** The paths of documents whose DTD is at hand, and of those whose DTD is not. */
  readonly found: readonly string[];
  readonly lost: readonly string[];
}

const HEAD_BYTES = 32 * 1024;

async function systemIdOf({ file }: StoredFile): Promise<string | undefined> {
  // A file that cannot be read is for `check` to report.
  const handle = await open(file).catch(() => undefined);
  if (!handle) return undefined;
  const { buffer, bytesRead } = await handle
    .read({ buffer: Buffer.alloc(HEAD_BYTES) })
    .finally(() => handle.close());
  const head = buffer.subarray(0, bytesRead);
  return readProlog(decode(head, markedEncoding(head) ?? 'utf-8')).systemId;
}

const nameOf = (systemId: string): string => (systemId.split(/[/\\]/).at(-1) ?? '').toLowerCase();

export async function surveyDtds(folder: DocumentFolder, files: readonly StoredFile[]): Promise<DtdSurvey> {
  const { resolveIdentifier } = await import('../../documents/worker/urls.mjs');
  const [dtdsByName, seekers] = [new Map<string, string[]>(), new Map<string, string[]>()];
  const [found, resolved] = [[] as string[], new Set<string>()];
  const counter = progress('Reading documents', files.length);
  for (const file of files) {
    counter.step();
    if (isDtdFile(file.path)) append(dtdsByName, nameOf(file.path), file.path);
    const systemId = isDtdFile(file.path) ? undefined : await systemIdOf(file);
    if (!systemId) continue;
    const path = resolveIdentifier(systemId, file.path);
    if (path !== undefined && folder.locate(path)?.kind === 'file') {
      found.push(file.path);
      resolved.add(systemId);
    } else {
      append(seekers, systemId, file.path);
    }
  }
  counter.done();

  // A mapping holds for every document, so it is made only where one DTD alone can be meant.
  const mappings = new Map<string, string>();
  for (const [systemId, paths] of seekers) {
    const namesakes = dtdsByName.get(nameOf(systemId)) ?? [];
    const beside = namesakes.filter((dtd) =>
      paths.every((path) => posix.dirname(path) === posix.dirname(dtd)),
    );
    const [dtd, another] = beside.length > 0 ? beside : namesakes;
    if (dtd !== undefined && another === undefined && !resolved.has(systemId)) mappings.set(systemId, dtd);
  }
  const those = (mapped: boolean): string[] =>
    [...seekers].flatMap(([systemId, paths]) => (mappings.has(systemId) === mapped ? paths : []));
  return { mappings, found: found.concat(those(true)), lost: those(false) };
}
