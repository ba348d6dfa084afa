import { CbacError, Mistake, quote, type Fault } from '../common/errors';
import type { Tree } from '../common/markup';
import { eachPaced } from '../common/pace';
import type { ApFile } from '../policy/ap-files';
import type { Catalog } from '../policy/catalog';
import type { CredentialTypes } from '../policy/credential-types';
import type { Policy } from '../policy/policies';
import { CATALOG_FILE, TYPES_FILE } from './folder-store';
import { readCatalog } from './formats/catalog';
import { readCredentialTypes } from './formats/credential-types';
import { PolicyReader } from './formats/policies';
import { Reader } from './formats/reader';
import { References } from './formats/references';
import type { ParseTree } from './formats/tree';
import type { SourceFile, WarehouseSource } from './store';

export interface Model {
  readonly revision: string;
  readonly types: CredentialTypes;
  readonly catalog: Catalog;
  readonly policies: readonly Policy[];
}

/** One value, swapped whole: a request keeps the one that it started with. */
export interface Warehouse extends Model {
  /** By type index. */
  readonly apFiles: readonly ApFile[];
}

/** What loading needs from the documents' side. */
export interface LoadTools {
  readonly parse: ParseTree;
  /** What is wrong with each XPath, if anything. */
  readonly checkXPaths: (
    xpaths: readonly { xpath: string; nodes: boolean }[],
    namespaces: Catalog['namespaces'],
  ) => Promise<(string | undefined)[]>;
  /** What lies at a path, and the path that it is judged as. */
  readonly inspect: (path: string) => { kind: 'file' | 'folder' | 'missing'; path: string } | undefined;
}

/** The file's tree, or nothing and a fault. */
export async function treeOf(
  { origin, content }: SourceFile,
  parse: ParseTree,
  faults: Fault[],
): Promise<Tree | undefined> {
  try {
    return Buffer.isBuffer(content) ? await parse(content) : content;
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    faults.push({ file: origin, line: error.line, message: error.message, hint: error.hint });
    return undefined;
  }
}

async function xpathFaults({ xpaths }: References, catalog: Catalog, tools: LoadTools): Promise<Fault[]> {
  const errors = xpaths.length > 0 ? await tools.checkXPaths(xpaths, catalog.namespaces) : [];
  return xpaths.flatMap(({ file, line, text }, at) => {
    const hint = 'Write an XPath 1.0 expression that selects nodes, such as //enrolment/grade.';
    return errors[at] ? [{ file, line, message: `the XPath ${quote(text)} ${errors[at]}`, hint }] : [];
  });
}

/** Reads and checks a warehouse, or throws with all its faults. */
export async function loadModel(
  source: WarehouseSource,
  tools: LoadTools,
): Promise<{ model: Model; references: References }> {
  const faults = [...source.faults];
  const references = new References();
  references.warnings.push(...source.warnings);
  async function read<T>(
    file: SourceFile | undefined,
    how: (reader: Reader, root: Tree) => T,
  ): Promise<T | undefined> {
    const root = file && (await treeOf(file, tools.parse, faults));
    return root && how(new Reader(file.origin, faults), root);
  }
  const named = (name: string): SourceFile | undefined => source.files.find((file) => file.name === name);

  const types = await read(named(TYPES_FILE), readCredentialTypes);
  const catalog = await read(named(CATALOG_FILE), (reader, root) => readCatalog(reader, root, references));
  const policyReader = new PolicyReader(types, catalog, references);
  for (const file of source.files) {
    if (file.name.startsWith('policies/'))
      await read(file, (reader, root) => policyReader.read(reader, root));
  }
  const all = catalog ? faults.concat(await xpathFaults(references, catalog, tools)) : faults;
  if (!types || !catalog || all.length > 0) {
    all.sort((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
    const count = all.length === 1 ? 'a fault' : `${all.length} faults`;
    throw new CbacError('ERR_CBAC_WAREHOUSE', `The warehouse has ${count}:`, { faults: all });
  }
  return {
    model: { revision: source.revision, types, catalog, policies: policyReader.policies },
    references,
  };
}

/** What loads but is probably not meant: stray files, and paths that match nothing. */
export async function warningsOf(references: References, { inspect }: LoadTools): Promise<Fault[]> {
  const warnings = [...references.warnings];
  const seen = new Map<string, ReturnType<typeof inspect>>();
  await eachPaced(references.paths, ({ file, line, path, kind }) => {
    if (!seen.has(path)) seen.set(path, inspect(path));
    const found = seen.get(path);
    const warn = (what: string, hint: string): void => {
      warnings.push({ file, line, message: `${quote(path || '.')} ${what}`, hint });
    };
    if (!found || found.kind === 'missing') {
      warn(`matches no ${kind} in the documents folder`, 'Check its spelling and letter case, or remove it.');
    } else if (found.path !== path) {
      warn(
        'is a link or another spelling, and files are judged by their real path',
        `Write ${quote(found.path)}.`,
      );
    } else if (!kind.includes(found.kind)) {
      warn(
        `is a ${found.kind}, not a ${kind}`,
        'Give a folder a <folder> entry, and name its topic in policies.',
      );
    }
  });
  return warnings;
}
