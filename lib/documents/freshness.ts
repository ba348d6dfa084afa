import type { DocumentFolder, Target } from './folder';
import type { Dependency } from './jobs';

const RECHECK_MS = 1000;

export interface Checked {
  readonly dependencies: readonly Dependency[];
  /** When they were last seen unchanged. */
  checkedAt: number;
}

export function isUnchanged({ path, real = path, version }: Dependency, found: Target | undefined): boolean {
  return found?.kind === 'file' ? found.version === version && found.path === real : version === undefined;
}

/** Tells whether the files that an answer rests on are unchanged. It looks at each at most once a second. */
export class Freshness {
  /** When this process wrote each path, oldest first; kept only while a check could be believed. */
  readonly #written = new Map<string, number>();
  #lastWrittenAt = -Infinity;

  constructor(readonly folder: DocumentFolder) {}

  written(path: string): void {
    const now = (this.#lastWrittenAt = performance.now());
    for (const [old, at] of this.#written) {
      if (now - at < RECHECK_MS) break;
      this.#written.delete(old);
    }
    this.#written.delete(path);
    this.#written.set(path, now);
  }

  #isBelieved({ dependencies, checkedAt }: Checked): boolean {
    if (performance.now() - checkedAt >= RECHECK_MS) return false;
    const writtenSince = (path: string): boolean => (this.#written.get(path) ?? -Infinity) >= checkedAt;
    return (
      checkedAt > this.#lastWrittenAt ||
      !dependencies.some(({ path, real = path }) => writtenSince(path) || writtenSince(real))
    );
  }

  #isPlainlyUnchanged({ path, real = path, version }: Dependency): boolean {
    return version !== undefined && real === path && this.folder.glance(path) === version;
  }

  /** A slow disk does not stall the thread. `recheck` believes no earlier check. */
  async confirm(checked: Checked, recheck = false): Promise<boolean> {
    if (!recheck && this.#isBelieved(checked)) return true;
    const now = performance.now();
    for (const one of checked.dependencies) {
      if (this.#isPlainlyUnchanged(one) || isUnchanged(one, await this.folder.find(one.path))) continue;
      checked.checkedAt = -Infinity;
      return false;
    }
    checked.checkedAt = now;
    return true;
  }
}
