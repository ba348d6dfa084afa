import type { Command } from 'commander';
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, quote, type Report } from '../common/errors';
import { isObject } from '../common/option-checks';
import { Core } from '../library/core';
import { settingsOf, type Settings } from '../library/settings';
import { NoSuchUser } from '../people/records';
import type { XmlCbacOptions } from '../types';
import type { Warehouse } from '../warehouse/load';
import { WrongCall } from './exit';
import { note } from './output';

/** The flags that every command takes. */
export interface Globals {
  readonly root?: string;
  readonly documents?: string;
  readonly config?: string;
  readonly json?: boolean;
}

export function globalsOf(command: Command): Globals {
  return command.optsWithGlobals<Globals>();
}

async function configured(file: string): Promise<XmlCbacOptions> {
  if (!existsSync(file)) throw new WrongCall(`--config names ${quote(file)}, which does not exist.`);
  let exported: unknown;
  try {
    const module = (await import(pathToFileURL(resolve(file)).href)) as { default?: unknown };
    exported = await module.default;
  } catch (error) {
    throw new WrongCall(`${file} cannot be loaded: ${messageOf(error).replace(/^xml-cbac: /, '')}`);
  }
  // What TypeScript makes of `export default` in a CommonJS module.
  if (isObject(exported) && exported.__esModule) exported = await exported.default;
  if (!isObject(exported)) {
    throw new WrongCall(`${file} must export xmlCbac's options, as module.exports or as its default export.`);
  }
  return exported;
}

/** What --config exports, with --root and --documents over it. */
export async function optionsOf({ root, documents, config }: Globals): Promise<XmlCbacOptions> {
  return {
    ...(config === undefined ? {} : await configured(config)),
    ...(root === undefined ? {} : { root }),
    ...(documents === undefined ? {} : { documents }),
  };
}

/** The parent of the folders that no option names. */
export function rootOf({ root }: XmlCbacOptions): string {
  return resolve(typeof root === 'string' ? root : 'xml-repo');
}

export function requireWarehouse({ warehouse }: Settings): void {
  if (typeof warehouse === 'string' && !existsSync(warehouse)) {
    throw new WrongCall(
      `there is no warehouse at ${warehouse}. Name its parent with --root, or make one with "xml-cbac init".`,
    );
  }
}

export function requireDocuments({ documents }: Settings): void {
  if (!existsSync(documents) || !statSync(documents).isDirectory()) {
    throw new WrongCall(`there is no documents folder at ${documents}. Name it with --documents.`);
  }
}

/** Problems that no error carries. The warehouse's own are thrown by loading, or are for `check` to show. */
const warn: Report = (problem) => {
  if (!['ERR_CBAC_WAREHOUSE', 'ERR_CBAC_WARNING', 'ERR_CBAC_UNAVAILABLE'].includes(problem.code))
    note(`warning: ${problem.message}`);
};

/** Lends a core that writes no state, so that it may stand beside a running server. Its warehouse may be faulty. */
export async function withCore<T>(
  globals: Globals,
  work: (core: Core) => Promise<T>,
  report: Report = warn,
): Promise<T> {
  const settings = settingsOf(await optionsOf(globals));
  requireWarehouse(settings);
  const core = new Core(settings, true);
  core.events.on('problem', report);
  try {
    return await work(core);
  } catch (error) {
    throw error instanceof NoSuchUser ? await error.withGuess(core.users) : error;
  } finally {
    await core.close();
  }
}

/** As `withCore`, once the warehouse is loaded. A faulty one throws with its faults. */
export function withWarehouse<T>(
  globals: Globals,
  work: (core: Core, warehouse: Warehouse) => Promise<T>,
  report?: Report,
): Promise<T> {
  const loaded = async (core: Core): Promise<T> => {
    await core.warehouse.ready;
    return work(core, await core.warehouse.current());
  };
  return withCore(globals, loaded, report);
}

/** As `withWarehouse`, for a command that reads the documents. */
export function withDocuments<T>(
  globals: Globals,
  work: (core: Core, warehouse: Warehouse) => Promise<T>,
): Promise<T> {
  return withWarehouse(globals, (core, warehouse) => {
    requireDocuments(core.settings);
    return work(core, warehouse);
  });
}
