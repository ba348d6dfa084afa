import { quote, Refusal } from '../common/errors';
import type { Target } from '../documents/folder';
import type { Source, XmlFault } from '../documents/jobs';
import { isDtdFile, isSchemaFile } from '../documents/kinds';
import { topicSearch, withContent, type Catalog, type Filing, type Work } from '../policy/catalog';
import type { Values } from '../policy/properties';
import { worksOf } from '../policy/works';
import { invalid, refusalFor } from './invalid';
import { checkReadable } from './readable';
import { rule, UNREACHABLE, type Ruling } from './rule';
import type { Asking } from './visit';
import { examineWorks } from './works/writes';

export function isCatalogSchema({ folders, documents }: Catalog, path: string): boolean {
  return (
    isSchemaFile(path) &&
    [...folders.values(), ...documents.values()].some(({ schema }) => schema?.file === path)
  );
}

/** What a new version has been found to be. */
interface Examined {
  readonly values: Values;
  /** Only for a writer who may store it. */
  readonly faults: readonly XmlFault[];
}

async function examineAlone(
  asking: Asking,
  target: Target,
  filing: Filing,
  bytes: Buffer,
  { work, keepsIncludes }: { work?: Work; keepsIncludes?: boolean },
): Promise<Examined> {
  const { core, visit } = asking;
  const { catalog } = visit.warehouse;
  const setting = core.contents.settingOf(target.path, catalog, filing);
  const job = {
    source: { bytes },
    setting: { ...setting, work: setting.work ?? work },
    xpaths: filing.selected.map(({ select = '' }) => select),
    compile: isCatalogSchema(catalog, target.path),
  };
  const { value, failure, dependencies } = await core.pool.run('validate', job, visit.waiter);
  const values = value && withContent(filing, value.selection);
  await checkReadable(asking, dependencies, {
    work: job.setting.work,
    values: work ? undefined : values,
    written: target.path,
    keepsIncludes,
  });
  if (failure) throw refusalFor(core, target, failure);
  return { values: values as Values, faults: value.faults };
}

/** A fragment need not be well-formed alone, and then has no known values. */
async function valuesOfFragment(
  { core, visit }: Asking,
  { path }: Target,
  filing: Filing,
  bytes: Buffer,
): Promise<Values> {
  if (filing.selected.length === 0) return filing.values;
  const setting = core.contents.settingOf(path, visit.warehouse.catalog, filing);
  const xpaths = filing.selected.map(({ select = '' }) => select);
  const { value } = await core.pool.run('select', { source: { bytes }, setting, xpaths }, visit.waiter);
  return value ? withContent(filing, value) : filing.values;
}

/** Validates new XML, or a DTD: by itself, and in each work that it is a fragment of. */
export async function examineUpload(
  asking: Asking,
  target: Target,
  filing: Filing,
  bytes: Buffer,
  keepsIncludes = false,
): Promise<Examined> {
  const { catalog } = asking.visit.warehouse;
  const works = worksOf(catalog, target.path);
  if (works.length === 0) return examineAlone(asking, target, filing, bytes, { keepsIncludes });
  const schema = filing.schema?.file ?? 'none';
  const isOwn =
    schema !== 'none' &&
    works.every(({ document }) => topicSearch(catalog, document)?.schema?.file !== schema);
  const alone =
    isOwn || /\.(dtd|xsd|rng)$/i.test(target.path)
      ? await examineAlone(asking, target, filing, bytes, { work: works[0], keepsIncludes })
      : { values: await valuesOfFragment(asking, target, filing, bytes), faults: [] };
  const { faults } = await examineWorks(asking, target.path, bytes);
  return { values: alone.values, faults: [...alone.faults, ...faults] };
}

function isAccepted({ accept = [] }: Filing, path: string): boolean {
  return accept.some((ending) => path.toLowerCase().endsWith(ending));
}

/** A figure, a PDF or the like; or a fragment that a work takes in as text. */
async function judgeOtherFile(
  asking: Asking,
  target: Target,
  filing: Filing,
  bytes: Buffer,
): Promise<Judged> {
  const values = withContent(
    filing,
    filing.selected.map(() => []),
  );
  const recipe = await rule(asking.core, asking.visit, 'write', target, { values, recipe: true });
  // No part selects anything in it.
  const ruling: Ruling = recipe.rights
    ? { ...recipe, outcome: recipe.rights.whole ? 'granted' : 'denied', rights: undefined }
    : recipe;
  if (ruling.outcome === 'denied') return { ruling };
  const { included, faults } = await examineWorks(asking, target.path, bytes);
  if (faults.length > 0) return { ruling, refusal: invalid(faults) };
  if (included || isAccepted(filing, target.path)) return { ruling };
  const others = filing.accept?.length ? `, and ${filing.accept.join(' ')} files` : '';
  const detail = `This is not XML. The folder takes only XML and DTDs${others}; "accept" in the catalog opens it to more.`;
  return { ruling, refusal: new Refusal('unsupported', detail) };
}

interface Judged {
  /** The recipe of the asker's right to store it. */
  readonly ruling: Ruling;
  /** Why it cannot be stored. It is only for a writer who has that right. */
  readonly refusal?: Refusal;
}

export async function judgeNewVersion(asking: Asking, target: Target, bytes: Buffer): Promise<Judged> {
  const { core, visit } = asking;
  const filing = topicSearch(visit.warehouse.catalog, target.path);
  if (!filing) return { ruling: UNREACHABLE };
  if (!isDtdFile(target.path) && !(await core.contents.holdsXml(target.path, bytes, visit.waiter)))
    return judgeOtherFile(asking, target, filing, bytes);
  const { values, faults } = await examineUpload(asking, target, filing, bytes);
  const ruling = await rule(core, visit, 'write', target, { values, recipe: true });
  if (ruling.outcome === 'denied') return { ruling };
  return {
    ruling,
    refusal: faults.length > 0 ? invalid(faults) : await changedDtd(asking, target, filing, bytes),
  };
}

/** With no schema in the catalog, dropping the DOCTYPE would be a way round validation. */
async function changedDtd(
  { core, visit }: Asking,
  stored: Target,
  filing: Filing,
  bytes: Buffer,
): Promise<Refusal | undefined> {
  if (
    filing.schema ||
    stored.kind !== 'file' ||
    isDtdFile(stored.path) ||
    !(await core.contents.isXml(stored))
  )
    return undefined;
  const setting = core.contents.settingOf(stored.path, visit.warehouse.catalog, filing);
  const dtdOf = async (source: Source): Promise<string | undefined> => {
    const { value, failure } = await core.pool.run('externalDtd', { source, setting }, visit.waiter);
    if (failure) throw refusalFor(core, stored, failure);
    return value;
  };
  const kept = await dtdOf({ file: stored.file, version: stored.version });
  if (kept === undefined || kept === (await dtdOf({ bytes }))) return undefined;
  return invalid([
    { line: 1, message: `its DOCTYPE must keep the DTD of the stored version, ${quote(kept)}` },
  ]);
}
