import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeFault, type Fault } from '../common/errors';
import { counted } from '../common/words';
import type { Pulled, Pushed, Transfer } from '../ldap/transfer';
import type { WarehouseStore } from '../warehouse/store';
import { WrongCall } from './exit';
import { globalsOf, optionsOf, rootOf, withCore } from './open';
import { note, print, printJson, withExamples } from './output';

type Transfers = typeof import('../ldap/transfer');

interface Direction<Result> {
  readonly copy: (store: WarehouseStore, transfer: Transfer) => Promise<Result>;
  readonly lines: (result: Result) => string[];
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- no other command waits for the LDAP client
const transfers = (): Transfers => require('../ldap/transfer') as Transfers;

const PUSH: Direction<Pushed> = {
  copy(store, transfer) {
    if (!existsSync(transfer.warehouse))
      throw new WrongCall(
        `there is no warehouse at ${transfer.warehouse} to push. Name its parent with --root.`,
      );
    return transfers().pushWarehouse(store, transfer);
  },
  lines({ revision, published, files, people, onlyInDirectory }) {
    const count = (wanted: string): string =>
      `${people.filter(({ outcome }) => outcome === wanted).length} ${wanted}`;
    return [
      published
        ? `Published revision ${revision}: ${counted(files.length, 'file')}.`
        : `Revision ${revision} is in force already.`,
      ...(people.length > 0 ? [`People: ${['added', 'updated', 'unchanged'].map(count).join(', ')}.`] : []),
      ...people.flatMap(({ id, outcome, kept }) => {
        if (outcome === 'removed') return `${id} was removed in the directory, and is not brought back.`;
        return kept.length > 0 ? `${id} keeps what was changed in the directory: ${kept.join(', ')}.` : [];
      }),
      ...(onlyInDirectory.length > 0
        ? [`Only in the directory, and left alone: ${counted(onlyInDirectory.length, 'person', 'people')}.`]
        : []),
    ];
  },
};

const PULL: Direction<Pulled> = {
  copy: (store, transfer) => transfers().pullWarehouse(store, transfer),
  lines: ({ revision, written, unchanged, removed }) => [
    ...removed.map((file) => `Removed ${file}`),
    `Pulled revision ${revision}: ${counted(written.length, 'file')} written, ${unchanged.length} unchanged.`,
  ],
};

async function transfer<Result extends { readonly warnings: readonly Fault[] }>(
  command: Command,
  { copy, lines }: Direction<Result>,
): Promise<void> {
  const globals = globalsOf(command);
  const options = await optionsOf(globals);
  if (typeof options.warehouse !== 'object')
    throw new WrongCall('name the directory with --config: a module whose "warehouse" is ldapWarehouse(…).');
  const result = await withCore(globals, ({ store, tools, settings }) =>
    copy(store, {
      warehouse: resolve(rootOf(options), 'warehouse'),
      // With `users`, people are kept elsewhere, and the warehouse has no business with them.
      credentials: settings.users === undefined ? resolve(rootOf(options), 'credentials') : undefined,
      tools,
      force: command.opts<{ force?: boolean }>().force,
    }),
  );
  if (globals.json) return printJson(result);
  for (const warning of result.warnings) note(`warning: ${describeFault(warning).trimStart()}`);
  for (const line of lines(result)) print(line);
}

export function addLdap(program: Command): void {
  const ldap = program
    .command('ldap')
    .description('copy a warehouse between a folder and a directory server');
  withExamples(ldap, 'ldap push --config ldap.config.js');

  const push = ldap
    .command('push')
    .description('publish <root>/warehouse and <root>/credentials, all or nothing')
    .option('--force', 'let the files overwrite what was changed in the directory');
  withExamples(push, 'ldap push --config ldap.config.js').action(() => transfer(push, PUSH));

  const pull = ldap
    .command('pull')
    .description('write what the directory holds to <root>/warehouse and <root>/credentials')
    .option('--force', 'overwrite or remove files that differ from the directory');
  withExamples(pull, 'ldap pull --config ldap.config.js --root ./copy').action(() => transfer(pull, PULL));
}
