import { isDtdFile, isSchemaFile } from '../../documents/kinds';
import { append } from '../../policy/ap-files';
import type { Document, Draft } from './draft';

const OASIS = 'urn:oasis:names:tc:entity:xmlns:xml:catalog';
const MOST_MODULES = 100;
/** What older DTDs call their modules. Any document can take a module in, so no other file is made one unasked. */
const OLD_MODULE = /\.(pen|gml|dec|dcl|elm)$/i;

const isOasisCatalog = ({ head }: Document): boolean => head.namespace === OASIS;

/** Imports each sound OASIS catalog that no other leads to. */
export async function importCatalogs(draft: Draft, documents: readonly Document[]): Promise<void> {
  const depth = ({ target }: Document): number => target.path.split('/').length;
  for (const one of documents.filter(isOasisCatalog).sort((a, b) => depth(a) - depth(b))) {
    const { path } = one.target;
    if (await draft.core.contents.isOasisCatalog(draft.catalog, path)) continue;
    if ((await draft.validate(one, 'none')).failure) continue;
    draft.imports.push(path);
    await draft.load();
  }
}

/** The DTD that a document names, if it is at hand. */
export async function dtdOf({ finder }: Draft, { target, head }: Document): Promise<string | undefined> {
  const { publicId, systemId } = head.doctype;
  return systemId === undefined ? undefined : finder.resolve(target.path, { publicId, systemId });
}

/** Maps DOCTYPEs that lead nowhere, such as http URLs, to a local file of the same name. */
export async function mapDtds(draft: Draft, documents: readonly Document[]): Promise<void> {
  const seekers = new Map<string, Document[]>();
  const taken = new Set<string | undefined>();
  for (const one of documents) {
    const { publicId, systemId } = one.head.doctype;
    if (await dtdOf(draft, one)) taken.add(systemId).add(publicId);
    else if (systemId) append(seekers, systemId, one);
  }
  for (const [systemId, some] of seekers) {
    const files = namesakesFor(draft, systemId, some);
    const [file, ...others] = new Set(files.values());
    // A mapping holds for every document, so it must not take an identifier that means another file to others.
    if (taken.has(systemId) || others.length > 0) await mapByPublicId(draft, files, taken);
    else if (file !== undefined) draft.mappings.push({ systemId, file });
  }
  await draft.load();
}

type ByPublicId = ReadonlyMap<string | undefined, string | undefined>;

/** Versions of a DTD share a file name, and differ in their PUBLIC ids. */
function namesakesFor({ finder }: Draft, systemId: string, some: readonly Document[]): ByPublicId {
  const askers = some.map(({ target }) => target.path);
  return new Map(
    [...new Set(some.map(({ head }) => head.doctype.publicId))].map((publicId) => {
      const file = finder.namesake({ systemId, publicId }, askers);
      return [publicId, file !== undefined && isDtdFile(file) ? file : undefined];
    }),
  );
}

async function mapByPublicId(draft: Draft, files: ByPublicId, taken: Set<string | undefined>): Promise<void> {
  for (const [publicId, file] of files) {
    if (publicId === undefined || file === undefined) continue;
    if (draft.mappings.some((one) => one.publicId === publicId)) continue;
    if (!taken.has(publicId) || (await allLeadTo(draft, publicId, file)))
      draft.mappings.push({ publicId, file });
  }
}

async function allLeadTo(draft: Draft, publicId: string, file: string): Promise<boolean> {
  for (const { head, ...listed } of draft.files) {
    if (head?.doctype.publicId === publicId && ((await dtdOf(draft, { ...listed, head })) ?? file) !== file)
      return false;
  }
  return true;
}

/** Maps the modules and imports that a document's DTD or schema asks for in vain, as far as they are at hand. */
export async function mapModules(
  draft: Draft,
  sample: Document,
  rules: string,
  schema?: string,
): Promise<void> {
  for (let count = 0; count < MOST_MODULES; count++) {
    const systemId = (await draft.validate(sample, schema)).failure?.missing;
    if (systemId === undefined || draft.mappings.some((one) => one.systemId === systemId)) return;
    const file = draft.finder.namesake({ systemId }, [rules]);
    // A URL's namesake may be the very driver that asks for it.
    if (file === undefined || file === rules) return;
    if (!isDtdFile(file) && !isSchemaFile(file) && !OLD_MODULE.test(file)) return;
    draft.mappings.push({ systemId, file });
    await draft.load();
  }
}

/** Tries one document for each DTD and each choice of further modules. */
export async function mapModulesOfDoctypes(draft: Draft, documents: readonly Document[]): Promise<void> {
  const tried = new Set<string>();
  for (const one of documents) {
    const [dtd, { modules }] = [await dtdOf(draft, one), one.head];
    const key = `${dtd ?? ''}\n${modules}`;
    if (key === '\n' || tried.has(key)) continue;
    tried.add(key);
    await mapModules(draft, one, dtd ?? one.target.path, dtd === undefined ? 'none' : undefined);
  }
}
