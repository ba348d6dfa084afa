import type { Jobs } from '../../jobs.js';
import { fileAtHand } from '../identifiers.mjs';

export const resolve: Jobs['resolve'] = ({ setting, identifiers }) =>
  identifiers.map((identifier) => fileAtHand(identifier, setting));
