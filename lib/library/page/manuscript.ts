import { isRefusal } from '../../common/errors';
import type { Target } from '../../documents/folder';
import type { Filing } from '../../policy/catalog';
import { admitRead, type Reading } from '../read';
import type { Asking } from '../visit';
import type { Manuscript } from './rounds';

/** XML, or like it, that a browser shows by itself. */
const FOR_BROWSERS = /\.(?:svgz?|x?html?)$/i;

export interface Opened {
  readonly reading: Reading;
  /** Whether it is to be read as a page. Anything else is sent as it is. */
  readonly isDocument: boolean;
  /** Absent for a document that the reader may have whole, but that cannot be parsed. */
  readonly manuscript?: Manuscript;
}

/** Judges and records a read for a page. It is refused where a GET would be. Run it in `whileChanging`. */
export async function open(asking: Asking, path: string, target: Target | undefined): Promise<Opened> {
  const { core, visit } = asking;
  const { catalog } = visit.warehouse;
  const expand = !FOR_BROWSERS.test(target?.path ?? '');
  let reading: Reading;
  let isDocument = expand;
  try {
    reading = await admitRead(asking, path, target, { expand });
    isDocument &&= reading.ruling.view !== undefined;
  } catch (error) {
    if (!expand || !isRefusal(error, 'broken')) throw error;
    reading = await admitRead(asking, path, target);
  }
  const { view, filing, outcome } = reading.ruling;
  const document = { target: reading.target, catalog, filing: filing as Filing, waiter: visit.waiter };
  return { reading, isDocument, manuscript: view && { document, view, partial: outcome === 'partial' } };
}
