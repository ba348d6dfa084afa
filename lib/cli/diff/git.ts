import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { hasCode, messageOf, quote, type Fault } from '../../common/errors';
import { FolderStore } from '../../warehouse/folder-store';
import type { WarehouseSource } from '../../warehouse/store';
import { WrongCall } from '../exit';

async function git(cwd: string, args: readonly string[], env = process.env): Promise<string> {
  return (await promisify(execFile)('git', args, { cwd, env })).stdout.trim();
}

async function findTree(folder: string, revision: string): Promise<{ repository: string; tree: string }> {
  if (revision.startsWith('-'))
    throw new WrongCall(`--git takes a revision such as HEAD, not ${quote(revision)}.`);
  // A hook's own GIT_DIR is relative to the top of the work tree, and makes git take this folder for that top.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined };
  try {
    const repository = await git(folder, ['rev-parse', '--absolute-git-dir'], env);
    return { repository, tree: await git(folder, ['rev-parse', `${revision}:./`], env) };
  } catch (error) {
    if (hasCode(error, 'ENOENT')) throw new WrongCall('--git needs the program git, which is not installed.');
    const said = (error as { stderr?: string }).stderr?.split('\n')[0] ?? messageOf(error);
    throw new WrongCall(`git has no ${folder} at ${quote(revision)}: ${said.replace(/^fatal: /, '')}`);
  }
}

/** The warehouse folder as of a revision. It is checked out apart, with an index of its own. */
export async function readFromGit(folder: string, revision: string): Promise<WarehouseSource> {
  const { repository, tree } = await findTree(folder, revision);
  const scratch = await mkdtemp(join(tmpdir(), 'xml-cbac-diff-'));
  try {
    const copy = join(scratch, 'warehouse');
    await mkdir(copy);
    const env = {
      ...process.env,
      GIT_DIR: repository,
      GIT_WORK_TREE: copy,
      GIT_INDEX_FILE: join(scratch, 'index'),
    };
    await git(copy, ['-c', 'core.sparseCheckout=false', 'read-tree', tree], env);
    await git(copy, ['checkout-index', '--all'], env);
    const source = await new FolderStore(copy).read();
    const shown = (file: string): string => `${revision}:${file.slice(copy.length + 1)}`;
    return {
      ...source,
      files: source.files.map((file) => ({ ...file, origin: shown(file.origin) })),
      faults: source.faults.map((fault): Fault => ({ ...fault, file: shown(fault.file) })),
    };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
