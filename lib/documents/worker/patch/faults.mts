import type { PatchError, PatchRefusal } from '../../patch.js';

/** Ends a patch. What it says rests only on the patch and on the writer's view. */
export class Refused extends Error {
  /** Counted from 1. */
  operation: number | undefined;

  constructor(
    readonly kind: PatchRefusal['kind'],
    readonly error: PatchError,
    message: string,
  ) {
    super(message);
  }

  in(operation: number | undefined): this {
    this.operation ??= operation;
    return this;
  }
}

/** The patch is wrong in itself. */
export const malformed = (error: PatchError, why: string): Refused => new Refused('malformed', error, why);

/** The patch does not fit the document as it is now. */
export const conflict = (error: PatchError, why: string): Refused => new Refused('conflict', error, why);

export const denied = (why: string): Refused => new Refused('denied', 'invalid-patch-directive', why);

/** Lays a refusal at the door of this operation. */
export function inOperation<T>(operation: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Refused ? error.in(operation) : error;
  }
}
