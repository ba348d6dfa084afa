import { isRefusal } from '../../common/errors';
import type { Cataloged } from '../../documents/contents';
import type { Target } from '../../documents/folder';
import type { Body } from '../../documents/page-jobs';
import type { Filing } from '../../policy/catalog';
import { admitRead, peek, type Reading } from '../read';
import type { Asking } from '../visit';
import { inRounds } from './rounds';

/** XML, or like it, that a browser shows by itself. */
const FOR_BROWSERS = /\.(?:svgz?|x?html?)$/i;
const including = new WeakMap<Body, boolean>();

/** What a page is made from: a reader's view of a document, expanded. */
export interface Manuscript {
  readonly document: Cataloged;
  readonly view: Body;
  /** Whether anything is left out for this reader. */
  readonly partial: boolean;
}

export interface Opened {
  readonly reading: Reading;
  /** Whether it is to be read as a page. Anything else is sent as it is. */
  readonly isDocument: boolean;
  /** Absent for a document that the reader may have whole, but that cannot be parsed. */
  readonly manuscript?: Manuscript;
}

function hasIncludes(view: Body): boolean {
  const { buffer, byteOffset, length } = view.bytes;
  if (!including.has(view))
    including.set(view, Buffer.from(buffer, byteOffset, length).includes('/XInclude'));
  return including.get(view) === true;
}

/**
 * Follows the includes of a document that is no work, as far as this reader may read each file.
 * With no view it starts from the stored file, of which the reader must be granted the whole.
 */
async function assemble(
  asking: Asking,
  document: Cataloged,
  { ruling }: Reading,
): Promise<Manuscript | undefined> {
  const { core, visit } = asking;
  const [{ target, catalog, filing }, { view, outcome }] = [document, ruling];
  const source = view ? { bytes: view.bytes } : { file: target.file, version: target.version };
  // A view has its defaults already, and must not get back those that were taken out.
  const setting = core.contents.settingOf(target.path, catalog, view ? undefined : filing);
  const { value, failure, readings } = await inRounds(asking, {
    document,
    question: `assemble ${view?.etag}`,
    run: (supplied) => core.pool.run('assemble', { source, setting, supplied }, visit.waiter),
    read: (path) => peek(core, visit, path),
  });
  if (failure && view) core.contents.fail('follow the includes of', target, failure);
  if (!value?.body) return undefined;
  // An absent file counts as a closed one, or the notice would tell them apart.
  const lacks = value.asked?.some((path) => readings?.get(path)?.ruling.outcome !== 'granted');
  return { document, view: value.body, partial: outcome === 'partial' || lacks === true };
}

/** Judges and records a read for a page. It is refused where a GET would be. Run it in `whileChanging`. */
export async function open(asking: Asking, path: string, target: Target | undefined): Promise<Opened> {
  const { warehouse, waiter } = asking.visit;
  const isWork = warehouse.catalog.works.has(target?.path ?? '');
  const expand = !FOR_BROWSERS.test(target?.path ?? '');
  let reading: Reading;
  try {
    reading = await admitRead(asking, path, target, { expand });
    if (!expand || !reading.ruling.view) return { reading, isDocument: false };
  } catch (error) {
    if (!expand || isWork || !isRefusal(error, 'broken')) throw error;
    // A GET has no need to parse what it sends whole.
    reading = await admitRead(asking, path, target);
    if (!reading.ruling.view && error.extra.limit) return { reading, isDocument: true };
  }
  const { view, filing, outcome } = reading.ruling;
  const document = { target: reading.target, catalog: warehouse.catalog, filing: filing as Filing, waiter };
  const plain = view && { document, view, partial: outcome === 'partial' };
  const isAll = view ? isWork || !hasIncludes(view) : outcome !== 'granted';
  return {
    reading,
    isDocument: true,
    manuscript: isAll ? plain : ((await assemble(asking, document, reading)) ?? plain),
  };
}
