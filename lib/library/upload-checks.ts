import { CbacError, quote, Refusal } from '../common/errors';
import { FileChanged, type Target } from '../documents/folder';
import {
  describeFailure,
  type Dependency,
  type Failure,
  type Source,
  type XmlFault,
} from '../documents/jobs';
import { isDtdFile, isSchemaFile } from '../documents/kinds';
import { topicSearch, withContent, type Catalog, type Filing } from '../policy/catalog';
import type { Values } from '../policy/properties';
import { rule, UNREACHABLE, type Ruling } from './rule';
import type { Core } from './core';
import { denial, type Asking } from './visit';

export function invalid(
  faults: readonly XmlFault[],
  kind: 'invalid' | 'malformed' = 'invalid',
  limit?: string,
): Refusal {
  const [{ line, message } = { message: '' }] = faults;
  const what = limit ? 'is refused' : kind === 'malformed' ? 'is not well-formed' : 'is not valid';
  return new Refusal(kind, `The document ${what}: ${line === undefined ? '' : `line ${line}: `}${message}`, {
    faults,
    limit,
  });
}

function refusalFor(core: Core, target: Target, failure: Failure): Error {
  const { kind, faults, hint, limit } = failure;
  if (kind === 'changed') return new FileChanged();
  if (kind === 'malformed') return invalid(faults, kind, limit);
  if (kind === 'invalid' || kind === 'missing' || limit) return invalid(faults, 'invalid', limit);
  const message = `Cannot validate a write to ${quote(target.path)}: ${describeFailure(failure)}. ${hint}`;
  core.events.report(new CbacError('ERR_CBAC_DOCUMENT', message));
  return new Refusal('broken', 'The document cannot be validated now. The administrator has been told.');
}

/** Otherwise an entity, or an error message, would show the writer a file that they may not read. */
async function checkReadable({ core, visit }: Asking, dependencies: readonly Dependency[]): Promise<void> {
  for (const { path, ofSchema } of dependencies) {
    if (ofSchema) continue;
    const target = await core.documents.find(path);
    if (target && (await rule(core, visit, 'read', target)).outcome === 'granted') continue;
    throw visit.asker.id === undefined
      ? denial(visit)
      : new Refusal('denied', 'The document names a DTD that you may not read.');
  }
}

export function isCatalogSchema({ folders, documents }: Catalog, path: string): boolean {
  return (
    isSchemaFile(path) &&
    [...folders.values(), ...documents.values()].some(({ schema }) => schema?.file === path)
  );
}

export async function examineUpload(
  asking: Asking,
  target: Target,
  filing: Filing,
  bytes: Buffer,
): Promise<{ values: Values; faults: readonly XmlFault[] }> {
  const { core, visit } = asking;
  const { catalog } = visit.warehouse;
  const { value, failure, dependencies } = await core.pool.run(
    'validate',
    {
      source: { bytes },
      setting: core.contents.settingOf(target.path, catalog, filing),
      xpaths: filing.selected.map(({ select = '' }) => select),
      compile: isCatalogSchema(catalog, target.path),
    },
    visit.waiter,
  );
  await checkReadable(asking, dependencies);
  if (failure) throw refusalFor(core, target, failure);
  return { values: withContent(filing, value.selection), faults: value.faults };
}

/** The recipe of the asker's right to store these bytes. What makes them invalid is only returned: it is for a writer who may. */
export async function judgeNewVersion(
  asking: Asking,
  target: Target,
  bytes: Buffer,
): Promise<{ ruling: Ruling; refusal?: Refusal }> {
  const { core, visit } = asking;
  const filing = topicSearch(visit.warehouse.catalog, target.path);
  if (!filing) return { ruling: UNREACHABLE };
  const { values, faults } = await examineUpload(asking, target, filing, bytes);
  const ruling = await rule(core, visit, 'write', target, { values, recipe: true });
  return { ruling, refusal: faults.length > 0 ? invalid(faults) : undefined };
}

/** With no schema in the catalog, dropping the DOCTYPE would be a way round validation. */
export async function checkSameDtd({ core, visit }: Asking, stored: Target, bytes: Buffer): Promise<void> {
  const filing = topicSearch(visit.warehouse.catalog, stored.path);
  if (
    filing?.schema ||
    stored.kind !== 'file' ||
    isDtdFile(stored.path) ||
    !(await core.contents.isXml(stored))
  )
    return;
  const setting = core.contents.settingOf(stored.path, visit.warehouse.catalog, filing);
  const dtdOf = async (source: Source): Promise<string | undefined> => {
    const { value, failure } = await core.pool.run('externalDtd', { source, setting }, visit.waiter);
    if (failure) throw refusalFor(core, stored, failure);
    return value;
  };
  const kept = await dtdOf({ file: stored.file, version: stored.version });
  if (kept !== undefined && kept !== (await dtdOf({ bytes }))) {
    throw invalid([
      { line: 1, message: `its DOCTYPE must keep the DTD of the stored version, ${quote(kept)}` },
    ]);
  }
}
