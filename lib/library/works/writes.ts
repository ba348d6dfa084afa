import type { XmlFault } from '../../documents/jobs';
import { topicSearch, withContent } from '../../policy/catalog';
import { worksOf } from '../../policy/works';
import { refusalFor } from '../invalid';
import { ownRule } from '../own-rule';
import { allowsAll } from '../patch-rule';
import { checkReadable } from '../readable';
import { enforce } from '../record';
import type { Asking } from '../visit';
import { worksAbove } from './rule';

/** The stored works that a write of this path changes. Their writers take turns, so that two sound edits cannot clash. */
export async function filesOfWorks({ core, visit }: Asking, path: string): Promise<string[]> {
  const { catalog } = visit.warehouse;
  const paths = [
    ...(catalog.works.has(path) ? [path] : []),
    ...worksAbove(catalog, path).map(({ document }) => document),
  ];
  const targets = await Promise.all(paths.map(async (one) => core.documents.find(one)));
  return targets.flatMap((target) =>
    target && (target.kind === 'file' || target.path === path) ? target.file : [],
  );
}

/**
 * Tries each work with one fragment replaced, or with no `bytes` removed. Refuses if the asker could not
 * store a work as it then is. A work that does not read the fragment is not changed, and is not judged.
 */
export async function examineWorks(
  asking: Asking,
  path: string,
  bytes: Buffer | undefined,
): Promise<{ included: boolean; faults: XmlFault[] }> {
  const { core, visit } = asking;
  const { catalog } = visit.warehouse;
  const found = { included: false, faults: [] as XmlFault[] };
  for (const work of worksOf(catalog, path)) {
    const [target, filing] = [await core.documents.find(work.document), topicSearch(catalog, work.document)];
    if (target?.kind !== 'file' || !filing) continue;
    const job = {
      source: { file: target.file, version: target.version },
      setting: { ...core.contents.settingOf(target.path, catalog, filing), replaced: { path, bytes } },
      xpaths: filing.selected.map(({ select = '' }) => select),
      compile: false,
    };
    const { value, failure, dependencies } = await core.pool.run('validate', job, visit.waiter);
    if (failure && !['malformed', 'invalid', 'missing'].includes(failure.kind))
      throw refusalFor(core, target, failure);
    if (!dependencies.some((read) => (read.real ?? read.path) === path)) continue;
    const values = value && withContent(filing, value.selection);
    await checkReadable(asking, dependencies, { written: path, work, values });
    if (values) {
      const ruling = await ownRule(core, visit, 'write', target, { values, recipe: true });
      if (!(await allowsAll(core.contents, visit, job, ruling)))
        enforce(asking, 'write', path, { ...ruling, outcome: 'denied', shutBy: work.document });
    }
    found.included = true;
    found.faults.push(
      ...(failure ?? value).faults.map(({ line, message }) => ({ line, message: `in the work, ${message}` })),
    );
  }
  return found;
}
