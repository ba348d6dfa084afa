import type { Jobs } from '../../jobs.js';
import { loadCatalogs } from '../oasis.mjs';
import { locate } from '../sources.mjs';

export const oasisCatalogs: Jobs['oasisCatalogs'] = ({ setting }) =>
  [...loadCatalogs(setting).keys()].flatMap((path) => [path, locate(setting, path)?.path ?? path]);
