import { quote } from '../../../common/errors.js';
import { isFragmentOf } from '../../../policy/works.js';
import type { Work } from '../../../policy/catalog.js';
import type { Setting } from '../../jobs.js';
import { failed, type Failed } from '../failures.mjs';
import { contentOfSource, dependOn, locate, sourceAt } from '../sources.mjs';

const ROLE = { ofSchema: false, fragment: true };

export interface Fragment {
  /** With links resolved. */
  readonly path: string;
  readonly bytes: Buffer;
}

/** Where an expansion gets its files. */
export interface Files {
  /** `barred` if it may not be included, whether it is there or not. */
  read(path: string): Fragment | 'missing' | 'barred';
  /** Whether a file that cannot be had is left out, rather than an error. */
  readonly lenient?: boolean;
}

export function notIncluded(why: 'missing' | 'barred', name: string, by: string): Failed {
  const includes = `${quote(by)} includes ${quote(name)}, which is`;
  return why === 'missing'
    ? failed('invalid', `${includes} not found`, 'Restore the file, or remove the include.')
    : failed(
        'invalid',
        `${includes} not among the work's fragments`,
        'Add a <work> line for it to catalog.xml, or remove the include.',
      );
}

/** A work's fragments, as they are stored or as a write would leave them. */
export function fragmentsOf(work: Work, setting: Setting): Files {
  return {
    read(asked) {
      const found = locate(setting, asked);
      if (!found || !isFragmentOf(work, found.path)) {
        // A link among the fragments may be made to lead elsewhere.
        if (isFragmentOf(work, asked)) dependOn(asked, found, ROLE);
        return 'barred';
      }
      const at = sourceAt(asked, found, setting, ROLE);
      return at ? { path: at.path, bytes: contentOfSource(at.source, setting) } : 'missing';
    },
  };
}
