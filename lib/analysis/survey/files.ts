import { hasCode } from '../../common/errors';
import type { StoredFile } from '../../documents/folder';
import type { Engine } from './finder';

/** A file that cannot be read is taken for XML, so that parsing it reports the cause. */
export function isXml({ contents }: Engine, target: StoredFile): Promise<boolean> {
  return contents.isXml(target).catch((error: unknown) => {
    if (hasCode(error, 'EACCES', 'EPERM')) return true;
    throw error;
  });
}
