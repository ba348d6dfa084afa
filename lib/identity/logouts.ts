import { statSync } from 'node:fs';
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { CbacError, hasCode, messageOf, type Report } from '../common/errors';
import { upTo } from '../common/up-to';
import type { Session } from './session-seal';

const SWEEP_MS = 60 * 60_000;

const fileOf = ({ until, name }: Session): string => `${until}-${name}`;

/**
 * Sessions that ended early, as an empty file each until they would have expired. So a copy of the
 * cookie is worth nothing after a restart, or to any process that has the same folder.
 */
export class Logouts {
  /** Those whose file is not written yet, or cannot be. */
  readonly #unsaved = new LRUCache<string, true>(upTo(20_000));
  #sweptAt = -Infinity;

  constructor(
    readonly folder: string,
    readonly report: Report,
  ) {}

  has(session: Session): boolean {
    if (this.#unsaved.has(session.name)) return true;
    try {
      return statSync(join(this.folder, fileOf(session)), { throwIfNoEntry: false }) !== undefined;
    } catch (cause) {
      if (hasCode(cause, 'ENOTDIR')) return false;
      throw new CbacError('ERR_CBAC_UNAVAILABLE', `Cannot see who has logged out: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  async add(session: Session): Promise<void> {
    this.#unsaved.set(session.name, true);
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      await writeFile(join(this.folder, fileOf(session)), '');
      this.#unsaved.delete(session.name);
      await this.#sweep();
    } catch (cause) {
      const message = `Cannot keep log-outs, so they hold only in this process: ${messageOf(cause)}`;
      this.report(new CbacError('ERR_CBAC_STATE', message, { cause }));
    }
  }

  /** With time to spare, for a machine whose clock is behind. */
  async #sweep(): Promise<void> {
    if (performance.now() - this.#sweptAt < SWEEP_MS) return;
    this.#sweptAt = performance.now();
    for (const file of await readdir(this.folder)) {
      if (parseInt(file) < Date.now() - SWEEP_MS) await rm(join(this.folder, file), { force: true });
    }
  }
}
