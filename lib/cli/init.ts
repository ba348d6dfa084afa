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
import { proposeCatalog, type Proposal } from '../analysis/init';
import { IGNORED, STARTER_TYPES, starterPolicies, starterTests } from '../analysis/init/starters';
import { isWithin } from '../common/files';
import { shellWord } from '../common/shell';
import { Core } from '../library/core';
import { settingsOf, type Settings } from '../library/settings';
import { editorSchemas, withSchemaLink } from '../warehouse/editor-schemas';
import { CATALOG_FILE, TYPES_FILE } from '../warehouse/folder-store';
import { WrongCall } from './exit';
import { globalsOf, optionsOf, requireDocuments, rootOf, type Globals } from './open';
import { noteWarning, placeOf, print, printJson, progress, withExamples } from './output';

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

async function proposalFor(settings: Settings, warehouse: string): Promise<Proposal> {
  // Only its engine is wanted: there is no warehouse yet, and no directory need be asked.
  const core = new Core({ ...settings, warehouse, users: warehouse }, true);
  core.events.on('problem', () => undefined);
  return proposeCatalog(core, { progress, warn: noteWarning }).finally(() => core.close());
}

/** Whether it wrote anything. Starter policies go only into an empty warehouse: elsewhere they could widen access. */
async function writeWarehouse(maker: Maker, warehouse: string, settings: Settings): Promise<boolean> {
  const present = new Map(
    (existsSync(warehouse) ? readdirSync(warehouse) : []).map((name) => [name.toLowerCase(), name]),
  );
  const fileOf = (name: string): string => join(warehouse, present.get(name) ?? name);
  // It comes before any writing: a run that is cut short in it can then be run again.
  const proposal = present.has(CATALOG_FILE) ? undefined : await proposalFor(settings, warehouse);
  const wroteTypes = maker.file(fileOf(TYPES_FILE), withSchemaLink(STARTER_TYPES));
  if (wroteTypes || proposal)
    for (const [path, content] of editorSchemas()) maker.file(join(warehouse, path), content);
  if (!proposal) {
    maker.kept.push(fileOf(CATALOG_FILE));
    return wroteTypes;
  }
  const { catalog, topic, sample } = proposal;
  maker.file(fileOf(CATALOG_FILE), withSchemaLink(catalog));
  if (!wroteTypes || present.has('policies')) return true;
  maker.file(join(warehouse, 'policies', 'starter.xml'), withSchemaLink(starterPolicies(topic)));
  if (sample) maker.file(join(fileOf('tests'), 'starter.xml'), withSchemaLink(starterTests(sample)));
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
  if (await writeWarehouse(maker, warehouse, settings)) keepOutOfGit(maker, root, settings);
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
    'serve --site',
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
