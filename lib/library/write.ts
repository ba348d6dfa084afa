import { CbacError, hasCode, messageOf, quote, Refusal } from '../common/errors';
import { FileChanged, type StoredFile, type Target } from '../documents/folder';
import { removeDocument, storeDocument, whileWriting } from '../documents/write';
import { checkPreconditions, etagOf, type Preconditions } from './conditions';
import type { Services } from './core';
import { invalid } from './invalid';
import { forDelete, forPut, ruleOnReplacement } from './patch-protected';
import { noSuchDocument } from './read';
import { enforce } from './record';
import { couldAllow, ruleOnStored, UNREACHABLE, whileChanging, type Ruling } from './rule';
import { judgeNewVersion } from './upload-checks';
import { standingOf, type Asking, type Caller } from './visit';
import { examineWorks, filesOfWorks } from './works/writes';

export interface Order {
  readonly path: string;
  readonly conditions: Preconditions;
  /** Called once, and only for someone who may write, so that nobody else can fill memory. */
  readonly body?: () => Promise<Buffer>;
}

/** What is to be stored, and the ruling that lets it be. */
export interface NewVersion {
  readonly ruling: Ruling;
  /** Absent: the file is removed. */
  readonly bytes?: Buffer;
  /** What the writer's next read gives, if not the stored bytes' own. */
  readonly etag?: string;
  /** The link that is removed in the place of its target. */
  readonly link?: Target;
}

/** How one kind of write makes the new version. */
export interface Way {
  /** Whether the asker may change what is stored at `target`, which may be missing. Nothing: the body will tell. */
  judge(asking: Asking, target: Target): Promise<Ruling | undefined>;
  /** What conditions are compared with, if not the ETag of the stored bytes. */
  etagOf?(asking: Asking, target: StoredFile): Promise<string>;
  /** Refuses unless the new version is valid and the asker may store it. It may be called again. */
  make(asking: Asking, stored: Stored, body: Buffer, path: string): Promise<NewVersion>;
}

export interface Stored {
  readonly target: Target;
  readonly ruling: Ruling | undefined;
}

export interface Written {
  readonly path: string;
  readonly created: boolean;
  /** As the writer would read it; empty after a removal. */
  readonly etag: string;
}

const CONFLICT = 'A folder is in the way of this document, or a document in the way of its folder.';
const MOST_PLANS = 10;

/** Records and refuses anything short of a whole grant. */
export function requireGrant(asking: Asking, path: string, ruling: Ruling): void {
  if (ruling.outcome !== 'granted') enforce(asking, 'write', path, { ...ruling, outcome: 'denied' });
}

export const PUT: Way = {
  async judge(asking, target) {
    const { core, visit } = asking;
    // A new document has no stored version; its own content may yet allow it.
    const isNew =
      target.kind === 'missing' && !target.path.endsWith('/') && couldAllow(visit, 'write', target.path);
    if (isNew && /\p{Cc}/u.test(target.path))
      throw new Refusal('malformed', 'A name in the path holds a control character.');
    if (isNew) return undefined;
    const ruling = forPut(await ruleOnStored(core, visit, target));
    if (ruling.outcome === 'granted' && target.path.endsWith('/')) throw new Refusal('conflict', CONFLICT);
    return ruling;
  },
  async make(asking, { target, ruling: stored }, bytes) {
    if (stored) requireGrant(asking, target.path, stored);
    const { ruling: recipe, refusal } = await judgeNewVersion(asking, target, bytes);
    const ruling = await ruleOnReplacement(asking, target, stored, recipe, bytes);
    if (refusal) throw refusal;
    return { ruling, bytes };
  },
};

export const DELETE: Way = {
  judge: async ({ core, visit }, target) => forDelete(await ruleOnStored(core, visit, target)),
  async make(asking, { target, ruling = UNREACHABLE }, _body, path) {
    const { core, visit } = asking;
    requireGrant(asking, target.path, ruling);
    if (target.kind !== 'file') {
      enforce(asking, 'write', target.path, ruling);
      throw noSuchDocument();
    }
    const link = await core.documents.linkTo(target, path);
    if (!link) {
      const { faults } = await examineWorks(asking, target.path, undefined);
      if (faults.length > 0) throw invalid(faults);
      return { ruling };
    }
    const ofLink = await ruleOnStored(core, visit, link);
    requireGrant(asking, link.path, ofLink);
    return { ruling: ofLink, link };
  },
};

