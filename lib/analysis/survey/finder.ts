import { posix } from 'node:path';
import type { Core } from '../../library/core';
import { append } from '../../policy/ap-files';
import { parentOf, type Catalog } from '../../policy/catalog';

export type Engine = Pick<Core, 'pool' | 'contents' | 'documents'>;

export interface Identifier {
  readonly publicId?: string;
  readonly systemId: string;
}

function nameOf(identifier: string): string {
  const name =
    identifier
      .replace(/[?#].*/s, '')
      .split(/[/\\:]/)
      .at(-1) ?? '';
  return name.replaceAll('%20', ' ').toLowerCase();
}

/** `1.1` for each of `v1.1`, `/1.1/` and `JATS-1-1-DTD`. */
function versionsIn(text: string): string[] {
  return (text.match(/\d+(?:[._-]\d+)+(?:d\d+)?/g) ?? []).map((one) => one.replace(/[_-]/g, '.'));
}

/** Finds the files that documents name. */
export class Finder {
  readonly #byName = new Map<string, string[]>();
  readonly #resolved = new Map<string, Promise<string | undefined>>();

  constructor(
    readonly engine: Engine,
    readonly catalog: Catalog,
    paths: readonly string[],
  ) {
    for (const path of paths) append(this.#byName, nameOf(path), path);
  }

  async #ask(from: string, identifier: Identifier): Promise<string | undefined> {
    const { pool, contents, documents } = this.engine;
    const setting = contents.settingOf(from, this.catalog, undefined);
    const path = (await pool.run('resolve', { setting, identifiers: [identifier] })).value?.[0];
    const found = path === undefined ? undefined : documents.locate(path);
    return found?.kind === 'file' ? found.path : undefined;
  }

  /** The file that the parser would load for this, if it is at hand. */
  resolve(from: string, { publicId, systemId }: Identifier): Promise<string | undefined> {
    const key = JSON.stringify([parentOf(from), publicId, systemId]);
    const path = this.#resolved.get(key) ?? this.#ask(from, { publicId, systemId });
    this.#resolved.set(key, path);
    return path;
  }

  /**
   * The one file with the name that an identifier ends in. Of several, the one in a folder named for the
   * version that it asks for, or else the one nearest to all who ask.
   */
  namesake({ systemId, publicId = '' }: Identifier, askers: readonly string[]): string | undefined {
    const named = this.#byName.get(nameOf(systemId)) ?? [];
    const wanted = versionsIn(`${publicId} ${systemId}`);
    const fitting = named.filter((path) => versionsIn(parentOf(path)).some((one) => wanted.includes(one)));
    let candidates = fitting.length > 0 ? fitting : named;
    for (
      let folder = commonFolder(askers);
      candidates.length > 1 && folder !== '';
      folder = parentOf(folder)
    ) {
      const beside = candidates.filter((path) => parentOf(path) === folder);
      const below = candidates.filter((path) => path.startsWith(`${folder}/`));
      if (below.length === 0) continue;
      candidates = beside.length > 0 ? beside : below;
      break;
    }
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  /** As `resolve`, and failing that by name. */
  async guess(from: string, systemId: string): Promise<string | undefined> {
    return (await this.resolve(from, { systemId })) ?? this.namesake({ systemId }, [from]);
  }

  /** The first of these schemas that is at hand in a form that can validate. An .rnc may have an .rng made of it. */
  async usableSchema(from: string, hrefs: readonly string[]): Promise<string | undefined> {
    for (const href of hrefs) {
      const path = await this.guess(from, href.replace(/\.rnc$/i, '.rng'));
      if (path !== undefined && /^\.(dtd|xsd|rng)$/i.test(posix.extname(path))) return path;
    }
    return undefined;
  }
}

/** The deepest folder that holds all of these files. */
export function commonFolder(paths: readonly string[]): string {
  let folder = parentOf(paths[0] ?? '');
  for (const path of paths) while (folder !== '' && !path.startsWith(`${folder}/`)) folder = parentOf(folder);
  return folder;
}
