import { CbacError, Mistake } from '../common/errors';
import type { Tree } from '../common/markup';
import { eachPaced } from '../common/pace';
import { describeFailure, type Answer, type ElementRow, type Input } from './jobs';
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

/** For large files, and for where libxmljs2 does not load. */
export async function parseInWorker(pool: WorkerPool, text: string): Promise<Tree> {
  // At each depth, the list that the next element of that depth joins.
  const open: Tree[][] = [[]];
  await eachPaced(valueOf(await pool.run('tree', { text })), (batch) => {
    for (const [depth, name, attributes, text, line] of JSON.parse(batch) as ElementRow[]) {
      const children: Tree[] = (open[depth + 1] = []);
      open[depth]?.push({ name, attributes: new Map(attributes), text, children, line });
    }
  });
  return open[0]?.[0] as Tree;
}

export async function checkXPaths(
  pool: WorkerPool,
  xpaths: Input<'checkXPaths'>['xpaths'],
  namespaces: Input<'checkXPaths'>['namespaces'],
): Promise<(string | undefined)[]> {
  const bare = xpaths.map(({ xpath, nodes }) => ({ xpath, nodes }));
  return valueOf(await pool.run('checkXPaths', { xpaths: bare, namespaces }));
}
