import { isRefusal } from '../common/errors';
import type { Target } from '../documents/folder';
import type { Mode } from '../types';
import { noSuchDocument } from './read';
import { enforce } from './record';
import { denies, rule, ruleOnStored, UNREACHABLE, whileChanging, type Judge, type Ruling } from './rule';
import type { Asking, Visit } from './visit';

// For a host that sends or changes a file by itself, and so can honour neither a view nor a part.

function ruleWhole(
  judge: Judge,
  visit: Visit,
  mode: Mode,
  path: string,
): Promise<{ target: Target | undefined; ruling: Ruling }> {
  return whileChanging(async () => {
    const target = await judge.documents.find(path);
    if (!target || target.kind === 'folder' || path.endsWith('/')) return { target, ruling: UNREACHABLE };
    const ruling = await (mode === 'read'
      ? rule(judge, visit, mode, target)
      : ruleOnStored(judge, visit, target));
    if (ruling.outcome !== 'partial') return { target, ruling };
    return { target, ruling: { outcome: 'denied', entries: denies(ruling.entries), filing: ruling.filing } };
  });
}

/** It counts and tells nothing. */
export async function isGrantedWhole(judge: Judge, visit: Visit, mode: Mode, path: string): Promise<boolean> {
  try {
    const { target, ruling } = await ruleWhole(judge, visit, mode, path);
    return ruling.outcome === 'granted' && (mode === 'write' || target?.kind === 'file');
  } catch (error) {
    if (isRefusal(error, 'broken')) return false;
    throw error;
  }
}

/** Records the decision, and refuses unless it is granted whole. */
export async function admitWhole(asking: Asking, mode: Mode, path: string): Promise<void> {
  const { target, ruling } = await ruleWhole(asking.core, asking.visit, mode, path);
  enforce(asking, mode, target?.path ?? path, ruling);
  if (mode === 'read' && target?.kind !== 'file') throw noSuchDocument();
}
