import { statSync } from 'node:fs';
import { versionOf } from '../../common/files.js';
import { isUnchanged } from '../freshness.js';
import type { Dependency, Setting } from '../jobs.js';
import { Failed } from './failures.mjs';
import { currentJob, locate, noteDependency, recording } from './sources.mjs';

const MOST_KEPT = 32;

export interface Keepable {
  dispose?(): void;
  /** Set once it may no longer be relied on. */
  readonly spoilt?: boolean;
}

interface Entry {
  readonly value: Keepable | Failed;
  readonly dependencies: readonly Dependency[];
  /** False if it was made from a file that may yet change unseen, or from an upload. */
  readonly lasts: boolean;
  /** The last job that used it. */
  job: number;
}

/** Least recently used first. */
const entries = new Map<string, Entry>();

function isAsItWas(dependency: Dependency, setting: Setting): boolean {
  try {
    // A third of the cost of locating it, and enough to show that it is the very same file.
    if (versionOf(statSync(`${setting.folder}/${dependency.path}`)) === dependency.version) return true;
  } catch {
    // Missing, or spelt otherwise on disk.
  }
  return isUnchanged(dependency, locate(setting, dependency.path));
}

function restsOnUpload(dependencies: readonly Dependency[], { replaced }: Setting): boolean {
  return replaced !== undefined && dependencies.some(({ path, real = path }) => real === replaced.path);
}

function holds({ value, dependencies, lasts, job }: Entry, setting: Setting): boolean {
  if (!(value instanceof Failed) && value.spoilt) return false;
  if (job === currentJob()) return true;
  return (
    lasts && !restsOnUpload(dependencies, setting) && dependencies.every((one) => isAsItWas(one, setting))
  );
}

function drop(key: string): void {
  const value = entries.get(key)?.value;
  entries.delete(key);
  if (!(value instanceof Failed)) value?.dispose?.();
}

function made(setting: Setting, make: () => Keepable): Entry {
  const dependencies = new Map<string, Dependency>();
  let value: Entry['value'];
  try {
    value = recording(dependencies, make);
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind === 'changed') throw error;
    value = error;
  }
  const all = [...dependencies.values()];
  const lasts = all.every(({ settled }) => settled) && !restsOnUpload(all, setting);
  return { value, dependencies: all, lasts, job: currentJob() };
}

/**
 * What `make` gives, or its failure, kept by this worker for as long as every file that it asked for is
 * unchanged. Each job looks at those files once, and rests on them; `ofSchema` says that the catalog needs them.
 */
export function kept<T extends Keepable>(
  name: string,
  setting: Setting,
  ofSchema: boolean,
  make: () => T,
): T {
  const key = [name, setting.folder, setting.key, setting.parseBytes].join('\0');
  let entry = entries.get(key);
  if (!entry || !holds(entry, setting)) {
    drop(key);
    entry = made(setting, make);
  }
  entry.job = currentJob();
  entries.delete(key);
  entries.set(key, entry);
  for (const [old, { job }] of entries) if (entries.size > MOST_KEPT && job !== entry.job) drop(old);
  for (const one of entry.dependencies) noteDependency(ofSchema ? { ...one, ofSchema } : one);
  if (entry.value instanceof Failed) throw entry.value;
  return entry.value as T;
}
