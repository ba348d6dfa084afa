import { CbacError, Mistake } from '../common/errors';
import type { Tree } from '../common/markup';
import { describeFailure, type Answer, type Input } from './jobs';
import type { WorkerPool } from './pool';

function valueOf<T>({ value, failure }: Answer<T>): T {
  if (!failure) return value;
  if (failure.kind === 'malformed')
    throw new Mistake(describeFailure(failure), failure.hint, failure.faults[0]?.line);
  throw new CbacError(
    'ERR_CBAC_UNAVAILABLE',
    `Cannot parse the warehouse's files: ${describeFailure(failure)}`,
  );
}

/** For where libxmljs2 does not load. */
export async function parseInWorker(pool: WorkerPool, text: string): Promise<Tree> {
  return valueOf(await pool.run('tree', { text }));
}

export async function checkXPaths(
  pool: WorkerPool,
  xpaths: Input<'checkXPaths'>['xpaths'],
  namespaces: Input<'checkXPaths'>['namespaces'],
): Promise<(string | undefined)[]> {
  const bare = xpaths.map(({ xpath, nodes }) => ({ xpath, nodes }));
  return valueOf(await pool.run('checkXPaths', { xpaths: bare, namespaces }));
}
