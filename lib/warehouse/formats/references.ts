import type { Fault } from '../../common/errors';
import type { Budget } from '../limits';

type Place = Pick<Fault, 'file' | 'line'>;
export type PathKind = 'file' | 'folder' | 'file or folder';

/** What a warehouse's files mention that cannot be checked from their trees alone. */
export class References {
  readonly paths: (Place & { readonly path: string; readonly kind: PathKind })[] = [];
  readonly xpaths: (Place & { readonly text: string; readonly xpath: string; readonly nodes: boolean })[] =
    [];
  readonly warnings: Fault[] = [];

  constructor(readonly budget: Budget) {}
}
