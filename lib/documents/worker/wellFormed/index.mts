import type { Jobs } from '../../jobs.js';
import { cutAtDoctype } from '../doctype.mjs';
import { Failed } from '../failures.mjs';
import { parseBytes, SKIP_IDS } from '../parser.mjs';
import { utf8Of } from '../sources.mjs';
import { isUnbound } from '../works/loader.mjs';

/** No DTD is read, so an entity that one may declare counts for nothing. */
export const wellFormed: Jobs['wellFormed'] = ({ source, setting }) => {
  try {
    const bytes = utf8Of(source, setting, true);
    const { document, errors } = parseBytes(bytes, {
      path: setting.path,
      options: SKIP_IDS,
      tolerates: () => true,
    });
    document.dispose();
    // A DTD may bind a prefix too.
    return cutAtDoctype(bytes).identifier !== undefined || !errors.some(isUnbound);
  } catch (error) {
    if (error instanceof Failed && error.failure.kind === 'malformed') return false;
    throw error;
  }
};
