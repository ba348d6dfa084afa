import { posix } from 'node:path';
import { writeAttributes } from '../../common/markup';
import { eachFew } from '../../common/few';
import type { Meter } from '../../common/progress';
import type { StoredFile } from '../../documents/folder';
import { isSchemaFile } from '../../documents/kinds';
import { append } from '../../policy/ap-files';
import { isUnder, parentOf, topicSearch, type Catalog, type Work } from '../../policy/catalog';
import type { Engine } from './finder';
import { pathValue } from './paths';

export interface Listed {
  readonly target: StoredFile;
  readonly xml: boolean;
}

/** By document, the files that it pulls in, however deeply. Documents that pull in none that is there are left out. */
export type Inclusions = ReadonlyMap<string, readonly string[]>;

export async function findInclusions(
  { pool, contents }: Engine,
  catalog: Catalog,
  files: readonly Listed[],
  progress: Meter,
): Promise<Inclusions> {
  const candidates = files.filter(({ xml, target }) => xml && !isSchemaFile(target.path));
  const found: string[][] = [];
  const { step, done } = progress('Following includes', candidates.length);
  await eachFew(candidates, async ({ target: { file, version, path } }, at) => {
    const setting = contents.settingOf(path, catalog, topicSearch(catalog, path));
    const answer = await pool.run('includes', { source: { file, version }, setting }).finally(step);
    const paths = (answer.value ?? []).filter((one) => one !== path);
    // A fallback stands in only for a file that would be a fragment.
    const absent = answer.dependencies.filter((one) => one.fragment && one.version === undefined);
    found[at] = paths.length > 0 ? [...paths, ...absent.map((one) => one.path)] : [];
  }).finally(done);
  return new Map(
    candidates.flatMap(({ target }, at) => (found[at]?.length ? [[target.path, found[at]]] : [])),
  );
}

/**
 * The works that these inclusions call for. A folder stands for the files in it only where it would
 * draw in no other document: figures there are welcome.
 */
export function proposeWorks(inclusions: Inclusions, files: readonly Listed[]): Work[] {
  const below = new Map<string, Listed[]>();
  for (const file of inclusions.size > 0 ? files : []) {
    for (let folder = parentOf(file.target.path); folder !== ''; folder = parentOf(folder))
      append(below, folder, file);
  }
  const includers = new Map<string, string[]>();
  for (const [document, paths] of inclusions) for (const path of paths) append(includers, path, document);

  return [...inclusions].map(([document, paths]) => {
    const own = new Set([document, ...paths]);
    const endings = new Set(paths.map((path) => posix.extname(path)));
    const isStranger = ({ target: { path }, xml }: Listed): boolean =>
      !own.has(path) && ((xml && !/\.svgz?$/i.test(path)) || endings.has(posix.extname(path)));
    const isShared = (path: string): boolean =>
      (includers.get(path) ?? []).some(
        (other) => !own.has(other) && !inclusions.get(other)?.includes(document),
      );
    const byFolder = new Map<string, string[]>();
    for (const path of paths) append(byFolder, parentOf(path), path);
    const places = [...byFolder].flatMap(([folder, inIt]) => {
      // What is put beside a shared file, or beside a document of two files, later on is seldom part of it.
      const common = inIt.some(isShared) || (inIt.length === 1 && isUnder(folder, document));
      return folder === '' || common || below.get(folder)?.some(isStranger) ? inIt : [folder];
    });
    const chosen = new Set(places);
    const isCovered = (place: string): boolean =>
      place !== '' && (chosen.has(parentOf(place)) || isCovered(parentOf(place)));
    return { document, fragments: places.filter((place) => !isCovered(place)).sort() };
  });
}

export function workLines({ document, fragments }: Work): string[] {
  return fragments.map(
    (place) => `<work${writeAttributes({ document: pathValue(document), fragments: pathValue(place) })}/>`,
  );
}

/** The catalog as it would be with these works too. */
export function withWorks(catalog: Catalog, more: readonly Work[]): Catalog {
  const works = new Map(catalog.works);
  for (const { document, fragments } of more) {
    works.set(document, {
      document,
      fragments: [...new Set([...(works.get(document)?.fragments ?? []), ...fragments])],
    });
  }
  const worksByFragment = new Map<string, Work[]>();
  for (const work of works.values()) for (const place of work.fragments) append(worksByFragment, place, work);
  return { ...catalog, works, worksByFragment };
}
