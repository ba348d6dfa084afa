import type { Article } from '../../documents/page-jobs';
import type { Asking } from '../visit';
import type { Manuscript } from './manuscript';

/** The built-in page's article. Readers who have the same view share it. */
export async function articleOf(
  { core, visit }: Asking,
  { document, view }: Manuscript,
  name: string,
): Promise<Article> {
  const { value, failure } = await core.contents.cached(document, `page ${view.etag} ${name}`, async () => {
    const answer = await core.pool.run('page', { bytes: view.bytes, name }, visit.waiter);
    return { answer, bytes: answer.value?.body.bytes.length ?? 0 };
  });
  if (failure) throw core.contents.fail('make a page of', document.target, failure);
  return value;
}
