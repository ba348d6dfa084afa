import type { Jobs } from '../../jobs.js';
import { cutAtDoctype } from '../doctype.mjs';
import { DEFAULTS, expand } from '../parse.mjs';
import { utf8Of } from '../sources.mjs';

export const included: Jobs['included'] = ({ source, setting }) => {
  const cut = cutAtDoctype(utf8Of(source, setting, true));
  return [...expand(cut, setting, { options: DEFAULTS }).included].sort();
};