/** Finds what is stored at the path now, and refuses unless the asker may change it. */
async function judgeStored(asking: Asking, way: Way, { path, conditions }: Order): Promise<Stored> {
  const found = await asking.core.documents.find(path);
  if (!found) enforce(asking, 'write', path, UNREACHABLE);
  const place = found as Target;
  // A folder is judged by its own topic.
  const isFolder = place.kind === 'folder' || path.endsWith('/');
  const target: Target = isFolder ? { ...place, kind: 'missing', path: `${place.path}/` } : place;
  const ruling = await way.judge(asking, target);
  if (ruling?.outcome === 'denied') enforce(asking, 'write', place.path, ruling);
  if (Object.values(conditions).every((one) => one === undefined)) return { target, ruling };
  const stored = target.kind === 'file' ? target : undefined;
  const etag = stored && ((await way.etagOf?.(asking, stored)) ?? etagOf(stored.version));
  checkPreconditions(conditions, stored && etag ? { etag, modified: stored.stats.mtime } : undefined);
  return { target, ruling };
}

/** Turns the file system's errors into refusals. */
function diskRefusal({ events }: Pick<Services, 'events'>, { path }: Target, cause: unknown): unknown {
  if (hasCode(cause, 'ENOTDIR', 'EEXIST', 'EISDIR')) return new Refusal('conflict', CONFLICT);
  if (hasCode(cause, 'ENAMETOOLONG')) return new Refusal('malformed', 'A name in the path is too long.');
  if (hasCode(cause, 'ENOENT')) return new FileChanged();
  if (!hasCode(cause, 'ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS', 'EACCES', 'EPERM', 'EIO', 'ELOCKED'))
    return cause;
  events.report(
    new CbacError('ERR_CBAC_WRITE', `Cannot write ${quote(path)}: ${messageOf(cause)}`, { cause }),
  );
  if (hasCode(cause, 'ELOCKED'))
    return new Refusal('unavailable', 'The document is being written by someone else. Try again shortly.');
  if (hasCode(cause, 'ENOSPC', 'EDQUOT', 'EFBIG'))
    return new Refusal('full', 'The server has no room for the document.');
  return new Refusal('broken', 'The server cannot write here. The administrator has been told.');
}

/** A write that has been judged, and all that the judgement rests on. */
interface Plan extends NewVersion {
  readonly asking: Asking;
  readonly target: Target;
  readonly grounds: string;
}

/** Changes when the asker's rights, or the file, do. */
async function groundsOf({ core, visit }: Asking, path: string): Promise<string> {
  const found = await core.documents.find(path);
  return [standingOf(visit), found?.file, found?.kind === 'file' ? found.version : found?.kind].join('\0');
}

/** Every write, from top to bottom. */
export async function change(caller: Caller, way: Way, order: Order): Promise<Written> {
  const { core, decided } = caller;
  const now = async (): Promise<Asking> => ({ core, decided, visit: await caller.again() });

  await whileChanging(() => judgeStored(caller, way, order));
  const body = (await order.body?.()) ?? Buffer.alloc(0);

  const plan = async (asking: Asking): Promise<Plan> => {
    const grounds = await groundsOf(asking, order.path);
    const stored = await judgeStored(asking, way, order);
    return { asking, grounds, target: stored.target, ...(await way.make(asking, stored, body, order.path)) };
  };

  return whileChanging(async () => {
    // The body may have taken minutes. It is validated before the lock, so that a refusal touches nothing.
    let planned = await plan(await now());
    const { target: locked } = planned;
    // A work rests on more files than the grounds name, so its plan holds only if made under its lock.
    const works = await filesOfWorks(planned.asking, locked.path);
    if (works.length > 0) planned = { ...planned, grounds: '' };
    const underLock = async (): Promise<Written> => {
      for (let plans = 1; ; plans++) {
        const asking = await now();
        if ((await groundsOf(asking, order.path)) === planned.grounds) break;
        planned = await plan(asking);
        const same =
          planned.target.file === locked.file &&
          String(await filesOfWorks(asking, locked.path)) === String(works);
        if (!same || plans === MOST_PLANS) throw new FileChanged();
      }
      const { asking, target, ruling, bytes, link = target } = planned;
      enforce(asking, 'write', link.path, ruling);
      try {
        const etag = bytes ? etagOf(await storeDocument(core.documents, target, bytes)) : '';
        if (!bytes) await removeDocument(core.documents, target, link);
        return { path: link.path, created: target.kind === 'missing', etag: planned.etag ?? etag };
      } finally {
        core.contents.written(link.path);
        for (const tell of core.onWritten) tell(link.path);
      }
    };
    return whileWriting([locked.file, ...works], underLock).catch((cause: unknown) => {
      throw diskRefusal(core, locked, cause);
    });
  });
}
