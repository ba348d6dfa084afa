import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { decodeXml, utf8Xml } from '../../common/decode.js';
import { hasCode, messageOf, Mistake } from '../../common/errors.js';
import { isMissing, isSettled, versionOf } from '../../common/files.js';
import { DocumentFolder, type StoredFile, type Target } from '../folder.js';
import { tooLarge, type Dependency, type Setting, type Source } from '../jobs.js';
import { isGzip } from '../kinds.js';
import { Failed, failed, faultAt } from './failures.mjs';

let dependencies = new Map<string, Dependency>();
let job = 0;
let folder: DocumentFolder | undefined;

/** The files that the job asked for; the list starts afresh. */
export function takeDependencies(): Dependency[] {
  const taken = [...dependencies.values()];
  dependencies.clear();
  job++;
  return taken;
}

export const currentJob = (): number => job;

/** Notes the files that `work` asks for in `apart`, not for the job. */
export function recording<T>(apart: Map<string, Dependency>, work: () => T): T {
  const outer = dependencies;
  dependencies = apart;
  try {
    return work();
  } finally {
    dependencies = outer;
  }
}

export function noteDependency(dependency: Dependency): void {
  const earlier = dependencies.get(dependency.path);
  dependencies.set(
    dependency.path,
    earlier
      ? {
          ...dependency,
          // An answer made from two versions of one file holds for neither.
          settled: dependency.settled && earlier.settled && earlier.version === dependency.version,
          ofSchema: dependency.ofSchema || earlier.ofSchema,
          fragment: dependency.fragment ?? earlier.fragment,
        }
      : dependency,
  );
}

export function locate(setting: Setting, path: string): Target | undefined {
  if (folder?.folder !== setting.folder) folder = new DocumentFolder(setting.folder);
  return folder.locate(path);
}

/** Notes that the job's answer rests on what was found at this path, and gives it if it is a file. */
export function dependOn(
  path: string,
  found: Target | undefined,
  role: Pick<Dependency, 'ofSchema' | 'fragment'>,
): StoredFile | undefined {
  const file = found?.kind === 'file' ? found : undefined;
  const real = found?.path === path ? undefined : found?.path;
  noteDependency({ path, real, version: file?.version, settled: !file || isSettled(file.stats), ...role });
  return file;
}

/** As `dependOn`, but gives the file as the write under way would leave it. */
export function sourceAt(
  asked: string,
  found: Target | undefined,
  { replaced }: Setting,
  role: Pick<Dependency, 'ofSchema' | 'fragment'>,
): { path: string; source: Source } | undefined {
  const file = dependOn(asked, found, role);
  const source =
    replaced && replaced.path === found?.path ? replaced.bytes && { bytes: replaced.bytes } : file;
  return found && source && { path: found.path, source };
}

export function readSource(source: Source, parseBytes = Infinity): Buffer {
  if ('bytes' in source)
    return Buffer.from(source.bytes.buffer, source.bytes.byteOffset, source.bytes.length);
  const changed = (): Failed => failed('changed', 'the file changed while it was read', 'Try again.');
  let descriptor: number | undefined;
  try {
    descriptor = openSync(source.file, 'r');
    const stats = fstatSync(descriptor);
    if (stats.size > parseBytes) throw new Failed(tooLarge('it, or a file that it needs, is', parseBytes));
    const bytes = versionOf(stats) === source.version && readFileSync(descriptor);
    if (bytes && versionOf(fstatSync(descriptor)) === source.version) return bytes;
    throw changed();
  } catch (error) {
    throw isMissing(error) ? changed() : error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The bytes as they are, unless they are gzipped. */
export function unpack(bytes: Buffer, parseBytes: number): Buffer {
  if (!isGzip(bytes)) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: parseBytes });
  } catch (error) {
    if (hasCode(error, 'ERR_BUFFER_TOO_LARGE')) throw new Failed(tooLarge('unpacked, it is', parseBytes));
    throw failed('malformed', `it cannot be unpacked: ${messageOf(error)}`, 'Compress it again with gzip.');
  }
}

export function contentOfSource(source: Source, { parseBytes }: Setting): Buffer {
  return unpack(readSource(source, parseBytes), parseBytes);
}

/** Tells a fault of encoding in the file at `path` as a failure. */
export function decoding<T>(path: string, subject: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    const faults = [faultAt(`${error.message}. ${error.hint}`, path, error.line, subject)];
    throw new Failed({ kind: 'malformed', faults, hint: 'Save it again.' });
  }
}

/** The file at the setting's path as UTF-8. `lenient` also accepts blank lines before the declaration. */
export function utf8Of(source: Source, setting: Setting, lenient: boolean): Buffer {
  return decoding(setting.path, setting.path, () => utf8Xml(contentOfSource(source, setting), lenient));
}

/** The text of XML that is not packed, with \n line ends. */
export function textOf(source: Source, lenient: boolean): string {
  return decoding('', '', () => decodeXml(readSource(source), lenient));
}
