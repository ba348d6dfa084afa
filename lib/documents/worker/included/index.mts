import type { Jobs } from '../../jobs.js';
import { cutAtDoctype } from '../doctype.mjs';
import { DEFAULTS, expand } from '../parse.mjs';
import { utf8Of } from '../sources.mjs';

export const included: Jobs['included'] = ({ source, setting, wholly }) => {
  const cut = cutAtDoctype(utf8Of(source, setting, true));
  const { included: all } = expand(cut, setting, { options: DEFAULTS });
  return [...all.keys()].filter((path) => !wholly || all.get(path)).sort();
};
