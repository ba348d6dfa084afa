import type { Command } from 'commander';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { quote } from '../../common/errors';
import { isWithin } from '../../common/files';
import { shellWord } from '../../common/shell';
import { counted } from '../../common/words';
import { DocumentFolder } from '../../documents/folder';
import { settingsOf, type Settings } from '../../library/settings';
import { editorSchemas, withSchemaLink } from '../../warehouse/editor-schemas';
import { CATALOG_FILE, TYPES_FILE } from '../../warehouse/folder-store';
import { WrongCall } from '../exit';
import { filesUnder } from '../../documents/walk';
import { globalsOf, optionsOf, requireDocuments, rootOf, type Globals } from '../open';
import { noteWarning, note, placeOf, print, printJson, withExamples } from '../output';
import { fitsXml, starterCatalog, starterTopics } from './catalog';
import { surveyDtds } from './dtds';
import { IGNORED, STARTER_TYPES, starterPolicies, starterTests } from './starters';

/** Makes what is not there yet, and remembers which was which. */
class Maker {
  readonly created: string[] = [];
  readonly kept: string[] = [];

  file(file: string, content: string): boolean {
    const taken = lstatSync(file, { throwIfNoEntry: false }) !== undefined;
    (taken ? this.kept : this.created).push(file);
    if (taken) return false;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
    return true;
  }

  /** Whether `link` now leads to the folder. Some file systems have no links. */
  link(link: string, folder: string): boolean {
    if (existsSync(link)) return realpathSync(link) === realpathSync(folder);
    try {
      symlinkSync(relative(realpathSync(dirname(link)), folder), link, 'junction');
      this.created.push(link);
      return true;
    } catch {
      return false;
    }
  }
}

/** Whether it wrote anything. Starter policies go only into an empty warehouse: elsewhere they could widen access. */
async function writeWarehouse(maker: Maker, warehouse: string, documents: DocumentFolder): Promise<boolean> {
  const present = new Map(
    (existsSync(warehouse) ? readdirSync(warehouse) : []).map((name) => [name.toLowerCase(), name]),
  );
  const fileOf = (name: string): string => join(warehouse, present.get(name) ?? name);
  const wroteTypes = maker.file(fileOf(TYPES_FILE), withSchemaLink(STARTER_TYPES));
  if (present.has(CATALOG_FILE)) {
    maker.kept.push(fileOf(CATALOG_FILE));
    return wroteTypes;
  }
  const files = filesUnder(documents, noteWarning);
  const [topics, dtds] = [starterTopics(documents, files), await surveyDtds(documents, files)];
  maker.file(fileOf(CATALOG_FILE), withSchemaLink(starterCatalog(topics, dtds)));
  for (const [path, content] of editorSchemas()) maker.file(join(warehouse, path), content);
  if (dtds.lost[0] !== undefined) {
    note(
      `warning: no DTD was found for ${counted(dtds.lost.length, 'document')}, such as ${quote(dtds.lost[0])}. See schema="none" in ${CATALOG_FILE}.`,
    );
  }
  if (!wroteTypes || present.has('policies')) return true;
  maker.file(
    join(warehouse, 'policies', 'starter.xml'),
    withSchemaLink(starterPolicies(topics[0]?.name ?? '*')),
  );
  const sample = files.find(({ path }) => /\.xml$/i.test(path) && fitsXml(path));
  if (sample) maker.file(join(fileOf('tests'), 'starter.xml'), withSchemaLink(starterTests(sample.path)));
  return true;
}

/** Where the root's .gitignore is someone else's, or does not reach, a folder gets one of its own. */
function keepOutOfGit(maker: Maker, root: string, { users, state }: Settings): void {
  const ours = maker.file(join(root, '.gitignore'), IGNORED);
  for (const [name, folder] of Object.entries({ credentials: users ?? join(root, 'credentials'), state })) {
    if (typeof folder !== 'string') continue;
    if (name === 'credentials') mkdirSync(folder, { recursive: true, mode: 0o750 });
    if (!ours || folder !== join(root, name)) maker.file(join(folder, '.gitignore'), '*\n!.gitignore\n');
  }
}

function nextCommands({ root, documents, config }: Globals, commands: readonly string[]): string[] {
  const flags = Object.entries({ root, documents, config }).map(([name, value]) =>
    value === undefined ? '' : ` --${name} ${shellWord(value)}`,
  );
  return commands.map((command) => `npx xml-cbac ${command}${flags.join('')}`);
}

async function init(globals: Globals): Promise<void> {
  const options = await optionsOf(globals);
  const root = rootOf(options);
  if (typeof options.documents === 'string' && isWithin(resolve(options.documents), root)) {
    throw new WrongCall(
      `${root} would lie inside the documents, where it would be served. Name a place outside them with --root.`,
    );
  }
  const settings = settingsOf(options);
  requireDocuments(settings);
  const inLdap = typeof settings.warehouse !== 'string';
  const warehouse = typeof settings.warehouse === 'string' ? settings.warehouse : join(root, 'warehouse');

  const maker = new Maker();
  if (await writeWarehouse(maker, warehouse, new DocumentFolder(settings.documents)))
    keepOutOfGit(maker, root, settings);
  // The link spares every later command the flag, unless a config file would then name other documents.
  const linked =
    globals.documents !== undefined &&
    globals.config === undefined &&
    maker.link(join(root, 'documents'), settings.documents);
  const { created, kept } = maker;
  const next = nextCommands({ ...globals, documents: linked ? undefined : globals.documents }, [
    ...(inLdap ? ['ldap push'] : []),
    ...(created.includes(join(warehouse, TYPES_FILE)) && typeof settings.users !== 'object'
      ? ['user add reader1 --type reader']
      : []),
    'check',
    'serve',
  ]);
  if (globals.json) return printJson({ created, kept, next });
  print(
    ...created.map((file) => `created  ${placeOf({ file })}`),
    ...kept.map((file) => `kept     ${placeOf({ file })}`),
    '',
    'Next:',
    ...next.map((command) => `  ${command}`),
  );
}

export function addInit(program: Command): void {
  const command = program
    .command('init')
    .description('make a working warehouse for a folder of documents; overwrites nothing');
  withExamples(command, 'init --documents ./library').action(() => init(globalsOf(command)));
}
