import { lineAt } from '../common/decode';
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
import { References, type PathKind } from './formats/references';
import type { ParseTree } from './formats/tree';
import { Budget, MOST_FAULTS, TooLarge, WEIGHT, weightOf } from './limits';
import type { SourceFile, WarehouseSource } from './store';

export interface Model {
  readonly revision: string;
  readonly types: CredentialTypes;
  readonly catalog: Catalog;
  readonly policies: readonly Policy[];
  /** An estimate of the bytes that it takes, with its AP files. */
  readonly weight: number;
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

const HEAD_BYTES = 4096;
const FIRST_TAG =
  /^(?:\xef\xbb\xbf)?(?:\s|<\?[^>]*>|<!--(?:(?!-->)[^])*-->|<!DOCTYPE[^[>]*>)*<([\w.:-]+)[\s/>]/;

/** The name of the root element of the file with this name. */
export const rootOf = (name: string): string => name.replace(/(\/[^]*|\.xml)$/, '');

/** A stray file, such as an export, is known by its first tag, and need not be parsed to its end. */
function strayTree({ name, content }: SourceFile): Tree | undefined {
  if (!Buffer.isBuffer(content) || content.length <= HEAD_BYTES) return undefined;
  const [head, root] = FIRST_TAG.exec(content.toString('latin1', 0, HEAD_BYTES)) ?? [];
  if (head === undefined || root === undefined || root === rootOf(name)) return undefined;
  return { name: root, attributes: new Map(), text: '', children: [], line: lineAt(head, head.length - 1) };
}

/** The file's tree, or nothing and a fault. */
export async function treeOf(file: SourceFile, parse: ParseTree, faults: Fault[]): Promise<Tree | undefined> {
  const { origin, content } = file;
  try {
    return Buffer.isBuffer(content) ? (strayTree(file) ?? (await parse(content))) : content;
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

function faultyWarehouse(faults: Fault[]): CbacError {
  const { length } = faults;
  const count =
    length > MOST_FAULTS ? `more than ${MOST_FAULTS} faults` : length > 1 ? `${length} faults` : 'a fault';
  const shown = faults.slice(0, MOST_FAULTS);
  shown.sort((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
  return new CbacError('ERR_CBAC_WAREHOUSE', `The warehouse has ${count}:`, { faults: shown });
}

/** Reads and checks a warehouse, or throws with all its faults. `held` is the weight of one that stays in memory. */
export async function loadModel(
  source: WarehouseSource,
  tools: LoadTools,
  held = 0,
): Promise<{ model: Model; references: References }> {
  const faults = [...source.faults];
  const budget = new Budget(held);
  const references = new References(budget);
  references.warnings.push(...source.warnings);
  async function read<T>(
    file: SourceFile | undefined,
    how: (reader: Reader, root: Tree) => T | Promise<T>,
  ): Promise<T | undefined> {
    if (!file || faults.length > MOST_FAULTS) return undefined;
    try {
      budget.passing = Buffer.isBuffer(file.content) && !strayTree(file) ? weightOf(file.content) : 0;
      budget.spend(WEIGHT.file);
      const root = await treeOf(file, tools.parse, faults);
      return root && (await how(new Reader(file.origin, faults), root));
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      throw faultyWarehouse([{ file: file.origin, message: error.message, hint: error.hint }, ...faults]);
    }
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
  if (!types || !catalog || all.length > 0) throw faultyWarehouse(all);
  return {
    model: {
      revision: source.revision,
      types,
      catalog,
      policies: policyReader.policies,
      weight: budget.spent,
    },
    references,
  };
}

export function matchesNothing(path: string, kind: PathKind): string {
  return `${quote(path || '.')} matches no ${kind} in the documents folder`;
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
      const hint = `Check its spelling and letter case, or remove it${kind === 'file or folder' ? ' unless an include with a fallback asks for it' : ''}.`;
      warnings.push({ file, line, message: matchesNothing(path, kind), hint });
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
