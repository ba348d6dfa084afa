import { cp, mkdir, realpath, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { hashSync } from 'bcrypt';
import { quote } from '../common/errors';
import { isWithin, unlessMissing } from '../common/files';
import { optionError } from '../common/option-checks';
import { claimsOf } from '../identity/claims';
import { checkUserId, writeUserRecord } from '../warehouse/formats/credentials';
import type { TestFiles, TestSiteOptions } from './types';

export const PASSWORD = 'test-password';
// A real hash at the least cost, so that a login takes a millisecond.
const HASH = hashSync(PASSWORD, 4);

/** Makes the repository that the inline content is written over. */
export async function startRepository(root: string, from: string | undefined): Promise<void> {
  await mkdir(join(root, 'documents'));
  if (from === undefined) {
    return writeContent(root, { types: '', catalog: '<topic name="documents"><folder path="."/></topic>' });
  }
  for (const name of ['warehouse', 'credentials', 'documents']) {
    const source = await unlessMissing(realpath(join(from, name)));
    if (!source && name === 'warehouse') {
      throw optionError(
        `"from" must be a repository, and ${quote(resolve(from))} holds no warehouse folder.`,
      );
    }
    // A link among the documents is judged as its target, so there it has to stay a link.
    const links = name === 'documents' ? { verbatimSymlinks: true } : { dereference: true };
    if (source) await cp(source, join(root, name), { recursive: true, ...links });
  }
}

/** The nearest folder above `file` that exists, with links resolved. */
async function realFolderOf(file: string): Promise<string> {
  return (await unlessMissing(realpath(dirname(file)))) ?? realFolderOf(dirname(file));
}

async function writeFiles(folder: string, files: TestFiles = {}): Promise<void> {
  for (const [name, content] of Object.entries(files)) {
    if (content !== null && typeof content !== 'string' && !ArrayBuffer.isView(content)) {
      throw optionError(`the content of ${quote(name)} must be a string, a Buffer or null.`);
    }
    const file = join(folder, name);
    if (!isWithin(folder, await realFolderOf(file))) {
      throw optionError(`${quote(name)} would be written outside its folder.`);
    }
    // Removed first, so that a link is replaced and not written through.
    await rm(file, { force: true });
    if (content === null) continue;
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, content);
  }
}

export async function writeContent(root: string, content: TestSiteOptions): Promise<void> {
  const files: TestFiles = {};
  const wrap = (file: string, element: string, body: string | undefined): void => {
    if (body !== undefined) files[`warehouse/${file}`] = `<${element} version="1">${body}</${element}>\n`;
  };
  wrap('credential-types.xml', 'credential-types', content.types);
  wrap('catalog.xml', 'catalog', content.catalog);
  wrap('policies/test-site.xml', 'policies', content.policies);
  for (const [id, credentials] of Object.entries(content.users ?? {})) {
    const claims = claimsOf([credentials].flat());
    files[`credentials/${checkUserId(id)}.xml`] = writeUserRecord({
      id,
      password: HASH,
      status: 'active',
      claims,
    });
  }
  await writeFiles(join(root, 'documents'), content.documents);
  await writeFiles(root, { ...files, ...content.files });
}
