import type { Identifier, Setting } from '../jobs.js';
import { catalogsOf, lookUp } from './oasis.mjs';
import { dependOn, locate } from './sources.mjs';
import { resolveIdentifier } from './urls.mjs';

function isPresent(path: string, setting: Setting): boolean {
  const found = locate(setting, path);
  if (found?.kind === 'file') return true;
  // If it appears, the identifier means another file.
  dependOn(path, found, { ofSchema: true });
  return false;
}

/**
 * The path that an identifier means in the file at `from`: by a `dtd` line, else by the first entry of an
 * OASIS catalog that leads to a file, else as a relative path. Nothing if it lies outside the documents folder.
 */
export function resolvePath(identifier: Identifier, from: string, setting: Setting): string | undefined {
  const { publicId = '', systemId } = identifier;
  const { imports, systemDtds, publicDtds } = setting;
  const mapped = systemDtds.get(systemId) ?? publicDtds.get(publicId);
  if (mapped !== undefined) return mapped;
  const relative = resolveIdentifier(systemId, from);
  if (imports.length === 0) return relative;

  const entries = lookUp(catalogsOf(setting), imports, identifier);
  if (entries.length === 0) return relative;
  const those = (weak: boolean): string[] =>
    entries.filter((one) => one.weak === weak).map(({ path }) => path);
  const candidates = [...those(false), ...(relative === undefined ? [] : [relative]), ...those(true)];
  return candidates.find((path) => isPresent(path, setting)) ?? candidates[0];
}

/** The real path of the file that an identifier means at the setting's path, if there is one. */
export function fileAtHand(identifier: Identifier, setting: Setting): string | undefined {
  const path = resolvePath(identifier, setting.path, setting);
  const found = path === undefined ? undefined : locate(setting, path);
  return found?.kind === 'file' ? found.path : undefined;
}
