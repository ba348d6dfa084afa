import type { Jobs } from '../../jobs.js';
import { catalogsOf } from '../oasis.mjs';
import { locate } from '../sources.mjs';

export const oasisCatalogs: Jobs['oasisCatalogs'] = ({ setting }) =>
  [...catalogsOf(setting).keys()].flatMap((path) => [path, locate(setting, path)?.path ?? path]);
