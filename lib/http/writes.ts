import { CbacError, hasCode, messageOf, quote, Refusal } from '../common/errors';
import { FileChanged, type Target } from '../documents/folder';
import { isDtdFile } from '../documents/kinds';
import { removeDocument, storeDocument } from '../documents/write';
import { topicSearch } from '../policy/catalog';
import { couldAllow, rule, ruleOnStored, UNREACHABLE, whileChanging, type Ruling } from '../library/rule';
import { readBody } from './body';
import { enforce, type Exchange } from './exchange';
import { denial } from '../library/visit';
import { encodePath, etagOf, listsEtag, mountOf } from './headers';
import { checkSameDtd, examineUpload, invalid } from '../library/upload-checks';

const CONFLICT = 'A folder is in the way of this document, or a document in the way of its folder.';

function refuseIfDenied(exchange: Exchange, path: string, ruling: Ruling): void {
  if (ruling.outcome === 'denied') enforce(exchange, 'write', path, ruling);
}

function checkPreconditions({ req }: Exchange, target: Target): void {
  const {
    'if-match': ifMatch,
    'if-none-match': ifNoneMatch,
    'if-unmodified-since': since = '',
  } = req.headers;
  const stored = target.kind === 'file' ? target : undefined;
  const lists = (header: string, weak: boolean): boolean =>
    stored !== undefined && listsEtag(header, etagOf(stored.version), weak);
  const modified = stored !== undefined && Date.parse(stored.stats.mtime.toUTCString()) > Date.parse(since);
  if (
    (ifMatch === undefined ? modified : !lists(ifMatch, false)) ||
    (ifNoneMatch !== undefined && lists(ifNoneMatch, true))
  ) {
    throw new Refusal(
      'stale',
      'The stored document is not the version that the request expects. Fetch it again.',
    );
  }
}

/** Finds what is stored at the URL now, and refuses unless the subject may change it. */
async function judgeStored(exchange: Exchange): Promise<{ target: Target; ruling?: Ruling }> {
  const { core, req, visit, path } = exchange;
  const found = core.documents.locate(path);
  if (!found) {
    enforce(exchange, 'write', path, UNREACHABLE);
    throw denial(visit);
  }
  // A folder is judged by its own topic.
  const isFolder = found.kind === 'folder' || path.endsWith('/');
  const target: Target = isFolder ? { ...found, kind: 'missing', path: `${found.path}/` } : found;
  // A new document has no stored version; its own content may yet allow it.
  const isNew =
    req.method === 'PUT' && target.kind === 'missing' && !isFolder && couldAllow(visit, 'write', target.path);
  const ruling = isNew ? undefined : await ruleOnStored(core, visit, target);
  if (ruling) refuseIfDenied(exchange, found.path, ruling);
  if (isFolder && req.method === 'PUT') throw new Refusal('conflict', CONFLICT);
  checkPreconditions(exchange, target);
  return { target, ruling };
}

/** Turns the file system's errors into answers. */
async function onDisk<T>({ core }: Exchange, target: Target, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (cause) {
    if (hasCode(cause, 'ENOTDIR', 'EEXIST', 'EISDIR')) throw new Refusal('conflict', CONFLICT);
    if (hasCode(cause, 'ENAMETOOLONG')) throw new Refusal('malformed', 'A name in the path is too long.');
    if (hasCode(cause, 'ENOENT')) throw new FileChanged();
    if (!hasCode(cause, 'ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS', 'EACCES', 'EPERM', 'EIO', 'ELOCKED'))
      throw cause;
    core.events.report(
      new CbacError('ERR_CBAC_WRITE', `Cannot write ${quote(target.path)}: ${messageOf(cause)}`, { cause }),
    );
    if (hasCode(cause, 'ELOCKED'))
      throw new Refusal('unavailable', 'The document is being written by someone else. Try again shortly.');
    if (hasCode(cause, 'ENOSPC', 'EDQUOT', 'EFBIG'))
      throw new Refusal('full', 'The server has no room for the document.');
    throw new Refusal('broken', 'The server cannot write here. The administrator has been told.');
  } finally {
    if (isDtdFile(target.path)) core.contents.dtdWritten();
  }
}

async function store(exchange: Exchange, bytes: Buffer): Promise<void> {
  const { core, req, res, visit } = exchange;
  const { target } = await judgeStored(exchange);
  const filing = topicSearch(visit.warehouse.catalog, target.path);
  if (!filing) throw denial(visit);
  const { values, faults } = await examineUpload(exchange, target, filing, bytes);
  const ruling = await rule(core, visit, 'write', target, values);
  refuseIfDenied(exchange, target.path, ruling);
  if (faults.length > 0) throw invalid(faults);

  let created = false;
  const storing = storeDocument(core.documents, target.file, bytes, async () => {
    const { target: stored } = await judgeStored(exchange);
    await checkSameDtd(exchange, stored, filing, bytes);
    enforce(exchange, 'write', target.path, ruling);
    created = stored.kind === 'missing';
    return stored;
  });
  res.setHeader('ETag', etagOf(await onDisk(exchange, target, storing)));
  if (created) res.setHeader('Location', `${mountOf(req)}/${encodePath(target.path)}`);
  res.status(created ? 201 : 204).end();
}

export async function put(exchange: Exchange): Promise<void> {
  // Judged before the body is read, so that nobody can fill memory with what they may not write.
  await whileChanging(() => judgeStored(exchange));
  if (/\p{Cc}/u.test(exchange.path))
    throw new Refusal('malformed', 'A name in the path holds a control character.');
  const bytes = await readBody(exchange.core, exchange.req);
  await whileChanging(() => store(exchange, bytes));
}

export function remove(exchange: Exchange): Promise<void> {
  const judge = async (): Promise<{ target: Target; ruling: Ruling }> => {
    const { target, ruling = UNREACHABLE } = await judgeStored(exchange);
    if (target.kind === 'file') return { target, ruling };
    enforce(exchange, 'write', target.path, ruling);
    throw new Refusal('absent', 'There is no such document.');
  };
  return whileChanging(async () => {
    const { target } = await judge();
    const removing = removeDocument(exchange.core.documents, target.file, async () => {
      const { target: stored, ruling } = await judge();
      enforce(exchange, 'write', stored.path, ruling);
      return stored;
    });
    await onDisk(exchange, target, removing);
    exchange.res.status(204).end();
  });
}
