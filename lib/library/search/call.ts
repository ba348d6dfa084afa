import { checkOptions, is, optionError, wholeNumber } from '../../common/option-checks';
import type { Services } from '../core';
import { denial, type Visit } from '../visit';
import { search } from './index';
import type { SearchOptions, SearchPage } from './types';

const PATH = { expected: 'a path', test: (value: unknown) => typeof value === 'string' };
/** No file lies below it. */
const NOWHERE = '.';

export function checkSearch(query: unknown, options: SearchOptions): void {
  if (typeof query !== 'string') throw optionError('search() takes the query as a string.');
  checkOptions('search()', options, { folder: PATH, topic: is.text, page: wholeNumber(1) });
}

/** `search` as programs have it. A folder that is not there gives what one with nothing to read would. */
export async function searchIn(
  core: Services,
  visit: Visit,
  path: string,
  query: string,
  { topic, page = 1 }: SearchOptions,
): Promise<SearchPage> {
  if ('lockedOut' in visit.asker) throw denial(visit);
  const found = await core.documents.find(path);
  const folder = { path: found?.kind === 'folder' ? found.path : NOWHERE };
  const { results, more, building } = await search(core, visit, query, { folder, topic, page });
  return {
    results: results.map(({ path, title, snippet }) => ({ path, title, snippet })),
    next: more ? page + 1 : null,
    ...(building && { building }),
  };
}
