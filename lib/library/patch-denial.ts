import type { Refusal } from '../common/errors';
import { enforce } from './record';
import { denies, type Ruling } from './rule';
import { LoginNeeded, type Asking } from './visit';

/** A denial that is not recorded yet. `refusal` says more than the usual one. */
export class Denied extends Error {
  constructor(
    readonly ruling: Ruling,
    readonly refusal?: Refusal,
  ) {
    super('denied');
  }
}

export async function recordingDenial<T>(asking: Asking, path: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof Denied)) throw error;
    const { ruling, refusal } = error;
    try {
      enforce(asking, 'write', path, { ...ruling, outcome: 'denied', entries: denies(ruling.entries) });
    } catch (usual) {
      throw usual instanceof LoginNeeded ? usual : (refusal ?? usual);
    }
    throw error;
  }
}
