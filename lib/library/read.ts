import { isRefusal, Refusal } from '../common/errors';
import { cleanPath, type Folder, type StoredFile, type Target } from '../documents/folder';
import { readStored } from '../documents/much-read';
import { etagOf } from './conditions';
import { listFolder, type Listing } from './listing';
import { enforce } from './record';
import { rule, UNREACHABLE, whileChanging, type Judge, type Ruling } from './rule';
import type { Asking, Visit } from './visit';

/** A file that may be read. What is to be sent is `ruling.view`, or else this very version of the file. */
export interface Reading {
  readonly target: StoredFile;
  readonly ruling: Ruling;
}

export interface ReadOptions {
  /** Gives XML as a `view` even where nothing is removed: in UTF-8, with entities, defaults and works expanded. */
  readonly expand?: boolean;
}

export function noSuchDocument(): Refusal {
  return new Refusal('absent', 'There is no such document.');
}

/** Judges and records a read of `target`, which is what `path` led to. Run it in `whileChanging`. */
export async function admitRead(
  asking: Asking,
  path: string,
  target: Target | undefined,
  options?: ReadOptions,
): Promise<Reading> {
  const ruling = target ? await rule(asking.core, asking.visit, 'read', target, options) : UNREACHABLE;
  enforce(asking, 'read', target?.path ?? path, ruling);
  if (target?.kind !== 'file') throw noSuchDocument();
  return { target, ruling };
}

/** What a read would give, with nothing counted or told. Nothing if it is denied, absent or cannot be built. */
export function peek(
  judge: Judge,
  visit: Visit,
  path: string,
  options?: ReadOptions,
): Promise<Reading | undefined> {
  return whileChanging(async () => {
    const target = await judge.documents.find(path);
    if (target?.kind !== 'file') return undefined;
    const ruling = await rule(judge, visit, 'read', target, options).catch((error: unknown) => {
      if (isRefusal(error, 'broken')) return UNREACHABLE;
      throw error;
    });
    return ruling.outcome === 'denied' ? undefined : { target, ruling };
  });
}

export function etagOfReading({ target, ruling }: Reading): string {
  return ruling.view?.etag ?? etagOf(target.version);
}

/** In a buffer that is no cache's. Rejects with `FileChanged` if the file is no longer the one judged. */
export async function bytesOf({ target, ruling }: Reading): Promise<Buffer> {
  if (ruling.view) return Buffer.from(new Uint8Array(ruling.view.bytes).buffer);
  if (ruling.outcome !== 'granted') throw new Refusal('broken', 'The view is missing.');
  return readStored(target);
}

/** Judges and records one page of a listing. A closed folder looks like an absent one. */
export async function admitListing(
  asking: Asking,
  path: string,
  folder: Folder | undefined,
  after: string,
): Promise<Listing> {
  const listing = folder && (await listFolder(asking.core, asking.visit, folder, after));
  const judged = `${folder?.path ?? cleanPath(path) ?? path}/`;
  enforce(asking, 'read', judged, listing ? { outcome: 'granted', entries: [] } : UNREACHABLE);
  return listing as Listing;
}
