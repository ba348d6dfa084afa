import { readdir } from 'node:fs/promises';
import { hasCode, quote } from '../../common/errors';
import type { Target } from '../../documents/folder';
import { breathe, type Comparison } from './comparison';

async function* filesIn(comparison: Comparison, folder: Target | undefined): AsyncGenerator<Target> {
  if (folder?.kind !== 'folder') return;
  const names = await readdir(folder.file).catch((error: unknown) => {
    if (!hasCode(error, 'EACCES', 'EPERM', 'ENOENT')) throw error;
    comparison.warn(`the folder ${quote(folder.file)} cannot be read, and is passed over.`);
    return [];
  });
  for (const name of names.sort()) {
    const diskPath = folder.diskPath === '' ? name : `${folder.diskPath}/${name}`;
    const child = comparison.core.documents.locate(diskPath);
    await breathe(comparison);
    if (child?.diskPath !== diskPath) continue;
    if (child.kind === 'file') yield child;
    else yield* filesIn(comparison, child);
  }
}

/** The stored files, then a new one at each entry of the catalogs, and at each document that a policy names. */
export async function* placesOf(comparison: Comparison): AsyncGenerator<Target> {
  const { core, warehouses } = comparison;
  const stored = new Set<string>();
  for await (const file of filesIn(comparison, core.documents.locate(''))) {
    stored.add(file.path);
    yield file;
  }
  const paths = warehouses.flatMap(({ catalog, policies }) => [
    ...Array.from(catalog.folders.keys(), (folder) => `${folder}/new.xml`),
    ...catalog.documents.keys(),
    ...policies.flatMap(({ document }) => document?.path ?? []),
  ]);
  for (const path of new Set(paths)) {
    const target = stored.has(path) ? undefined : core.documents.locate(path);
    if (target?.kind === 'missing') yield target;
    await breathe(comparison);
  }
}
